"""Results go to standard output; everything else goes to standard error."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stormcalm.inputs.errors import InputError

DISAGREEMENT, BAD_INPUT = 1, 2
MAX_PRINTED = 400
"""A table with more rows is printed only if it goes nowhere else."""


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(content: Any) -> None:
    from stormcalm.exports.tables import json_text

    print(json_text(content))


def check_outputs(paths: Iterable[str | None], suffixes: Iterable[str], inputs: Iterable[str] = ()) -> None:
    """Refuse a destination before the work, not after it."""
    from stormcalm.exports.save import check_destination

    for path in filter(None, paths):
        check_destination(path, suffixes)
        if Path(path).exists() and any(Path(name).exists() and os.path.samefile(path, name) for name in inputs):  # noqa: PTH121
            raise InputError(f"{path} is also an input, and would be lost. Choose another name for the output.")


def write(item: Any, *paths: str | None) -> None:
    from stormcalm.exports.save import save

    for path in filter(None, paths):
        save(item, path)
        tell(f"Wrote {path}")


def draw(item: Any, path: str | None, **options: Any) -> None:
    if path:
        from stormcalm.plots.plot import plot

        write(plot(item, **options), path)
