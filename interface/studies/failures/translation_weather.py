"""The weather of a translation: its records, its factors, and the two climates."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from stormcalm.analytic.failures.translation import Climate
from stormcalm.fits.failures.given_climates import COARSEST_SPOT_HOURS, Moments
from stormcalm.fits.failures.period_means import PeriodMeans, step_hours
from stormcalm.inputs.advice import advise, in_scenario
from stormcalm.inputs.errors import InputError, abridged, require_choice
from stormcalm.inputs.failures.factors import find_factor, header_of, possible_temperatures, possible_winds
from stormcalm.inputs.failures.translation import Climate as GivenClimate
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.reservations import DataWarning, InputWarning, ReadingWarning, ResultWarning
from stormcalm.inputs.scenarios.reads import Read
from stormcalm.inputs.scenarios.sources import Reading, as_reading
from stormcalm.studies.weather_use import record_read
from stormcalm.weather.cache import Opened, WeatherCache

_USUAL_FACTORS = ("wind", "temperature")
_LIKE_HEIGHTS = 1.3  # a convention: over this ratio of heights, the wind changes by 3% or so
_MOST_COLUMNS_NAMED = 12

# Thinning by a prime keeps a long record quick, and in step with no hour of the day or day of the week.
_MOST_PERIODS = 6000
_THINNINGS = (1, 5, 11, 31, 101, 1009)


class TranslationWeather:
    """Each part is read or worked out when it is first wanted."""

    def __init__(self, scenario: TranslationScenario, cache: WeatherCache) -> None:
        self._scenario = scenario
        self._cache = cache
        self._guesses: list[ResultWarning] = []

    @cached_property
    def opened(self) -> dict[str, Opened]:
        """The record "source", and "target" if there is one."""
        named = {"source": self._scenario.source, "target": self._scenario.target}
        return {key: self._with_wind(as_reading(value), key) for key, value in named.items() if value is not None}

    def _with_wind(self, reading: Reading, key: str) -> Opened:
        """Of several anemometers that the reader cannot choose between, the first is taken, with a warning."""
        opened = self._open(reading, key)
        record: Any = opened.content
        needs_wind = not self._scenario.factors or "wind" in self._scenario.factors
        if "wind" in record or not needs_wind or not possible_winds(record):
            return opened
        first, *others = possible_winds(record)
        if others:
            advice = _how_to_choose("To take another, use {}.", key, "wind", others[0])
            self._guesses.append(ReadingWarning(f"The {key} has several winds, and {first!r} was taken. {advice}"))
        return self._open(reading.model_copy(update={"columns": reading.columns | {"wind": first}}), key)

    def _open(self, reading: Reading, key: str) -> Opened:
        """The log's `day_first` also settles dates that a record leaves open."""
        day_first = self._scenario.day_first
        try:
            return self._cache.opened(reading, key)
        except InputError:
            if day_first is None or reading.day_first is not None:
                raise
            return self._cache.opened(reading.model_copy(update={"day_first": day_first}), key)

    @property
    def _records(self) -> dict[str, Any]:
        return {key: opened.content for key, opened in self.opened.items()}

    def _have(self, factor: str) -> list[str]:
        """The keys of the records that have this factor."""
        return [key for key, record in self._records.items() if find_factor(record, factor)]

    @cached_property
    def factors(self) -> list[str]:
        scenario = self._scenario
        usual = [name for name in _USUAL_FACTORS if self._have(name) == ["source", "target"]]
        names = list(dict.fromkeys(scenario.factors or [*usual, *scenario.target_climate]))
        if not names:
            columns = "; ".join(f"the {key} has {_headers(record)}" for key, record in self._records.items())
            advice = _how_to_choose("say which is the wind, as with {}", "source", "wind", "NAME")
            raise InputError(
                f"The two records have neither wind nor temperature in common: {columns}. Name columns with factors, "
                f"or {advice}."
            )
        for name in (*scenario.weights, *scenario.source_climate, *scenario.target_climate):
            require_choice("factor", name, names)
        return names

    @property
    def recorded(self) -> list[str]:
        """The factors that come from the target's record."""
        return [name for name in self.factors if name not in self._scenario.target_climate]

    @cached_property
    def _while_logged(self) -> Any:
        """The source's record from `first_day` to `last_day`."""
        days = (str(day) if day else None for day in (self._scenario.first_day, self._scenario.last_day))
        return self._records["source"].sel(time=slice(*days))

    @cached_property
    def exposure(self) -> PeriodMeans:
        """The weather in which the log was kept."""
        return PeriodMeans.of(self._while_logged, self.factors, self._scenario.averaging_hours)

    @cached_property
    def _target(self) -> PeriodMeans | None:
        if not self.recorded:
            return None
        if "target" not in self._records:
            raise InputError(f"There is no target weather for {self.recorded[0]}. Give target, or its target_climate.")
        return PeriodMeans.of(self._records["target"], self.recorded, self._scenario.averaging_hours)

    @cached_property
    def logged_climate(self) -> Climate:
        """The exposure, which is also the source's climate unless `source_climate` gives another."""
        return self._climate(self._source_in({}))

    @cached_property
    def climates(self) -> tuple[Climate, Climate]:
        """Those of the source and the target."""
        source = self._source_in(self._scenario.source_climate)
        target = self._source_in(self._scenario.target_climate)
        if self._target:
            target |= dict(zip(self.recorded, self._target.values.T, strict=True))
        return self._climate(source), self._climate(target)

    def _source_in(self, given: Mapping[str, GivenClimate]) -> dict[str, Floats]:
        """By factor, the source's means over its periods, once it is stretched to any climate that is given."""
        means = self.exposure
        if given:
            own = _moments(self._scenario.source_climate)
            means = PeriodMeans.of(self._while_logged, self.factors, means.hours, _moments(given), own)
        return dict(zip(self.factors, means.values.T, strict=True))

    def _climate(self, means: Mapping[str, Floats]) -> Climate:
        """Nothing tells how the target's Weibulls go with its record, so they are two groups, at the source alike."""
        from_record = [index for index, name in enumerate(self.factors) if name in self.recorded]
        from_weibulls = [index for index, name in enumerate(self.factors) if name not in self.recorded]
        groups = [group for group in (from_record, from_weibulls) if group]
        return Climate([_thinned(means[name]) for name in self.factors], groups)

    def reads(self) -> list[Read]:
        reads = []
        for key, opened in self.opened.items():
            factors = self.factors if key == "source" else self.recorded
            uses = {str(find_factor(self._records[key], name)): f"the factor {name}" for name in factors}
            reads.append(record_read(key, opened, uses, []))
        return reads

    def height_warnings(self) -> list[InputWarning]:
        """A warning if the two records give the wind at different heights."""
        if "wind" not in self.recorded or self._have("wind") != ["source", "target"]:
            return []
        heights = [record[find_factor(record, "wind")].attrs.get("height") for record in self._records.values()]
        if None in heights or max(heights) <= _LIKE_HEIGHTS * min(heights):
            return []
        return [
            InputWarning(
                f"The source's wind is at {heights[0]:g} m and the target's at {heights[1]:g} m, so the ratios "
                "mix height with climate. Give both at one height."
            )
        ]

    def warnings(self) -> list[ResultWarning]:
        lopsided = [
            DataWarning(
                f"The {side}'s weather favours one time of year, so the ratios are not for a whole year. "
                "Use whole years."
            )
            for side, means in (("source", self.exposure), ("target", self._target))
            if means and means.is_lopsided
        ]
        return [*self._guesses, *self._factors_left_out(), *self._shapes_left_out(), *lopsided]

    def _factors_left_out(self) -> list[ResultWarning]:
        """Warnings of a usual factor that the user may take to be counted, and is not."""
        if self._scenario.factors or "target" not in self._records:
            return []
        warnings: list[ResultWarning] = []
        if "wind" not in self.factors:
            lacking = next(key for key in self._records if key not in self._have("wind"))
            advice = _how_to_choose("If it has one, name it with {}.", lacking, "wind", "NAME")
            warnings.append(ReadingWarning(f"Wind is left out, as none was found in the {lacking}. {advice}"))
        if "temperature" not in self.factors:
            lacking_keys = [key for key in self._records if key not in self._have("temperature")]
            possible = {key: possible_temperatures(self._records[key]) for key in lacking_keys}
            if self._have("temperature") or all(possible.values()):
                for key, headers in possible.items():
                    advice = _how_to_choose(
                        "If it has one, name it with {}.", key, "temperature", [*headers, "NAME"][0]
                    )
                    warnings.append(
                        ReadingWarning(f"Temperature is left out, as none was found in the {key}. {advice}")
                    )
        return warnings

    def _shapes_left_out(self) -> list[ResultWarning]:
        scenario = self._scenario
        return [
            DataWarning(
                f"A Weibull is of hourly or ten-minute values, and the source's {name} has steps of a day or so, or "
                "longer. Only the Weibull's mean is used. For its shape to count, give a finer record, or the source's "
                "own Weibull as source_climate."
            )
            for name in scenario.target_climate
            if name not in scenario.source_climate and step_hours(self._while_logged, name) > COARSEST_SPOT_HOURS
        ]


def _moments(given: Mapping[str, GivenClimate]) -> dict[str, Moments]:
    return {name: Moments.of_weibull(each.shape, each.scale, each.location) for name, each in given.items()}


def _thinned(values: Floats) -> Floats:
    every = next((step for step in _THINNINGS if values.size / step <= _MOST_PERIODS), _THINNINGS[-1])
    return values[::every]


def _headers(record: Any) -> str:
    return abridged([repr(header_of(record, name)) for name in record.data_vars], _MOST_COLUMNS_NAMED)


def _how_to_choose(sentence: str, key: str, factor: str, header: str) -> str:
    """The sentence, with the option that takes a column of the record `key` for a factor."""
    with in_scenario({"columns": f"{key}.columns"}):
        return advise(sentence, "columns", {factor: header})
