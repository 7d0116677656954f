"""From the arguments of a command to the keys of its scenario."""

import stormcalm as sc
from stormcalm.cli.options import Keywords, given, number, pairs
from stormcalm.cli.scenarios import scenario_of
from stormcalm.cli.weather.options import Reading


def scenario_with(
    kind: "type[sc.Scenario]", keys: Keywords, changes: list[str] | None, reading: Reading
) -> "sc.Scenario":
    """The scenario with the keys that a command's arguments give, as its other flags leave it."""
    from stormcalm.inputs.scenarios.draft import Draft  # saves start-up time

    return scenario_of(Draft(kind, given(keys)), changes, reading)


def weights_of(items: list[str] | None, name: str, example: str) -> dict[str, float]:
    """The weights given to the flag ``name``, each as NAME=W."""
    return {key: number(text, name) for key, text in pairs(items, name, example).items()}
