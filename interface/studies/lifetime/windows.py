"""The weather that the repairs of a substation or of cables wait for, as the formula and the check each need it.

A record and a joint site give weather through time, and a wait on it is that of `expected_delay`. So do the stand-in
years of a site that knows each limit alone. But where all windows have the same limits, such a site's own closed form
gives the waits, and the check draws its own spells. Its stand-in years then say only when the long waits fall.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import repeat

import numpy as np

from stormcalm.analytic.delay.lattice import Points
from stormcalm.analytic.lifetime.shared_weather import backlogs, with_distribution
from stormcalm.delay.answers import Answers
from stormcalm.delay.on_record import RecordAnswers
from stormcalm.delay.question import Cells, Question
from stormcalm.delay.sources import answers_from
from stormcalm.fits.weather.between_limits import GovernedLimit
from stormcalm.fits.weather.climate import ScenarioClimate, site_limit
from stormcalm.fits.weather.site import Site, outside_range
from stormcalm.fits.weather.timeline import Timeline
from stormcalm.fits.weather.typical_dependence import STRONGEST, WEAKEST, dependence_warning
from stormcalm.inputs.delay.jobs import Step
from stormcalm.inputs.delay.statistics import MEAN, Statistic
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.lifetime.parts import Window
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.reservations import ResultWarning
from stormcalm.inputs.weather.months import WHOLE_YEAR
from stormcalm.inputs.weather.scenario_weather import Weather
from stormcalm.montecarlo.delay.record_delay import recorded_storms
from stormcalm.montecarlo.lifetime.weather_run import WeatherRun
from stormcalm.montecarlo.weather.runs import site_histories
from stormcalm.studies.weather_use import WeatherUse
from stormcalm.weather.cache import WeatherCache
from stormcalm.weather.stand_in import stand_in_reservations

TOLERANCE = 0.02
"""The relative error that a distribution of waits may bring into a loss."""

# Runs of spells are drawn so many at a time, each as long as the longest life.
_RUNS_AT_ONCE = 64
_YEARS_IN_A_RUN = 100
# The chances of a longer wait that bound the slices of its distribution. The longest waits matter most.
_LONGER = np.concatenate([np.linspace(1, 0.05, 191), np.geomspace(0.05, 1e-6, 120)[1:], [0]])
_ENDLESS_WAIT = 1e7  # [h] a mean wait of a thousand years is as good as no window
_RANGE_WORTH_A_WARNING = 0.01  # by convention, a wind limit binds if the dependence can move a wait by this share


def weather_use(cache: WeatherCache, weather: Weather | None, windows: list[Window | None]) -> WeatherUse | None:
    """What a study needs of weather that serves only to wait for these windows."""
    if weather is None:
        return None
    wind_limits = any(window is not None and window.wind is not None for window in windows)
    return WeatherUse(weather, cache.opened(weather), wave_limits=True, wind_limits=wind_limits, power=False)


class WindowWeather:
    """A scenario's weather, for all of its windows together."""

    def __init__(self, climate: ScenarioClimate, windows: Iterable[Window]) -> None:
        self._climate = climate
        self._windows = list(dict.fromkeys(windows))
        self._waits: dict[Window, Points] = {}
        self._doubts: list[ResultWarning] = []
        has_one_limit = len({(window.hs, window.wind) for window in self._windows}) == 1
        self.closed_form_site: Site | None = climate.limit_by_limit if has_one_limit else None
        """The site, if the waits come from its closed form and not from weather through time."""

    def wait(self, window: Window) -> Points:
        """The distribution of the wait [h], in rising order."""
        if window not in self._waits:
            answers, cells = self._ask(self._climate, window)
            levels = [Statistic("quantile", level) for level in 1 - (_LONGER[1:] + _LONGER[:-1]) / 2]
            mean, *quantiles = answers.evaluate(cells, WHOLE_YEAR[None], [MEAN, *levels]).ravel()
            if not mean < _ENDLESS_WAIT:
                raise _no_window(window)
            self._waits[window] = Points(np.array(quantiles), -np.diff(_LONGER)).with_mean(float(mean))
            self._doubts += answers.reservations(cells)
        return self._waits[window]

    def reservations(self) -> list[ResultWarning]:
        """The warnings that go with the waits, each once."""
        for window in self._windows:
            self.wait(window)
        found = list(self._doubts)
        site = self._climate.site
        if site is not None and self.closed_form_site is None:
            wave_limits = np.unique([window.hs for window in self._windows]) / self._climate.weather.wave_factor
            found += filter(None, [outside_range(site, wave_limits)])
            if self._climate.limit_by_limit is not None:
                found += stand_in_reservations(site)
        for window in self._windows:
            found += self._doubts_about_wind(window)
        return list(dict.fromkeys(found))

    @cached_property
    def run(self) -> Timeline:
        """The one run of weather that the formula follows."""
        try:
            return self._whole_run()
        except InputError:
            # A record that lacks a season cannot be made whole. It still says when the long waits fall.
            return self._timeline

    def backlog(self, window: Window, earlier_by: float) -> Floats:
        """The `backlogs` [h] on the run, with the distribution of `wait` where the run has another."""
        on_run = backlogs(self.run, self._step(window), earlier_by)
        waits_are_the_runs = self.closed_form_site is None and self._timeline.is_plain
        return on_run if waits_are_the_runs else with_distribution(on_run, self.wait(window))

    def simulated_runs(self, rng: np.random.Generator) -> Iterator[WeatherRun]:
        """Runs of weather for a simulation, without end."""
        site = self.closed_form_site
        if site is None:
            run = self._whole_run()
            storms = {window: recorded_storms(run, self._step(window), None) for window in self._windows}
            yield from repeat(WeatherRun(storms))
        else:
            limit = _limit_on(site, self._climate, self._windows[0])
            while True:
                for spells in site_histories(site, GovernedLimit(limit), _YEARS_IN_A_RUN, _RUNS_AT_ONCE, rng):
                    yield WeatherRun(dict.fromkeys(self._windows, spells))

    def _step(self, window: Window) -> Step:
        """The work that needs the window, with its limits on the adjusted weather."""
        limits = self._climate.limits(window.hs, window.wind)
        return Step(window.hours, hs=limits["hs"], wind=limits.get("wind"))

    @cached_property
    def _timeline(self) -> Timeline:
        """Every variable that some window limits, at the source's own times and with its gaps."""
        return self._climate.timeline(name for window in self._windows for name in self._step(window).all_limits)

    def _whole_run(self) -> Timeline:
        """Weather without gaps, in which every hour counts the same."""
        if self._timeline.is_plain:
            return self._timeline
        return self._climate.history(self._timeline.values).timeline

    def _ask(self, climate: ScenarioClimate, window: Window) -> tuple[Answers, Cells]:
        """What gives the wait for a window in `climate`, and the one job to ask it about."""
        site = self.closed_form_site
        answers: Answers
        if site is None:
            limits = climate.limits(window.hs, window.wind)
            question = Question.from_arguments(limits["hs"], window.hours, limits.get("wind"))
            answers = RecordAnswers(climate.timeline(limits), climate.subject)
            answers.subject = climate.subject
        else:
            limit = _limit_on(site, climate, window)
            question = Question.from_arguments(limit, window.hours, site.other_limits.get("wind"))
            answers = answers_from(site, question)
        return answers, question.cells({name: np.array([value]) for name, value in question.values.items()})

    def _doubts_about_wind(self, window: Window) -> list[ResultWarning]:
        """A warning with the range of the mean wait, if the window's wind limit binds by an assumed dependence."""
        if window.wind is None or not self._climate.assumes_dependence:
            return []
        means = [self.wait(window).mean]
        for climate in self._at_ends_of_range:
            answers, cells = self._ask(climate, window)
            means.append(float(answers.evaluate(cells, WHOLE_YEAR[None], [MEAN]).item()))
        if max(means) <= (1 + _RANGE_WORTH_A_WARNING) * min(means):
            return []
        quantity = f"the mean wait for {_in_words(window)}"
        return [dependence_warning(self._climate.subject, quantity, min(means), max(means))]

    @cached_property
    def _at_ends_of_range(self) -> list[ScenarioClimate]:
        return [replace(self._climate, dependence=end) for end in (WEAKEST, STRONGEST)]


def _limit_on(site: Site, climate: ScenarioClimate, window: Window) -> float:
    """The one Hs limit [m] on the unadjusted site that stands for the window's limits."""
    return float(site_limit(site, climate.weather, window.hs, window.wind, climate.dependence))


def _in_words(window: Window) -> str:
    waves_alone = f"{window.hours:g} h within {window.hs:g} m"
    return waves_alone if window.wind is None else f"{waves_alone} and {window.wind:g} m/s"


def _no_window(window: Window) -> InputError:
    return InputError(
        f"The weather has no window of {_in_words(window)}. "
        "Give the hours that need calm at one stretch, which may be far fewer than the whole repair."
    )
