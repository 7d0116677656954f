"""A SCADA export to screen."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.fields import Number, Positive
from stormcalm.inputs.scenarios.rows import Context, Rows, from_table, name_column, row_names
from stormcalm.inputs.scenarios.sources import SourceOrReading
from stormcalm.inputs.tables.leftovers import warn_of_unused_columns
from stormcalm.inputs.tables.quantities import quantity, require_quantity

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

# The columns that may name the turbines, the likeliest first.
_NAME_COLUMNS = ("turbine", r"(turbine|wtg|name|id(?!entity))\w*", r"title|label|\w+_(name|id|title)|identity")
_OTHER_PARTICULARS = (
    r"[xyz]|(east|north|hub|rotor|rated|elev|alt|height|depth|water|model|type|manuf|country|site|comm|serial)\w*"
    rf"|(wind_)?farm\w*|{'|'.join(_NAME_COLUMNS)}"
)
_METRES_PER_DEGREE = 111_195  # of latitude, on a sphere with the Earth's mean radius of 6,371 km


def _positions(table: "Table", context: Context) -> dict[str, tuple[float, float]]:
    """Each turbine's place east and north [m]."""
    _drop_padding(table)
    names = row_names(table, table.take(_naming_column(table), "turbine"))
    if table.find(r"lat\w*"):
        latitude = _degrees(table, "latitude", r"lat\w*")
        longitude = _degrees(table, "longitude", r"lon\w*")
        east, north = _metres_from_the_first(latitude, longitude)
    else:
        east = quantity(table, require_quantity(table, "x", r"x|east\w*", "m"), "x", "m")
        north = quantity(table, require_quantity(table, "y", r"y|north\w*", "m"), "y", "m")
    warn_of_unused_columns(table, ("turbine", "x", "y", "latitude", "longitude"), expected=_OTHER_PARTICULARS)
    places = zip(east.tolist(), north.tolist(), strict=True)
    return dict(zip(names, places, strict=True))


def _drop_padding(table: "Table") -> None:
    """Remove rows with neither a name nor a place, such as some layouts have below their turbines."""
    telling = [column for pattern in (*_NAME_COLUMNS, r"lat\w*|x|east\w*") for column in table.find(pattern)]
    is_filled = table.frame[telling].notna().any(axis=1)
    if is_filled.any():
        table.frame = table.frame[is_filled]


def _naming_column(table: "Table") -> int:
    """Of several columns of names, the likeliest that gives each turbine its own, as "Turbine type" does not."""
    for pattern in _NAME_COLUMNS:
        for column in table.find(pattern):
            names = table.texts(column)
            if pattern == "turbine" or (all(names) and len(set(names)) == len(names)):
                return column
    return name_column(table, *_NAME_COLUMNS)


def _degrees(table: "Table", role: str, pattern: str) -> Floats:
    """Degrees north or east. A header such as "longitude (°W)" makes them negative."""
    column = table.require(role, pattern)
    hemisphere = re.fullmatch(
        r"(?i)(?:°|deg(?:rees?)?)?[ _]?(n|e|s|w|north|east|south|west)", table.unit(column, "deg") or ""
    )
    if hemisphere is None:
        return quantity(table, column, role, "deg", small=True)
    degrees = table.numbers(table.take(column, role, f", in {hemisphere[0]}"), small=True)
    return -np.abs(degrees) if hemisphere[1][0].lower() in "sw" else degrees


def _metres_from_the_first(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """East and north [m], from degrees. The Earth is taken as flat, which holds over the width of a farm."""
    degrees_east = (longitude - longitude[0]) * np.cos(np.radians(latitude.mean()))
    degrees_north = latitude - latitude[0]
    return _METRES_PER_DEGREE * degrees_east, _METRES_PER_DEGREE * degrees_north


class ScadaScenario(Scenario):
    """A farm's SCADA data, screened for faults of yaw and of its sensors: ``kind = "scada"``.

    docs/scada.md explains the tests and their verdicts.

    Examples
    --------
    The export is opened only when the scenario is run.

    >>> import stormcalm as sc
    >>> screening = sc.ScadaScenario(data="scada.csv", rated_mw=2.3, layout={"T1": (0, 0), "T2": (560, 0)})
    >>> screening.data.name, screening.layout["T2"]
    ('scada.csv', (560.0, 0.0))
    """

    kind: Literal["scada"] = "scada"
    data: SourceOrReading
    """The export, as a file or DataFrame, or as a list, pattern, folder or zip file of them. It gives each turbine's
    wind speed, power and nacelle direction, and may give status, vane, pitch, set point and a mast's signals."""
    rated_mw: Annotated[Positive, Field(le=100)] | None = None
    """The rated power of each turbine [MW]. By default it is the power at which the export's curve levels off."""
    layout: Annotated[dict[str, tuple[Number, Number]], from_table(_positions)] = {}  # noqa: RUF012
    """Each turbine's place east and north, by name [m]. Or a file or DataFrame of turbine with x and y, or with
    latitude and longitude. Without it there is no test of wakes."""
    failures: SourceOrReading | None = None
    """A failure log with a turbine column, to be cleaned of yaw faults that were only faults of the sensor."""
    offset_limit: Annotated[Positive, Field(le=90)] = 8
    """The largest offset of a nacelle's direction that counts as healthy [degrees]."""
    running_status: list[str] = []  # noqa: RUF012
    """The values of status that mean running. If empty: Faultless, OK, Running and the like."""
    columns: dict[str, str] = {}  # noqa: RUF012
    """The export's column for a role whose header is not recognised. The roles are "time", "turbine", "wind", "power",
    "direction", "status", "vane", "pitch", "set_point", "mast_direction" and "mast_wind"."""
    day_first: bool | None = None
    """Whether dates such as 03/04/2020 put the day first. Give it if the dates themselves leave that open."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            data: object,
            rated_mw: float | None = ...,
            layout: Mapping[str, Sequence[float]] | Rows = ...,
            failures: object = ...,
            offset_limit: float = ...,
            running_status: Sequence[str] = ...,
            columns: Mapping[str, str] = ...,
            day_first: bool | None = ...,
            kind: Literal["scada"] = ...,
            name: str = ...,
            description: str = ...,
            currency: str = ...,
            spare: Sequence[str] = ...,
        ) -> None: ...
