"""Which study answers which scenario."""

import importlib
from typing import Any

from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.studies.study import Study
from stormcalm.studies.weather import WeatherCache


def study_of(scenario: Scenario, weather: WeatherCache | None = None) -> Study[Any]:
    """The class `KindStudy` of the module named for the scenario's kind. Limited crews have a study of their own."""
    kind = "crews" if getattr(scenario, "crews", None) else scenario.kind
    study: type[Study[Any]] = getattr(importlib.import_module(f"stormcalm.studies.{kind}"), f"{kind.title()}Study")
    return study(scenario, weather or WeatherCache())
