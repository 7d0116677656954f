"""The ``translate`` command."""

from pathlib import Path
from typing import Annotated, Any

import stormcalm as sc
from stormcalm.cli.failures.keys import scenario_with, weights_of
from stormcalm.cli.options import argument, flag, number, pairs
from stormcalm.cli.output import check_outputs, write
from stormcalm.cli.scenario_flags import SetFlag
from stormcalm.cli.scenarios import Delivery
from stormcalm.cli.weather.options import Reading
from stormcalm.inputs.errors import InputError


def translate(
    logs: Annotated[list[str], argument("One or more tables with the time and subsystem of each failure.", "LOG")],
    *,
    source: Annotated[str, flag("The weather where the log was kept.", metavar="RECORD")],
    target: Annotated[str | None, flag("The weather to translate to.", metavar="RECORD")] = None,
    climate: Annotated[
        list[str] | None, flag("A Weibull of hourly values instead, as wind=2,11.3.", metavar="FACTOR=SHAPE,SCALE")
    ] = None,
    factor: Annotated[
        list[str] | None, flag("A column of the weather; wind and temperature by default.", metavar="NAME")
    ] = None,
    weight: Annotated[
        list[str] | None, flag("An exponent on a factor's effect, as temperature=0.5.", metavar="FACTOR=W")
    ] = None,
    method: Annotated[
        str | None, flag("poisson (the default), kernel, polynomial or exponential.", metavar="NAME")
    ] = None,
    turbines: Annotated[int | None, flag("How many turbines the log covers, to get rates.", metavar="N")] = None,
    keep: Annotated[
        list[str] | None, flag("Count only such rows, as status=Stop. Repeat it.", metavar="COLUMN=VALUE")
    ] = None,
    drop: Annotated[
        list[str] | None, flag("Leave out such rows, as 'message=*test*'. Repeat it.", metavar="COLUMN=VALUE")
    ] = None,
    min_hours: Annotated[float | None, flag("Count only rows that last this long [h].", metavar="H")] = None,
    burst_hours: Annotated[
        float | None, flag("Merge rows that are closer than this [h]; 0 merges none.", metavar="H")
    ] = None,
    apply: Annotated[
        tuple[str, str] | None,
        flag("Copy a maintenance or FMEA scenario with these ratios.", metavar="CASE_OR_FILE NEW.toml"),
    ] = None,
    changes: SetFlag = None,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Carry failure rates from the weather of a log to another climate."""
    delivery.check([*logs, source, target or ""])
    climates: dict[str, Any] = {
        name: dict(
            zip(("shape", "scale", "location"), (number(part, "--climate") for part in text.split(",")), strict=False)
        )
        for name, text in pairs(climate, "--climate", "wind=2,11.3").items()
    }
    keys = {
        "name": Path(logs[0]).stem,
        "failures": logs if len(logs) > 1 else logs[0],
        "source": source,
        "target": target,
        "target_climate": climates,
        "factors": factor or None,
        "weights": weights_of(weight, "--weight", "temperature=0.5"),
        "method": method,
        "turbines": turbines,
        "keep": _values_by_column(keep, "--keep"),
        "drop": _values_by_column(drop, "--drop"),
        "min_hours": min_hours,
        "burst_hours": burst_hours,
    }
    result = sc.run(scenario_with(sc.TranslationScenario, keys, changes, reading))
    if apply:
        check_outputs([apply[1]], [".toml"], [apply[0]])
        base = sc.load_scenario(apply[0])
        if not isinstance(base, sc.MaintenanceScenario | sc.FmeaScenario):
            raise InputError("--apply takes a maintenance or FMEA scenario.")
        write(base.with_translation(result), apply[1])
    delivery.deliver(result)


def _values_by_column(items: list[str] | None, name: str) -> dict[str, list[str]]:
    """The values given to the flag ``name``, each as COLUMN=VALUE. A column may come several times."""
    values: dict[str, list[str]] = {}
    for item in items or ():
        for column, value in pairs([item], name, "status=Stop").items():
            values.setdefault(column, []).append(value)
    return values
