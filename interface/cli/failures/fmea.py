"""The ``fmea`` command."""

from pathlib import Path
from typing import Annotated

import stormcalm as sc
from stormcalm.cli.failures.keys import scenario_with, weights_of
from stormcalm.cli.options import argument, flag
from stormcalm.cli.scenario_flags import SetFlag
from stormcalm.cli.scenarios import Delivery
from stormcalm.cli.weather.options import Reading


def fmea(
    table: Annotated[
        str | None, argument("A table of components with severity, occurrence and detection.", "SHEET")
    ] = None,
    *,
    costs: Annotated[
        str | None, flag("A maintenance scenario to take missing scores from.", metavar="CASE_OR_FILE")
    ] = None,
    expert: Annotated[list[str] | None, flag("An expert's weight, as A=2. Repeat it.", metavar="NAME=W")] = None,
    scale: Annotated[float | None, flag("The highest score; 10 by default.", metavar="N")] = None,
    threshold: Annotated[float | None, flag("Mark components with this RPN or more.", metavar="RPN")] = None,
    changes: SetFlag = None,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Rank components by risk priority number."""
    delivery.check([table or ""])
    keys = {
        "name": Path(table or costs or "").stem,
        "components": table,
        "costs": costs,
        "experts": weights_of(expert, "--expert", "A=2"),
        "scale": scale,
        "threshold": threshold,
    }
    delivery.deliver(sc.run(scenario_with(sc.FmeaScenario, keys, changes, reading)))
