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
    tables: Annotated[
        list[str] | None,
        argument("A table of components or failure modes with their scores. Several are joined.", "SHEET"),
    ] = None,
    *,
    costs: Annotated[
        str | None, flag("A maintenance scenario to take missing scores from.", metavar="CASE_OR_FILE")
    ] = None,
    expert: Annotated[list[str] | None, flag("An expert's weight, as A=2. Repeat it.", metavar="NAME=W")] = None,
    scale: Annotated[float | None, flag("The highest score; 10 by default.", metavar="N")] = None,
    threshold: Annotated[float | None, flag("Mark components with this RPN or more.", metavar="RPN")] = None,
    scores: Annotated[
        str | None, flag("Rank by the scores before action (the default), or after.", metavar="before|after")
    ] = None,
    changes: SetFlag = None,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Rank components by risk priority number, or without a score for detection by criticality."""
    tables = tables or []
    delivery.check(tables)
    keys = {
        "name": Path(tables[0] if tables else costs or "").stem,
        "components": tables[0] if len(tables) == 1 else tables or None,
        "costs": costs,
        "experts": weights_of(expert, "--expert", "A=2"),
        "scale": scale,
        "threshold": threshold,
        "scores": scores,
    }
    delivery.deliver(sc.run(scenario_with(sc.FmeaScenario, keys, changes, reading)))
