"""The flags that change a scenario: --set, and those for reading its files."""

import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from stormcalm.cli.options import Keywords, flag, pairs
from stormcalm.cli.weather.options import Reading
from stormcalm.inputs.errors import InputError

if TYPE_CHECKING:
    from stormcalm.inputs.scenarios.draft import Draft

SetFlag = Annotated[
    list[str] | None, flag("Change an input, as farm.distance_km=30. Repeat it.", "--set", metavar="PATH=VALUE")
]

_RECORDS = ("weather", "source", "target")
_TABLES = ("data", "components", "subsystems", "cables", "turbine.power_curve")
_LOG = "failures"
_LOG_ROLES = ("time", "subsystem", "turbine", "status", "category", "message", "duration", "end")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def changes_of(draft: "Draft", settings: list[str] | None, reading: Reading) -> Keywords:
    """The changes to a scenario, by path, that these flags stand for."""
    changes = {path: _value(text) for path, text in pairs(settings, "--set", "farm.distance_km=30").items()}
    options = {name: value for name, value in reading.arguments().items() if _is_given(name, value)}
    if not options:
        return changes
    files = {key: draft.files_at(key, changes) for key in (*_RECORDS, *_TABLES, _LOG)}
    files = {key: names for key, names in files.items() if names and not _is_a_site(names[0])}
    from_flags: Keywords = {}
    for option, value in options.items():
        items = value.items() if isinstance(value, dict) else [(None, value)]
        for role, item in items:
            for table in _tables_for(option, role, files):
                path = ".".join(filter(None, [table, option, role]))
                from_flags[path] = _value(item) if option == "point" else item
    return from_flags | changes


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _is_given(option: str, value: object) -> bool:
    return value is not None if option == "day_first" else bool(value)


def _is_a_site(name: str) -> bool:
    from stormcalm.weather.sources import names_a_site  # saves start-up time

    return names_a_site(name)


def _tables_for(option: str, role: str | None, files: dict[str, list[str]]) -> list[str]:
    """The inputs that a reading flag is for, where "" stands for the top of the scenario.

    A flag is for the scenario's records, or if it has none for its main table. Other files take options by --set.
    """
    records = [key for key in _RECORDS if key in files]
    main = records or [key for key in _TABLES if key in files][:1]
    if not main:
        raise InputError(
            "The flags for reading have nothing to apply to, as this scenario names no record or table. Drop them."
        )
    has_own_keys = "data" in files or "source" in files
    is_for_the_log = option == "columns" and role in _LOG_ROLES
    if has_own_keys and (option == "day_first" or is_for_the_log or (option == "columns" and not records)):
        return [""]
    log = [_LOG] if _LOG in files else []
    if option == "timezone":  # a log must keep to the same clock as the data that it is matched with
        return main + log
    if option in ("sheet", "encoding"):
        fitting = [key for key in main + log if _takes(option, files[key][0])]
        return fitting or main
    return main


def _takes(option: str, name: str) -> bool:
    """Whether a file has use for a "sheet" or for an "encoding"."""
    is_workbook = Path(name.partition("#")[0]).suffix.lower() in _WORKBOOKS
    return is_workbook and "#" not in name if option == "sheet" else not is_workbook
