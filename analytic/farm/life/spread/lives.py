"""The spread of any result that is a weighted sum of a farm's downtime, energy and cost.

Four things make lives differ, and the approximation is that they add independently.

- Chance: the faults that come, and the charters that they call. Each part reports the covariance of its own totals.
  Their third cumulant is that of a Poisson number of equal amounts, with the same mean and variance.
- Weather: each July to June is one of the weather's years, drawn afresh. All parts and the turbines' output meet the
  same year, so their departures from the mean are added before any moment is taken.
- Outages of the balance of plant, from `outages`.
- The dates and the lengths of planned stops, from `servicing`.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.service import Amount
from stormcalm.analytic.farm.life.spread.outages import Outages
from stormcalm.analytic.farm.life.spread.quantiles import Jumps, excess_quantiles
from stormcalm.analytic.farm.life.spread.servicing import Servicing
from stormcalm.analytic.farm.life.spread.stop_lengths import StopLengths, plant_by_weather
from stormcalm.analytic.farm.life.spread.wear import wear_factors
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

_JULY = 6
_LOSSES = slice(Amount.COST)  # the first of the totals


class Weights(NamedTuple):
    """What one unit of each of the farm's totals adds to a result of which less is better."""

    hours_down: float = 0.0
    energy_lost: float = 0.0
    cost: float = 0.0
    gross_energy: float = 0.0


@dataclass(frozen=True)
class LifeSpread:
    """How a farm's totals vary. The totals are the fields of `Weights`, in that order."""

    chance_of_year: Floats
    """The covariance of each year's totals, over (year, total, total)."""
    chance_of_life: Floats
    """That of the whole life's, over (total, total)."""
    means: Floats
    """Of what varies by chance, over (year, total)."""
    by_weather: Floats
    """The departure from the mean year's totals, over (year of the weather, half of the year, total)."""
    servicing: Servicing
    outages: Outages
    per_farm_hour: Floats
    """What an hour without the whole farm adds to each total."""

    @classmethod
    def of(cls, loop: Loop, weather: PlanWeather, gross_energy: Floats, energy_lost: Floats) -> Self:
        """From a closed loop.

        `gross_energy` [MWh] runs over (year of the weather, month), and `energy_lost` [MWh] over (kind, month).
        """
        plan, losses = loop.plan, loop.losses
        hours = month_hours(loop.years)
        on_turbines = loop.farm.kinds_on[TURBINES]
        mean_power = gross_energy.mean(axis=0).sum() / (plan.turbines * HOURS_PER_YEAR)
        totals = len(Weights._fields)
        of_year = np.zeros((loop.years, totals, totals))
        of_life = np.zeros((totals, totals))
        by_weather = np.zeros((*gross_energy.shape, totals))
        means = np.zeros((loop.years, totals))
        for server, answer in loop.answers.items():
            scatter = answer.service.scatter
            assert scatter is not None
            # A stop counts only on a turbine that nothing else has stopped, and at the power of its own hours.
            counts = np.mean(loop.thinning(server)[TURBINES] * ratio(losses.carried, losses.connected))
            own = np.intersect1d(answer.places, on_turbines)
            power = ratio(energy_lost[own].sum(), plan.turbines * losses.lost[own].sum(axis=0) @ hours)
            to_totals = np.zeros((len(Amount), totals))
            np.fill_diagonal(to_totals, [counts, counts * power, 1.0])
            for_a_year, for_the_life = (factors[:, None] * to_totals for factors in wear_factors(loop, answer))
            of_year += for_a_year.T @ scatter.of_year @ for_a_year
            of_life += for_the_life.T @ scatter.of_life @ for_the_life
            by_weather += scatter.by_weather @ to_totals
            means[:, Amount.COST] += by_year(answer.service.vessel_cost.sum(axis=1)).sum(axis=-1)
        parts_costs = np.array([kind.parts_cost for kind in plan.kinds])
        means[:, Amount.COST] += by_year(parts_costs @ loop.work.done).sum(axis=-1)
        means[:, Amount.DOWN] = by_year(plan.turbines * hours * losses.down[on_turbines].sum(axis=0)).sum(axis=-1)
        means[:, Amount.LOST] = by_year(energy_lost[on_turbines].sum(axis=0)).sum(axis=-1)

        share_lost = ratio(by_year(energy_lost.sum(axis=0)).mean(axis=0), gross_energy.mean(axis=0))
        by_weather[..., Amount.LOST] += share_lost * gross_energy
        of_kinds = np.stack([plan.turbines * hours * losses.down, energy_lost], axis=-1)
        lengths = StopLengths(loop, weather)
        of_plant = _losses_by_weather(loop, lengths, of_kinds)
        by_weather[..., _LOSSES] += sum(of_plant.values())
        by_weather[..., -1] = gross_energy
        by_half = by_weather.reshape(-1, MONTHS // _JULY, _JULY, totals).sum(axis=2)
        running = plan.turbines * losses.running[TURBINES].mean()
        per_farm_hour = np.array(Weights(hours_down=running, energy_lost=running * mean_power))
        departures = by_half - by_half.mean(axis=0)
        servicing = Servicing.of(loop, lengths, of_kinds, of_plant)
        return cls(of_year, of_life, means, departures, servicing, Outages.of(loop, lengths), per_farm_hour)

    def of_years(self, weights: Weights) -> Floats:
        """How far P50 and P90 of each year's result lie above its mean, over (percentile, year)."""
        vector = np.array(weights)
        halves = self.by_weather @ vector  # which come from two years of the weather
        variance = self.chance_of_year @ vector @ vector
        third = _poisson_third_cumulant(variance, self.means @ vector) + np.mean(halves**3, axis=0).sum()
        jumps = self._jumps(vector, self.outages.per_year, HOURS_PER_YEAR)
        stops_variance, stops_third = self.servicing.cumulants(vector[_LOSSES])
        in_all = np.maximum(variance, 0) + np.mean(halves**2, axis=0).sum() + stops_variance
        return excess_quantiles(in_all, third + stops_third, jumps, self.servicing.by_dates @ vector[_LOSSES])

    def of_life(self, weights: Weights) -> Floats:
        """The same for the result of the life's mean year, over percentiles."""
        years = len(self.means)
        vector = np.array(weights) / years
        halves = self.by_weather @ vector
        winters = halves[:, 1] + np.roll(halves[:, 0], -1)

        def of_weather(power: int) -> float:
            return float((years - 1) * np.mean(winters**power) + np.mean(halves**power, axis=0).sum())

        variance = np.array([max(vector @ self.chance_of_life @ vector, 0)])
        third = _poisson_third_cumulant(variance, self.means.sum(axis=0, keepdims=True) @ vector) + of_weather(3)
        jumps = self._jumps(vector, self.outages.per_year.sum(axis=0, keepdims=True), years * HOURS_PER_YEAR)
        stops_variance, stops_third = map(np.sum, self.servicing.cumulants(vector[_LOSSES]))
        by_dates = self.servicing.by_dates.sum(axis=2, keepdims=True) @ vector[_LOSSES]
        return excess_quantiles(variance + of_weather(2) + stops_variance, third + stops_third, jumps, by_dates)[:, 0]

    def variance(self, weights: Weights) -> float:
        """That of the whole life's result, with each year of the weather taken from January to December."""
        vector = np.array(weights)
        outages = self.outages
        of_weather = len(self.means) * np.var(self.by_weather.sum(axis=1) @ vector)
        of_service = self.servicing.cumulants(vector[_LOSSES])[0].sum()
        of_dates = np.var(self.servicing.by_dates.sum(axis=2) @ vector[_LOSSES], axis=1).sum()
        squares = ((self.per_farm_hour @ vector) * outages.shares * outages.hours) ** 2 * (1 + outages.variation)
        of_outages = outages.per_year.sum(axis=0) @ squares
        return float(vector @ self.chance_of_life @ vector + of_weather + of_service + of_dates + of_outages)

    def _jumps(self, vector: Floats, counts: Floats, hours: float) -> Jumps:
        """More outages touch a stretch of so many hours than begin in it, and less than the whole of each is in it."""
        outages = self.outages
        straddling = 1 + outages.hours / hours
        means = (self.per_farm_hour @ vector) * outages.shares * outages.hours / straddling
        return Jumps(means, outages.variation, counts * straddling)


def _losses_by_weather(loop: Loop, lengths: StopLengths, losses: Floats) -> dict[int, Floats]:
    """What service on cables and plant loses in the life's mean year, over (year of the weather, month, loss).

    Each hour for which one takes output loses the same share of `losses`, which runs over (kind, month, loss).
    """
    by_kind: dict[int, Floats] = {}
    for place, job_hours in plant_by_weather(loop).items():
        in_all = month_hours(loop.years) @ loop.work.by_stage[place] @ lengths.stages(place)
        by_kind[place] = (job_hours @ lengths.stages(place))[..., None] * ratio(losses[place].sum(axis=0), in_all)
    return by_kind


def _poisson_third_cumulant(variance: Floats, mean: Floats) -> Floats:
    """Each amount is variance / mean, and each further cumulant has one more factor of it."""
    return ratio(variance**2, mean)
