"""Years of weather drawn from a seasonal site, spell by spell, with faults dropped on them."""

from collections.abc import Iterator

import numpy as np

from stormcalm.fits.seasonal import MONTH, STATES, SpellCounts
from stormcalm.inputs.jobs import Job
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats, Ints
from stormcalm.montecarlo.estimate import MIN_BATCHES
from stormcalm.montecarlo.faults import Faults, random_moments, waits_for
from stormcalm.montecarlo.storms import Storms, finish_times

_YEARS = 26
_FAULTS = 16_384


class _Sampler:
    def __init__(self, counts: SpellCounts) -> None:
        self.hours, bin_of, shares = counts.lengths
        below = np.cumsum((counts.moves[:, :, bin_of] * shares[:, None]).reshape(12 * STATES, -1), axis=-1)
        # Rows laid end to end, so that one search serves histories in different months and states.
        self.table = (below / below[:, -1:] + np.arange(12 * STATES)[:, None]).ravel()
        self.outcomes = below.shape[1]

    def draw(self, state: Ints, clock: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        row = 12 * state + (clock // MONTH).astype(np.intp) % 12
        found = np.searchsorted(self.table, row + rng.random(row.size), "right") - row * self.outcomes
        length, state = np.divmod(np.minimum(found, self.outcomes - 1), STATES)
        return self.hours[length], state


def draw_weather(
    calms: SpellCounts, storms: SpellCounts, years: int, count: int, rng: np.random.Generator
) -> list[Storms]:
    """Independent histories that begin on 1 January, after a year of running in."""
    samplers, span = (_Sampler(storms), _Sampler(calms)), years * HOURS_PER_YEAR
    clock, state = rng.random(count) * calms.step - HOURS_PER_YEAR, np.zeros(count, dtype=np.intp)
    changes = []
    while clock.min() < span:
        for sampler in samplers:
            changes.append(clock)
            hours, state = sampler.draw(state, clock, rng)
            clock = clock + hours
    return [Storms.from_changes(history, span) for history in np.array([*changes, clock]).T]


def simulate_faults(calms: SpellCounts, storms: SpellCounts, job: Job, rng: np.random.Generator) -> Iterator[Faults]:
    """One batch for each history. Histories lengthen while windows are too rare for them."""
    years = _YEARS
    while True:
        histories = draw_weather(calms, storms, years, MIN_BATCHES * (4 if years == _YEARS else 1), rng)
        windows = [np.sum(w.starts[1:] - w.ends[:-1] >= job.steps[0].window - 1e-6) for w in histories]
        if np.mean(windows) < 50 and any(windows) and years < 400:
            years *= 4
            continue
        for weather in histories:
            # The last two years only let waits run out.
            moments = random_moments(rng, _FAULTS, 0, (years - 2) * HOURS_PER_YEAR)
            finish = finish_times(job, weather)
            month = (moments // MONTH).astype(np.intp) % 12
            draws = _FAULTS + 2 * weather.starts.size
            yield Faults(waits_for(finish, moments, job.hours), np.full(_FAULTS, float(years)), month, draws)
