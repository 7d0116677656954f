"""The rules of a scenario that the plain formula does not follow. The formula of a farm's life answers for those.

Each phrase that this module gives completes "The formula does not follow ...", and names the first key that calls for
the rule.
"""

from collections.abc import Iterator, Mapping

from stormcalm.inputs.farm.given import keys_given
from stormcalm.inputs.farm.tables import FarmTables
from stormcalm.inputs.scenarios.part import Part

_OTHER_COLUMNS = "limits on other columns of the weather"
_OWN_LIMITS = "a job's own weather limits"
_AGEING = "ageing"
_BALANCE_OF_PLANT = "the balance of plant"
_TOW = "tow to port"
_SERVICE_BY_YEAR = "service every so many years"
_LOSSES = "wake and electrical losses"

_OF_THE_SCENARIO = {
    "economics": "a life that starts new",
    "age_factors": _AGEING,
    "array": _BALANCE_OF_PLANT,
    "plant": _BALANCE_OF_PLANT,
    "port": _TOW,
}
_OF_THE_FARM = {"wake_loss": _LOSSES, "electrical_loss": _LOSSES}
_OF_A_VESSEL = {
    "limits": _OTHER_COLUMNS,
    "at_least": _OTHER_COLUMNS,
    "alpha": "a forecast margin",
    "distance_km": "a vessel's own distance",
    "tow_speed_knots": _TOW,
    "hire_by_job": "a vessel marked as hired by the job",
    "season": "a vessel's season",
    "in_years": "a vessel's years",
}
_OF_A_CATEGORY = {
    "hs": _OWN_LIMITS,
    "wind": _OWN_LIMITS,
    "limits": _OWN_LIMITS,
    "at_least": _OWN_LIMITS,
    "min_visit_hours": "a job's own least visit",
    "unbroken": "a job marked as unbroken",
    "output_lost": "a fault that leaves some output",
    "stays_stopped": "an asset that stays stopped between visits",
    "keeps_running": "work that does not stop its asset",
    "renews": "the renewal of parts",
    "tow": _TOW,
    "season": "service in a season",
    "every_years": _SERVICE_BY_YEAR,
    "first_year": _SERVICE_BY_YEAR,
    "skip_factor": "failures from skipped service",
    "on": _BALANCE_OF_PLANT,
}
_OF_A_SUBSYSTEM = {
    "weibull": _AGEING,
    "age_factors": _AGEING,
    "on": _BALANCE_OF_PLANT,
    "warning_days": "a warning that runs out",
}

_Found = Iterator[tuple[str, str]]
"""Rules in words, each with the path of a key that calls for it."""


def unfollowed_rules(scenario: FarmTables) -> list[str]:
    """The rules that the plain formula has no terms for. If there are any, it must give no number."""
    first_keys: dict[str, str] = {}
    for rule, key in _rules(scenario):
        first_keys.setdefault(rule, key)
    return [f"{rule} ({key})" for rule, key in first_keys.items()]


def _rules(scenario: FarmTables) -> _Found:
    if scenario.crews is not None:
        yield "limited crews", "crews"
        return
    yield from ((rule, key) for key, rule in _OF_THE_SCENARIO.items() if getattr(scenario, key))
    yield from _by_key(scenario.farm, "farm", _OF_THE_FARM)
    for name, vessel in scenario.vessels.items():
        yield from _by_key(vessel, f"vessels.{name}", _OF_A_VESSEL)
        if vessel.mobilisation_days:
            yield "the time to mobilise for each job", f"vessels.{name}.mobilisation_days"
    for name, category in scenario.categories.items():
        yield from _by_key(category, f"categories.{name}", _OF_A_CATEGORY)
        if len(category.vessel_names) != 1:
            rule = "a choice of vessels" if category.vessel_names else "work without a vessel"
            yield rule, f"categories.{name}.vessel"
    for name, subsystem in scenario.subsystems.items():
        yield from _by_key(subsystem, f"subsystems.{name}", _OF_A_SUBSYSTEM)


def _by_key(table: Part, place: str, rules: Mapping[str, str]) -> _Found:
    return ((rules[key], f"{place}.{key}") for key in keys_given(table, rules))
