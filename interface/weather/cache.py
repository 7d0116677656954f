"""Opening a scenario's weather, once however many scenarios share it.

The latest weather also serves the next run, if its source has not changed, since reading a record takes longer than
most formulas do.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.fits.weather.joint.model import JointWeather
from stormcalm.fits.weather.joint.years import synthetic_years
from stormcalm.fits.weather.series import Series
from stormcalm.fits.weather.site import Site
from stormcalm.fits.weather.site_file import load_site
from stormcalm.inputs.advice import advise, in_scenario
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.files import files_read, note_read
from stormcalm.inputs.ledger import current_ledger
from stormcalm.inputs.reservations import ResultWarning, warn, warnings_given
from stormcalm.inputs.scenarios.sources import READING_OPTIONS, Reading, is_file_name
from stormcalm.inputs.weather.scenario_weather import Weather
from stormcalm.weather.sources import names_a_site
from stormcalm.weather.stand_in import stand_in_reservations, stand_in_years
from stormcalm.weather.unchanged import state_of

if TYPE_CHECKING:
    import xarray as xr


@dataclass
class Opened:
    """A source that has been read."""

    content: "Site | xr.Dataset"
    files: list[Path]
    original: object
    """What the scenario holds. Keeping it stops any other object from taking its identity."""
    latest_climate: ScenarioClimate | None = None
    """Kept for the next scenario, which often has the same adjustments. One is enough, as each may hold a wind."""

    @cached_property
    def series(self) -> Series:
        """Its weather through time."""
        content = self.content
        if not isinstance(content, Site):
            return Series.of_record(content)
        model = content._model
        if isinstance(model, JointWeather):
            return Series.of_years(partial(synthetic_years, model), has_wind=model.wind is not None)
        return Series.of_years(
            partial(stand_in_years, content), has_wind=False, doubts=partial(stand_in_reservations, content)
        )


class _Latest(NamedTuple):
    """The weather that was last opened by any run."""

    state: tuple[object, ...]
    opened: Opened
    warnings: list[ResultWarning]


_latest: _Latest | None = None


class WeatherCache:
    def __init__(self) -> None:
        self._opened: dict[tuple[object, ...], Opened] = {}

    def __reduce__(self) -> tuple[type["WeatherCache"], tuple[()]]:
        """A copy starts empty: records are large, and are known here by an identity that would not survive."""
        return WeatherCache, ()

    def opened(self, reading: Reading, key: str = "weather") -> Opened:
        """The site or record of the input at the path `key`."""
        items = reading.source if isinstance(reading.source, list) else [reading.source]
        identities = [item if is_file_name(item) else id(item) for item in items]
        choices = (reading.hub_wind, reading.years) if isinstance(reading, Weather) else None
        identity = (*identities, repr(reading.options()), choices)
        if identity not in self._opened:
            # A command words its advice in its own way, and has no later run.
            state = state_of(items) if isinstance(reading, Weather) and not current_ledger().is_command else None
            if state is None:
                self._opened[identity] = _opened_afresh(reading, key)
            else:
                self._opened[identity] = _latest_or_afresh(reading, key, (state, identity, key))
        return self._opened[identity]

    def source(self, weather: Weather) -> Any:
        """A site, or a record as a Dataset."""
        return self.opened(weather).content

    def climate(self, weather: Weather) -> ScenarioClimate:
        """The weather with the scenario's adjustments, for formula and check alike."""
        opened = self.opened(weather)
        latest = opened.latest_climate
        if latest is None or _adjustments(latest.weather) != _adjustments(weather):
            site = opened.content if isinstance(opened.content, Site) else None
            latest = opened.latest_climate = ScenarioClimate(opened.series, site, weather)
        return latest


def _latest_or_afresh(reading: Reading, key: str, state: tuple[object, ...]) -> Opened:
    """Either way, the files count as read, and the warnings of reading them are given."""
    global _latest
    latest = _latest
    if latest is not None and latest.state == state:
        for file in latest.opened.files:
            note_read(file)
        warn(*latest.warnings)
        return latest.opened
    with warnings_given() as warnings:
        opened = _opened_afresh(reading, key)
    _latest = _Latest(state, opened, list(dict.fromkeys(warnings)))
    return opened


def _opened_afresh(reading: Reading, key: str) -> Opened:
    with files_read() as files, in_scenario({option: f"{key}.{option}" for option in READING_OPTIONS}):
        content = _open(reading, key)
    return Opened(content, files, reading.source)


def _adjustments(weather: Weather) -> tuple[object, ...]:
    return weather.wind, weather.wave_factor, weather.wind_factor, weather.hub_factor


def _open(reading: Reading, key: str) -> "Site | xr.Dataset":
    source = reading.source
    if isinstance(reading, Weather) and (isinstance(source, Site) or names_a_site(source)):
        if reading.years:
            raise InputError(f"{key}.years chooses years of a record, and a site has none. Remove it.")
        return source if isinstance(source, Site) else load_site(source)
    from stormcalm.weather.scenario_records import record_of  # saves start-up time: a site needs no pandas or xarray

    record = record_of(reading)
    others = {str(name): size for name, size in record.sizes.items() if name != "time"}
    if others:
        raise InputError(_which_point(record, key, list(others)))
    if isinstance(reading, Weather) and reading.years:
        return _within(record, reading.years, key)
    return record


def _within(record: "xr.Dataset", years: tuple[int, int], key: str) -> "xr.Dataset":
    first, last = years
    recorded = record["time"].dt.year.to_numpy()
    if first < recorded[0] or last > recorded[-1]:
        raise InputError(
            f"{key}.years are {first} to {last}, and the record runs from {recorded[0]} to {recorded[-1]}. "
            "Choose years among those."
        )
    return record.isel(time=(first <= recorded) & (recorded <= last))


def _which_point(record: "xr.Dataset", key: str, dimensions: list[str]) -> str:
    first = {name: record[name].to_numpy().tolist()[0] for name in dimensions}
    with in_scenario({"point": f"{key}.point"}):
        advice = advise("Choose one with {}.", "point", first)
    return f"{key} holds several places, over {' and '.join(dimensions)}, and a scenario is for one. {advice}"
