"""How a turbine turns wind into power."""

from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.scenarios.fields import Amount, Positive
from stormcalm.inputs.scenarios.part import Part
from stormcalm.inputs.scenarios.rows import Context, from_table
from stormcalm.inputs.tables.leftovers import warn_of_unused_columns
from stormcalm.inputs.tables.quantities import quantity, require_quantity

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

_OTHER_CURVES = r"c_?[pt]|(thrust|torque|pitch|rotor|rpm|power_coef)\w*"  # that makers publish beside the power
# These bounds are conventions. They catch a curve that is cut short, or whose power is in another unit.
_LOWEST_CUT_OUT = 15  # m/s
_LOWEST_PEAK = 0.5  # of the rating
_HIGHEST_PEAK = 1.1


def _power_curve(table: "Table", context: Context) -> list[tuple[float, float]]:
    """Rows of wind speed [m/s] and power [MW]."""
    wind_column = require_quantity(table, "wind", r"wind\w*|speed\w*", "m/s")
    power_column = require_quantity(table, "power", r"power(?!_coef)\w*", "MW")
    if table.unit(power_column, "MW") is None and "kw" in table.headers[power_column].lower():
        table.units[power_column] = "kW"  # within a name, such as "PowerKW" or "power_kw_standard"
    speeds = quantity(table, wind_column, "wind", "m/s", small=True)
    megawatts = quantity(table, power_column, "power", "MW", small=True)
    warn_of_unused_columns(table, ("wind", "power"), expected=_OTHER_CURVES)
    return list(zip(speeds.tolist(), megawatts.tolist(), strict=True))


class Turbine(Part):
    """Power rises as the cube of wind speed from `cut_in` to `rated_speed`, unless there is a `power_curve`."""

    rated_mw: Annotated[Positive, Field(le=100)]
    """The rated power [MW]."""
    cut_in: Amount = 4
    """The wind speed at the hub below which there is no power [m/s]."""
    rated_speed: Positive = 12
    """The wind speed at which power reaches the rating [m/s]. Below it, power goes as the cube of the speed."""
    cut_out: Annotated[Positive, Field(le=100)] = 25
    """The wind speed above which there is no power [m/s]."""
    power_curve: Annotated[list[tuple[Amount, Amount]] | None, from_table(_power_curve)] = None
    """In place of those three speeds: rows of wind speed [m/s] and power [MW], joined by straight lines, with no power
    beyond either end. Or a file or DataFrame with the columns wind and power (in any unit that it states)."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if self.power_curve is None:
            if not self.cut_in < self.rated_speed <= self.cut_out:
                raise ValueError("cut_in, rated_speed and cut_out must rise in that order.")
            return self
        speeds, powers = np.reshape(self.power_curve, (-1, 2)).T
        if speeds.size < 2 or (np.diff(speeds) <= 0).any() or speeds[-1] < _LOWEST_CUT_OUT:
            raise ValueError("power_curve needs rows of [wind speed, MW], rising in speed up to the cut-out.")
        if not _LOWEST_PEAK * self.rated_mw < powers.max() < _HIGHEST_PEAK * self.rated_mw:
            raise ValueError(
                f"power_curve peaks at {powers.max():g} MW, and rated_mw is {self.rated_mw:g}. Give both in MW."
            )
        return self

    def power(self, wind: Floats) -> Floats:
        """Output [MW] at these wind speeds at the hub [m/s], in the same shape."""
        if self.power_curve is not None:
            speeds, powers = np.transpose(self.power_curve)
            return np.asarray(np.interp(wind, speeds, powers, left=0, right=0))
        share_of_speed = np.minimum(wind / self.rated_speed, 1)
        share_of_rating = share_of_speed**2 * share_of_speed  # several times quicker than a cube
        is_stopped = (wind < self.cut_in) | (wind > self.cut_out)
        return np.where(is_stopped, 0.0, self.rated_mw * share_of_rating)
