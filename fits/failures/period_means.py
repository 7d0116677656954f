"""Weather averaged over days or other periods, which is what failure rates are related to.

A failure log often gives only the date of a failure, so the weather is averaged to match. Periods are numbered from
the start of 1970, which lets a failure find its period by its time alone. A period is kept if each *factor* (a weather
variable, such as wind or temperature) was measured for at least half of it. Temperatures are converted to °C, so that
two records can be compared.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from stormcalm.fits.failures.given_climates import Moments, stretched
from stormcalm.inputs.errors import InputError, suggest
from stormcalm.inputs.failures.factors import find_factor
from stormcalm.inputs.numbers import Floats, Ints
from stormcalm.inputs.tables.dates import Times

_FAHRENHEIT_UNITS = r"(?i)(°|deg(rees?)?_? ?)?f(ahrenheit)?"
_SURELY_KELVIN = 200  # no climate has so high a mean in °C or °F, or so low a one in kelvin

_SECONDS_PER_HOUR = 3600
_CALENDAR_YEAR_HOURS = 8766  # with leap days, so that seasons do not drift
_STEP_SLACK = 1.01  # a logger's clock may make a step slightly longer than the period it stands for

# Conventions for when there is enough data.
_LEAST_COVERAGE = 0.5
_FEWEST_PERIODS = 10
_MOST_LOPSIDEDNESS = 0.15  # whole years give 0, a year and a half 0.21, and half a year 0.64


def step_hours(record: xr.Dataset, factor: str) -> float:
    """Find how often a factor was sampled.

    Parameters
    ----------
    record : xarray.Dataset
        The weather over time, with its name as the attribute "name".
    factor : str
        The factor's name.

    Returns
    -------
    float
        The median time between its values [h].
    """
    times = record["time"].to_numpy()[~np.isnan(_in_common_units(record, factor))]
    if times.size < 2:
        raise InputError(f"{record.attrs['name']} has no values of {factor} in the time wanted. Check its dates.")
    return float(np.median(np.diff(times)) / np.timedelta64(1, "h"))


@dataclass(frozen=True)
class PeriodMeans:
    """The mean of each factor, in the periods in which all are known.

    Attributes
    ----------
    hours : float
        The length of a period [h].
    periods : ndarray of int, shape (periods,)
        The number of each period, counted from 1970, in rising order.
    values : ndarray, shape (periods, factors)
        The means, with temperature in °C and other factors in the record's units.
    """

    hours: float
    periods: Ints
    values: Floats

    @classmethod
    def of(
        cls,
        record: xr.Dataset,
        factors: Sequence[str],
        hours: float,
        wanted: Mapping[str, Moments] | None = None,
        own: Mapping[str, Moments] | None = None,
    ) -> "PeriodMeans":
        """Average a record.

        Parameters
        ----------
        record : xarray.Dataset
            The weather over time, with its name as the attribute "name".
        factors : sequence of str
            The factors, in the order of the columns wanted.
        hours : float
            The length of a period [h]. No factor may be sampled less often than this.
        wanted, own : mapping of str to Moments, optional
            By factor, a climate to stretch the record to before it is averaged, and the record's own. See `stretched`.

        Returns
        -------
        PeriodMeans
            The periods with enough data for every factor.
        """
        times = record["time"].to_numpy()
        periods, row_of_sample = np.unique(_period_numbers(times, hours), return_inverse=True)
        columns = []
        for factor in factors:
            values, step = _in_common_units(record, factor).astype(float), step_hours(record, factor)
            if wanted and factor in wanted:
                known = ~np.isnan(values)
                values[known] = stretched(factor, values[known], step, wanted[factor], (own or {}).get(factor))
            columns.append(_factor_means(factor, values, step, row_of_sample, hours))
        means = np.transpose(columns)
        complete = ~np.isnan(means).any(axis=1)
        if complete.sum() < _FEWEST_PERIODS:
            raise InputError(
                f"{record.attrs['name']} has only {complete.sum()} whole periods of {hours:g} h. Use a longer record."
            )
        return cls(hours, periods[complete], means[complete])

    @property
    def is_lopsided(self) -> bool:
        """Whether some seasons outweigh others: the dates, as points on the year's circle, are off centre."""
        on_circle = np.exp(2j * np.pi * self.periods * self.hours / _CALENDAR_YEAR_HOURS)
        return bool(abs(on_circle.mean()) > _MOST_LOPSIDEDNESS)

    def rows(self, times: Times) -> Ints:
        """Find the period in which each time falls.

        Parameters
        ----------
        times : ndarray of datetime64, shape (n,)
            The times, such as those of failures.

        Returns
        -------
        ndarray of int, shape (n,)
            The row of `values` for each, or -1 where there is no weather.
        """
        wanted = _period_numbers(times, self.hours)
        row = np.minimum(np.searchsorted(self.periods, wanted), self.periods.size - 1)
        return np.where(self.periods[row] == wanted, row, -1)


def _period_numbers(times: Times, hours: float) -> Ints:
    """How many whole periods of `hours` [h] lie between the start of 1970 and each time."""
    seconds = times.astype("datetime64[s]").astype(np.int64)
    return np.floor(seconds / (_SECONDS_PER_HOUR * hours)).astype(np.intp)


def _factor_means(factor: str, values: Floats, step: float, row_of_sample: Ints, hours: float) -> Floats:
    """One factor's mean in each period of `hours` [h], or NaN where too little of the period was measured."""
    known = ~np.isnan(values)
    if step > _STEP_SLACK * hours:
        raise InputError(
            f"{factor} is sampled every {step:g} h, so it has no means over {hours:g} h. Raise averaging_hours."
        )
    samples = np.bincount(row_of_sample, weights=known)
    totals = np.bincount(row_of_sample, weights=np.where(known, values, 0))
    is_covered = samples * step >= _LEAST_COVERAGE * hours
    return np.where(is_covered, totals / np.maximum(samples, 1), np.nan)


def _in_common_units(record: xr.Dataset, factor: str) -> Floats:
    """A factor's series over time, in °C if it is the temperature."""
    name = find_factor(record, factor)
    if name is None or record[name].dims != ("time",):
        raise InputError(
            f"{record.attrs['name']} has no series of {factor}. {suggest(factor, map(str, record.data_vars))}"
        )
    values: Floats = record[name].to_numpy()
    if factor != "temperature":
        return values
    if np.nanmean(values) > _SURELY_KELVIN:
        return values - 273.15
    units = record[name].attrs.get("units", "")
    if re.fullmatch(_FAHRENHEIT_UNITS, units) or name.endswith(("_f", "degf", "fahrenheit")):
        return (values - 32) / 1.8
    return values
