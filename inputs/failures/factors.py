"""Finding the columns of a weather record on which failures are to depend."""

import re

import xarray as xr

from stormcalm.inputs.tables.cells import bare_name
from stormcalm.inputs.weather.meaning import could_be, named_only

# These patterns are for names without their underscores, so that AirTemp and air_temp are alike.
_MEAN = r"(avg|ave|average|mean)"
_HEIGHT = r"(at)?\d+m?"
_OF_THE_AIR = r"(air|amb|ambient|outdoor|outside|ext|external|drybulb|luft|aussen|surfaceair|met|mast)"
_TEMPERATURE = r"(temp|temperature?|temperatura|temperatuur|température|tmp|t)"
_UNIT = r"((deg(rees?)?)?[cfk]|celsius|kelvin|fahrenheit)"
_QUALIFIER = rf"({_MEAN}|{_HEIGHT}|{_OF_THE_AIR})"
_CODES = r"atmp|tas|ta|ot|tttu|tt10|drybulb"  # of NDBC, CF, loggers, ENGIE and the German weather service
_AIR_TEMPERATURE = re.compile(rf"{_QUALIFIER}*({_TEMPERATURE}|{_CODES})({_QUALIFIER}|{_UNIT})*")
# With its underscores: a name that begins as the air's temperature does, and goes on in any way.
_WITH_ANY_ENDING = re.compile(r"((air|ambient|outdoor|outside|mean)_?)?temp(erature)?_\w+")
_OF_SOMETHING_ELSE = re.compile(r"water|sea|sst|wtmp|dew|soil|wet|gear|bearing|oil|std|dev|var|flag|qc")
_TEMPERATURE_UNITS = re.compile(r"(?i)(°|deg(rees?)?_? ?)[cfk]|k|kelvin|celsius|fahrenheit")


def find_factor(record: xr.Dataset, factor: str) -> str | None:
    """The variable of a record that holds a factor, or None.

    A factor is named by its variable or by its header in the file, in any letter case. "temperature" also matches the
    usual names of the air's temperature, such as "t2m" and "Avg_AmbientTemp".
    """
    names = [str(name) for name in record.data_vars]
    if factor in names:
        return factor
    found = [name for name in names if header_of(record, name) == factor]
    found += [name for name in names if bare_name(factor) in (name, bare_name(header_of(record, name)))]
    if factor == "temperature":
        found += [name for name in names if _AIR_TEMPERATURE.fullmatch(name.replace("_", ""))]
        found += [name for name in names if _WITH_ANY_ENDING.fullmatch(name) and not _OF_SOMETHING_ELSE.search(name)]
    return found[0] if found else None


def header_of(record: xr.Dataset, name: str) -> str:
    """What the record's file calls a variable."""
    return str(record[name].attrs.get("source", name))


def possible_temperatures(record: xr.Dataset) -> list[str]:
    """The headers of the columns that may be the air's temperature, to judge by a part of the name or by the unit."""
    return [
        header_of(record, str(name))
        for name, series in record.data_vars.items()
        if "temp" in str(name) or _TEMPERATURE_UNITS.fullmatch(str(series.attrs.get("units", "")))
        if not _OF_SOMETHING_ELSE.search(str(name))
    ]


def possible_winds(record: xr.Dataset) -> list[str]:
    """The headers of the columns that could be the wind speed, in a record whose reader chose none of them."""
    headers = [header_of(record, str(name)) for name, series in record.data_vars.items() if series.notnull().any()]
    return list(dict.fromkeys(headers[column] for column in could_be(named_only(headers), "wind")))
