"""A whole WOMBAT project as the keys of a maintenance scenario."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.farm.assets import ARRAY, TURBINE
from stormcalm.inputs.farm.wombat.calendars import closed_days, shift_of
from stormcalm.inputs.farm.wombat.fixed_costs import fixed_costs
from stormcalm.inputs.farm.wombat.layout import read_layout
from stormcalm.inputs.farm.wombat.library import Library
from stormcalm.inputs.farm.wombat.names import unused_name
from stormcalm.inputs.farm.wombat.network import Network, network_of
from stormcalm.inputs.farm.wombat.port import ProjectPort, project_port
from stormcalm.inputs.farm.wombat.quirks import notes_on_quirks
from stormcalm.inputs.farm.wombat.sections import Section
from stormcalm.inputs.farm.wombat.tasks import tasks_of
from stormcalm.inputs.farm.wombat.turbines import KW_PER_MW, turbine_table
from stormcalm.inputs.farm.wombat.vessels import Base, Fleet, Hire, fleets_at
from stormcalm.inputs.farm.wombat.weather import project_weather
from stormcalm.inputs.farm.wombat.work import Work, work_of
from stormcalm.inputs.reservations import ReadingWarning

_ASSUMED_ENERGY_PRICE = 100  # a round figure, in the project's currency for a MWh
_SHORTEST_VISIT_HOURS = 0.5  # WOMBAT's teams work in any calm, however short
_AMPLE_TECHNICIANS = 100  # each of WOMBAT's vessels brings its team, so one that is added must not lack technicians
_DIGITS = 12  # enough for any input, and few enough to hide the rounding of a change of unit


@dataclass(frozen=True)
class Project:
    """A WOMBAT project, once it is read."""

    file: Path
    content: dict[str, object]
    """The keys of the scenario, as a TOML file would give them."""
    notes: list[str]
    """What was assumed or changed."""
    unused: dict[str, list[str]]
    """For each file, the keys and columns that were not carried over."""

    def warnings(self) -> list[ReadingWarning]:
        listed = "; ".join(f"{', '.join(names)} in {file}" for file, names in self.unused.items())
        sentences = [*self.notes, f"These are not carried over: {listed}."] if listed else self.notes
        return [ReadingWarning(f"{self.file.name}: {sentence}") for sentence in sentences]


def read_project(config_file: Path) -> Project:
    """The project of a configuration, which lies in the folder project/config of its library."""
    library = Library(config_file)
    config = library.config
    name = config.text("name")
    weather = project_weather(library)
    layout = read_layout(library)
    network = network_of(layout)
    base = Base(shift_of(config), config.number("port_distance", 0), closed_days(config), weather.years)
    port = project_port(library, base)
    fleets = _named_fleets(library, base, port)
    tasks = [task for assets in network.asset_types for task in tasks_of(assets)]
    work = work_of(library, tasks, fleets, port, weather.years)
    fleets = _fleets_in_use(library, fleets, work)

    turbine_shares = {assets.description: assets.share for assets in network.asset_types if assets.group == TURBINE}
    capacity_kw = sum(place.description.number("capacity_kw") for place in layout.turbines)
    _check_capacity(config, capacity_kw)
    _note_assumptions(library, network)
    resident_teams = sum(fleets[name].count for name in work.vessels_needed if fleets[name].hire is Hire.RESIDENT)
    distance_km = _distance_km(fleets, base)
    origin = f"The WOMBAT project {config_file.name}, with an assumed price of energy."
    content = {
        "kind": "maintenance",
        "name": name,
        "description": "\n".join([origin, *notes_on_quirks(tasks, fleets.values())]),  # it heads every result
        "currency": "USD",
        "weather": weather.table,
        "turbine": turbine_table(library, turbine_shares),
        "farm": {
            "turbines": len(layout.turbines),
            "distance_km": distance_km,
            "technicians": max(resident_teams, _AMPLE_TECHNICIANS) if resident_teams else 0,
        },
        "prices": {"energy_per_mwh": _ASSUMED_ENERGY_PRICE, "wage_per_hour": work.wage_per_hour},
        "economics": {
            "years": len(weather.years),
            "inflation": config.number("inflation_rate", least=-1),
            "fixed_costs": fixed_costs(library, capacity_kw) | _standing_fees(fleets, port, len(weather.years)),
        },
        "crews": {
            "working_hours": list(base.shift),
            "dispatch": "continuous",
            "finish_first": resident_teams > 0,
            "min_visit_hours": _SHORTEST_VISIT_HOURS,
        },
        "vessels": {name: _vessel_table(fleet, distance_km, base.shift) for name, fleet in fleets.items()},
        **_port_in_use(library, port, work),
        "categories": work.categories,
        "subsystems": work.subsystems,
        **_network_in_use(network, work),
    }
    config.dismiss("library")  # a label in older projects; the folder tells which library it is
    return Project(
        config_file, {key: _rounded(value) for key, value in content.items()}, library.notes, library.unused()
    )


def _named_fleets(library: Library, base: Base, port: ProjectPort | None) -> dict[str, Fleet]:
    own = fleets_at(library, library.config, "service_equipment", base)
    fleets: dict[str, Fleet] = {}
    for fleet in own:
        if fleet.count > 1 and "charter_threshold" in fleet.keys:
            library.note(f"One {fleet.name} stands for {fleet.count}, as WOMBAT hires them on request only in turn.")
            fleet = replace(fleet, count=1)
        fleets[unused_name(fleet.name, fleets)] = fleet
    return fleets | _tugs_one_by_one(port.fleets if port else [], taken=fleets)


def _tugs_one_by_one(fleets: list[Fleet], taken: Collection[str]) -> dict[str, Fleet]:
    """A port hires a further tug only when those that it has are at work, so each backs up the first of its kind."""
    tugs: dict[str, Fleet] = {}
    first_choices: dict[frozenset[str], str] = {}
    for fleet in fleets:
        for _ in range(fleet.count):
            name = unused_name(fleet.name, [*taken, *tugs])
            keys = dict(fleet.keys)
            if fleet.hire is Hire.ON_CALL and first_choices.setdefault(fleet.capabilities, name) != name:
                keys["backs_up"] = first_choices[fleet.capabilities]
            tugs[name] = replace(fleet, count=1, keys=keys)
    return tugs


def _fleets_in_use(library: Library, fleets: dict[str, Fleet], work: Work) -> dict[str, Fleet]:
    """Without those that would never be called. Any other is paid for, whether it has work or not."""
    never_called = [
        name for name, fleet in fleets.items() if fleet.hire is Hire.ON_CALL and name not in work.vessels_needed
    ]
    if never_called:
        library.note(f"No job needs these vessels, so they are left out: {', '.join(never_called)}.")
    return {name: fleet for name, fleet in fleets.items() if name not in never_called}


def _distance_km(fleets: dict[str, Fleet], base: Base) -> object:
    """That of the first vessel that sails to work, so that a change of the farm's distance has its effect."""
    return next(
        (fleet.keys["distance_km"] for fleet in fleets.values() if "distance_km" in fleet.keys), base.distance_km
    )


def _vessel_table(fleet: Fleet, distance_km: object, shift: tuple[int, int]) -> dict[str, object]:
    """Without what it shares with the farm and its crews."""
    shared = {"distance_km": distance_km, "working_hours": list(shift)}
    return {"count": fleet.count} | {key: value for key, value in fleet.keys.items() if value != shared.get(key)}


def _port_in_use(library: Library, port: ProjectPort | None, work: Work) -> dict[str, object]:
    if port is None:
        return {}
    if any("tow" in category for category in work.categories.values()):
        return {"port": port.table}
    library.note("No job needs a tow, so nothing is kept of the port but any yearly fee.")
    return {}


def _network_in_use(network: Network, work: Work) -> dict[str, object]:
    """The plant and the array, as far as anything happens to them."""
    groups = {table.get("on") for table in (*work.categories.values(), *work.subsystems.values())}
    plant = {name: table for name, table in network.plant.items() if name in groups}
    tables: dict[str, object] = {"plant": plant} if plant else {}
    if ARRAY in groups or any("at" in table for table in plant.values()):
        tables["array"] = network.array
    return tables


def _standing_fees(fleets: dict[str, Fleet], port: ProjectPort | None, years: int) -> dict[str, float]:
    """The fixed costs that WOMBAT keeps with the port and the vessels [currency/yr]."""
    fees = {f"{name}_mobilisation": fleet.count * fleet.arrival_cost / years for name, fleet in fleets.items()}
    if port:
        fees["port"] = port.yearly_fee
    return {name: fee for name, fee in fees.items() if fee}


def _check_capacity(config: Section, capacity_kw: float) -> None:
    stated_mw = config.number("project_capacity")
    if not math.isclose(stated_mw * KW_PER_MW, capacity_kw):
        raise InputError(
            f"{config.file}: project_capacity is {stated_mw:g} MW, but the turbines of the layout add up to "
            f"{capacity_kw / KW_PER_MW:g} MW. Correct one of them."
        )


def _note_assumptions(library: Library, network: Network) -> None:
    library.note(
        f"WOMBAT has no price of energy, so prices.energy_per_mwh = {_ASSUMED_ENERGY_PRICE} is assumed. It values the "
        "lost energy, and changes neither availability nor O&M cost."
    )
    for group, assets in ((TURBINE, "turbines"), (ARRAY, "array cables")):
        if sum(own.group == group for own in network.asset_types) > 1:
            library.note(f"The {assets} are of several types. Each is given the mean of them, weighted by number.")


def _rounded(value: object) -> object:
    """With every number as it would be typed, so that the written file holds the very same scenario."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.{_DIGITS}g}")
    return value
