"""The ``scada`` command."""

from pathlib import Path
from typing import Annotated

import stormcalm as sc
from stormcalm.cli.failures.keys import scenario_with
from stormcalm.cli.options import argument, flag
from stormcalm.cli.output import check_outputs, write
from stormcalm.cli.scenario_flags import SetFlag
from stormcalm.cli.scenarios import Delivery
from stormcalm.cli.weather.options import Reading


def scada(
    data: Annotated[
        list[str], argument("Files, a folder or a zip file of wind, power and nacelle direction.", "EXPORT")
    ],
    *,
    rated_mw: Annotated[
        float | None, flag("The turbines' rating [MW], if the data does not show it.", metavar="MW")
    ] = None,
    layout: Annotated[
        str | None, flag("A table of turbine, x and y, or latitude and longitude.", metavar="FILE")
    ] = None,
    clean_log: Annotated[
        tuple[str, str] | None, flag("Copy a failure log without its false yaw faults.", metavar="LOG NEW.csv")
    ] = None,
    animate: Annotated[str | None, flag("Save the map of directions through time (.gif).", metavar="FILE")] = None,
    running_status: Annotated[list[str] | None, flag("A status that means running. Repeat it.", metavar="TEXT")] = None,
    changes: SetFlag = None,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Screen SCADA data, and tell faulty direction sensors from real yaw error."""
    from stormcalm.exports.tables import WRITERS
    from stormcalm.studies.failures.scada import CLEANED_LOG

    log, cleaned = clean_log or (None, None)
    inputs = [*data, layout or "", log or ""]
    delivery.check(inputs)
    check_outputs([cleaned], WRITERS, inputs)
    check_outputs([animate], [".gif"])
    keys = {
        "name": Path(data[0]).stem if len(data) == 1 else Path(data[0]).absolute().parent.name,
        "data": data[0] if len(data) == 1 else data,
        "rated_mw": rated_mw,
        "layout": layout,
        "failures": log,
        "running_status": running_status or None,
    }
    result = sc.run(scenario_with(sc.ScadaScenario, keys, changes, reading))
    write(result, animate)
    write(result.tables.get(CLEANED_LOG), cleaned)
    delivery.deliver(result)
