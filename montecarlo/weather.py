"""Runs of weather for the simulations of turbines and farms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormcalm.fits.distributions import Weibull
from stormcalm.fits.seasonal import SeasonalDurations
from stormcalm.fits.site import Site
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats
from stormcalm.inputs.scenarios.parts import Turbine
from stormcalm.montecarlo.event_tree import draw
from stormcalm.montecarlo.seasonal import draw_weather
from stormcalm.montecarlo.storms import Storms

_WIND_POINTS = 200_000


def site_histories(site: Site, limit: float, years: int, count: int, rng: np.random.Generator) -> list[Storms]:
    """Independent histories of storms over `limit`, each from 1 January."""
    model, span = site._model, years * HOURS_PER_YEAR
    if isinstance(model, SeasonalDurations):
        # Between fitted limits, each neighbour supplies its share of the histories.
        rows, share = model.neighbours(limit)
        upper = int(count * np.clip(share, 0, 1) + rng.random())
        parts = [(rows[0], count - upper), (rows[-1], upper)]
        drawn = [w for row, n in parts if n for w in draw_weather(model.calms[row], model.storms[row], years, n, rng)]
        return [drawn[i] for i in rng.permutation(count)]
    calm, storm = model.at(limit)
    if not (0 < storm.mean < np.inf and 0 < calm.mean < 1e12):
        return [Storms.from_states(np.array([0, span]), np.array([storm.mean > calm.mean]))] * count
    cycles = int(span / (calm.mean + storm.mean)) + 50
    histories = []
    for _ in range(count):
        changes = np.array([-span / 2])  # run in, so that the start is no special moment
        while changes[-1] < span:
            spells = np.column_stack([draw(storm, cycles, rng), draw(calm, cycles, rng)])
            changes = np.append(changes, changes[-1] + np.cumsum(spells))
        histories.append(Storms.from_changes(changes, span))
    return histories


def energy_meter(edges: Floats, power: Floats) -> Callable[[Floats], Floats]:
    """The energy [MWh] made by each moment, on a loop in which `power` [MW] holds between `edges`."""
    made = np.append(0, np.cumsum(power * np.diff(edges)))

    def reading(moments: Floats) -> Floats:
        laps, within = np.divmod(moments - edges[0], edges[-1] - edges[0])
        return np.asarray(laps * made[-1] + np.interp(within + edges[0], edges, made))

    return reading


@dataclass(frozen=True)
class RankedPower:
    """A turbine's output in hours sorted from the calmest wind to the strongest."""

    so_far: Floats

    @classmethod
    def of(cls, turbine: Turbine, wind: Weibull) -> "RankedPower":
        speeds = wind.isf(1 - (np.arange(_WIND_POINTS) + 0.5) / _WIND_POINTS)
        return cls(np.append(0, np.cumsum(turbine.power(speeds))) / _WIND_POINTS)

    def split(self, storm_share: float) -> tuple[float, float]:
        """Mean power [MW] in calms and in storms, which take the windiest hours."""
        calm_hours = int(np.clip(round((1 - storm_share) * _WIND_POINTS), 1, _WIND_POINTS - 1))
        share = calm_hours / _WIND_POINTS
        return self.so_far[calm_hours] / share, (self.so_far[-1] - self.so_far[calm_hours]) / (1 - share)
