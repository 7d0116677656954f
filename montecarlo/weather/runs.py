"""Runs of weather for the simulations of turbines and farms, drawn from any kind of site."""

import numpy as np

from stormcalm.fits.weather.between_limits import GovernedLimit
from stormcalm.fits.weather.distributions import Durations
from stormcalm.fits.weather.seasonal import SeasonalDurations
from stormcalm.fits.weather.site import Site
from stormcalm.inputs.numbers import HOURS_PER_YEAR
from stormcalm.montecarlo.weather.seasonal import draw_weather
from stormcalm.montecarlo.weather.spells import draw
from stormcalm.montecarlo.weather.storms import Storms

# A mean calm [h] of a hundred million years is as good as endless.
_ENDLESS_CALM = 1e12
# Added to the cycles that a history should need, so that a batch is never tiny when spells are long.
_SPARE_CYCLES = 50


def site_histories(site: Site, limit: GovernedLimit, years: int, count: int, rng: np.random.Generator) -> list[Storms]:
    """`count` independent histories of storms over a limit on Hs, each of `years` from 1 January."""
    model = site._model
    if isinstance(model, SeasonalDurations):
        return _seasonal_histories(model, limit, years, count, rng)
    span = years * HOURS_PER_YEAR
    calm, storm = site._yearly.at(limit.hs)
    weather_changes = 0 < storm.mean < np.inf and 0 < calm.mean < _ENDLESS_CALM
    if not weather_changes:
        is_always_rough = storm.mean > calm.mean
        unchanging = Storms.from_states(np.array([0, span]), np.array([is_always_rough]))
        return [unchanging] * count
    return [_yearly_history(calm, storm, span, rng) for _ in range(count)]


def _seasonal_histories(
    model: SeasonalDurations, limit: GovernedLimit, years: int, count: int, rng: np.random.Generator
) -> list[Storms]:
    """Histories in random order. Between fitted limits, each neighbour supplies its share of them."""
    neighbours, upper_share = model.neighbours(limit.hs)
    rows = limit.rows or neighbours
    # Rounding at random keeps the share right on average, however few the histories.
    from_upper = int(count * np.clip(upper_share, 0, 1) + rng.random())
    histories = []
    for row, wanted in ((rows[0], count - from_upper), (rows[-1], from_upper)):
        if wanted:
            histories += draw_weather(model.calms[row], model.storms[row], years, wanted, rng)
    return [histories[index] for index in rng.permutation(count)]


def _yearly_history(calm: Durations, storm: Durations, span: float, rng: np.random.Generator) -> Storms:
    """One history of `span` hours, in which storms and calms of independent lengths alternate."""
    cycles = int(span / (calm.mean + storm.mean)) + _SPARE_CYCLES
    changes = np.array([-span / 2])  # run in, so that the start is no special moment
    while changes[-1] < span:
        storm_hours = draw(storm, cycles, rng)
        calm_hours = draw(calm, cycles, rng)
        in_turn = np.column_stack([storm_hours, calm_hours]).ravel()
        changes = np.append(changes, changes[-1] + np.cumsum(in_turn))
    return Storms.from_changes(changes, span)
