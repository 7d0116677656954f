"""Simulating a farm through its life, event by event in continuous time.

docs/crews.md states the rules, and each group of them has a module here:

=================================  ==========================================
A life, and the order of events    `events`, `agenda`
Its weather                        `weather`
Faults and ageing                  `faults`, `ageing`, `chance`
Service                            `service`
The course of a job, its effect    `jobs`, `effects`
Balance of plant                   `plant`
Vessels                            `presence`, `charters`
Calms, sailing and work            `calms`, `visits`
Who goes                           `dispatch`, `lines`
Tow to port                        `tows`
Downtime and its causes            `downtime`
=================================  ==========================================

They work on the tables of `state`, which `layout` makes from the plan, and they keep their totals in `books`. Money is
booked where it is spent. Importing this module loads Numba, which takes a second, so import it only when it is needed.
"""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from math import nan

import numpy as np

from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import Bools, Floats
from stormcalm.montecarlo.farm.life.events import run_batch
from stormcalm.montecarlo.farm.life.layout.farm import Layout
from stormcalm.montecarlo.farm.life.outcome import LifeLog, Lives, LoggedHire, LoggedJob, LoggedVisit, Script
from stormcalm.montecarlo.farm.life.rows import as_array
from stormcalm.montecarlo.farm.life.state import Batch, Life
from stormcalm.montecarlo.farm.life.totals import totals_of

_YEARS_IN_A_BATCH = 1000
"""Enough for the time in Python not to count, and few enough for the pages to take a few megabytes."""
_MORE_ROOM = 4
_SECONDS_BETWEEN_LOOKS = 0.2  # on Windows, Ctrl-C cannot break into a wait that has no limit


def simulate_lives(
    plan: Plan,
    weather: PlanWeather,
    lives: int | range,
    seed: int,
    *,
    workers: int = 1,
    script: Script | None = None,
    progress: Callable[[int], object] | None = None,
) -> Lives:
    """Simulate independent lives of a farm.

    A life depends on the seed and its own number alone. Plans that differ only in their strategy meet the same weather
    and the same possible faults, as long as they renew the same parts at the same times.

    Parameters
    ----------
    plan, weather
        The farm, and its weather from `plan_weather`.
    lives
        How many, or else their numbers, without a step.
    seed
        Any whole number from 0.
    workers
        The number of threads.
    script
        What to use in place of chance.
    progress
        Is called with the number of lives that have just been finished.

    Returns
    -------
    Lives
        The totals of each.
    """
    numbers = range(lives) if isinstance(lives, int) else lives
    if not numbers or numbers.step != 1:
        raise ValueError(f"Lives are numbered one after another, which {numbers} is not.")
    layout = Layout(plan, weather, script or Script(), is_logged=False)
    totals: dict[str, Floats] = {}
    done = 0
    with closing(_finished_batches(layout, numbers, seed, workers)) as batches:
        for state in batches:
            count = int(state.batch.lives)
            for name, values in vars(totals_of(state, plan)).items():
                if name not in totals:
                    totals[name] = np.empty((len(numbers), *values.shape[1:]))
                totals[name][done : done + count] = values
            done += count
            if progress is not None:
                progress(count)
    return Lives(**totals)


def log_life(plan: Plan, weather: PlanWeather, life: int, seed: int, *, script: Script | None = None) -> LifeLog:
    """Follow the life of this number job by job. It is the very life that `simulate_lives` gives with this seed."""
    layout = Layout(plan, weather, script or Script(), is_logged=True)
    (state,) = _finished_batches(layout, range(life, life + 1), seed, workers=1)
    farm = state.farm
    hires = as_array(state.hire_log)[: farm.hires_logged]
    hires["there"][hires["there"] >= farm.ends] = nan
    return LifeLog(
        totals=totals_of(state, plan),
        weather_years=as_array(state.weather_years)["year"].tolist(),
        jobs=[LoggedJob(*entry) for entry in as_array(state.job_log)[: farm.jobs_logged].tolist()],
        visits=[LoggedVisit(*entry) for entry in as_array(state.visit_log)[: farm.visits_logged].tolist()],
        hires=sorted((LoggedHire(*entry) for entry in hires.tolist()), key=lambda hire: hire.ordered),
    )


def _finished_batches(layout: Layout, numbers: range, seed: int, workers: int) -> Generator[Life]:
    """The state after each batch, in order. The calling thread only waits, so that it can answer Ctrl-C."""
    runner = _Runner(layout, seed)
    runner.run(range(0))  # compiles, before the threads start
    size = max(min(_YEARS_IN_A_BATCH // layout.years, len(numbers) // workers), 1)
    under_way: deque[Future[Life]] = deque()
    with ThreadPoolExecutor(workers) as threads:
        try:
            for first in range(0, len(numbers), size):
                under_way.append(threads.submit(runner.run, numbers[first : first + size]))
                if len(under_way) > 2 * workers:
                    yield _result_of(under_way.popleft())
            while under_way:
                yield _result_of(under_way.popleft())
        finally:
            runner.cancel()


def _result_of(future: Future[Life]) -> Life:
    while not wait([future], _SECONDS_BETWEEN_LOOKS).done:
        pass
    return future.result()


class _Runner:
    """Runs batches of one farm's lives, on any number of threads at once."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout = layout
        self._seed = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self._room = 1
        self._is_cancelled: Bools = np.zeros(1, dtype=bool)

    def run(self, numbers: range) -> Life:
        batch = Batch(seed=self._seed, first_life=numbers.start, lives=len(numbers))
        while True:
            room = self._room
            state = self._layout.new_state(batch, room, self._is_cancelled)
            run_batch(state)
            if not state.farm.is_out_of_room:
                return state
            self._room = _MORE_ROOM * room

    def cancel(self) -> None:
        """Have every batch stop at its next event."""
        self._is_cancelled[0] = True
