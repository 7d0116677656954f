"""The `examples` command."""

from typing import Annotated

import stormcalm as sc
from stormcalm.cli.options import argument
from stormcalm.cli.output import tell
from stormcalm.display.text import rows_text


def examples(folder: Annotated[str, argument("Where to write them; . is the current folder.", "FOLDER")]) -> None:
    """Write the small synthetic files that the guides name. Overwrites nothing."""
    from stormcalm.inputs.cases.examples.files import EXAMPLES  # saves start-up time

    written = sc.write_examples(folder)
    rows = [(name, example.description) for name, example in EXAMPLES.items()]
    print(rows_text(["File", "Synthetic content"], [*rows, ("library/", "A project in WOMBAT's format")]))
    tell(f"Wrote {len(written)} files. In {folder}, try: stormcalm delay waves.csv --hs 1.5 --hours 24")
