"""An FMEA's components as tables: their scores filled in, agreed between experts, and summed by assembly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from stormcalm.analytic.failures.fmea import consensus, ranks, score_by_size
from stormcalm.inputs.errors import InputError, suggest
from stormcalm.inputs.failures.fmea import SCORES, Component, FmeaScenario, factors_of
from stormcalm.inputs.scenarios.names import by_loose_name

SPREADS = [f"spread of {name}" for name in (*SCORES, "ratio")]
"""The columns that hold the relative uncertainty of each factor of an RPN."""


@dataclass(frozen=True)
class SubsystemRisk:
    """What a cost scenario says of one subsystem."""

    failure_rate: float
    """Per year of running, before the ratio."""
    ratio: float
    cost: float
    """Of one failure, with its lost revenue."""
    detectability: float
    """The share of failures that monitoring catches."""


def filled_components(scenario: FmeaScenario, risks: Mapping[str, SubsystemRisk]) -> dict[str, Component]:
    """The scenario's components, with what they lack taken from the cost scenario's subsystems."""
    derived = _scored(risks, scenario.scale)
    given = scenario.components or dict.fromkeys(derived, Component())
    matched = by_loose_name(derived, given)
    components = {}
    for name, part in given.items():
        lacking = {key: value for key, value in matched.get(name, {}).items() if getattr(part, key) is None}
        if part.rpn is not None:
            lacking = {key: value for key, value in lacking.items() if key not in SCORES}
        filled = part.model_copy(update=lacking)
        if filled.rpn is None and any(getattr(filled, key) is None for key in SCORES):
            raise InputError(
                f"components.{name} lacks scores, and is no subsystem of the cost scenario. {suggest(name, derived)}"
            )
        components[name] = filled
    return components


def _scored(risks: Mapping[str, SubsystemRisk], scale: float) -> dict[str, dict[str, float]]:
    highest_cost = max(risk.cost for risk in risks.values())
    highest_rate = max(risk.failure_rate for risk in risks.values())
    return {
        name: asdict(risk)
        | {
            "severity": score_by_size(risk.cost, highest_cost, scale),
            "occurrence": score_by_size(risk.failure_rate, highest_rate, scale),
            "detection": scale - (scale - 1) * risk.detectability,
        }
        for name, risk in risks.items()
    }


def after_action(part: Component) -> Component:
    """The component with its scores after action in place of those before. An expert who gives none keeps theirs."""
    if part.after is None:
        return part
    revised = {key: getattr(part.after, key) for key in SCORES if getattr(part.after, key) is not None}
    if not revised and part.after.rpn is None:
        return part
    if not revised:
        return part.model_copy(update={**dict.fromkeys(SCORES), "rpn": part.after.rpn})
    for key, score in revised.items():
        earlier = getattr(part, key)
        if isinstance(score, dict) and isinstance(earlier, dict):
            revised[key] = earlier | score
    return part.model_copy(update={**revised, "rpn": part.after.rpn})


def parts_table(scenario: FmeaScenario, components: Mapping[str, Component]) -> pd.DataFrame:
    """A row for each component: its scores, its RPN onshore and offshore, and their spreads."""
    methods = list(dict.fromkeys(method for part in components.values() for method in part.ratio_by_method))
    factors = factors_of(scenario)
    rows = {name: _row(scenario, name, part, methods, factors) for name, part in components.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def _row(
    scenario: FmeaScenario, name: str, part: Component, methods: Sequence[str], factors: Sequence[str]
) -> dict[str, Any]:
    given = [getattr(part, key) for key in factors]
    if None in given:
        if part.rpn is None:
            raise InputError(f"components.{name}.after: give all of the scores or rpn, as it has none before action.")
        scores = []
        spreads = [scenario.rpn_uncertainty]
        rpn = part.rpn
    else:
        scores, scatter = map(list, zip(*(consensus(score, scenario.experts) for score in given), strict=True))
        spreads = list(np.maximum(scatter, scenario.score_uncertainty) / scores)
        rpn = math.prod(scores)

    ratio = part.ratio_by_method.get(scenario.method or "", part.ratio)
    ratio_spread = part.ratio_uncertainty
    if ratio_spread is None:
        ratio_spread = 0.0 if ratio is None else scenario.ratio_uncertainty
    yearly_cost = np.nan
    if part.failure_rate is not None and part.cost is not None:
        yearly_cost = part.failure_rate * part.cost * (1 - (part.detectability or 0))
    return {
        "assembly": part.assembly or name,
        **dict.fromkeys(SCORES, np.nan),
        **dict(zip(factors, scores, strict=False)),
        "onshore_rpn": rpn,
        "ratio": _product(ratio),
        "rpn": rpn * _product(ratio),
        **{f"rpn_{method}": rpn * _product(part.ratio_by_method.get(method, part.ratio)) for method in methods},
        "cpn": yearly_cost * _product(ratio),
        **dict.fromkeys(SPREADS, 0.0),
        **dict(zip(SPREADS, spreads, strict=False)),
        SPREADS[-1]: ratio_spread,
        "translated": ratio is not None,
    }


def assemblies_table(parts: pd.DataFrame) -> pd.DataFrame:
    """An assembly's RPN is the mean over its parts, as in Yu's Table 15; its cost is their sum."""
    groups = parts.groupby("assembly", sort=False)
    frame = groups[[key for key in parts if "rpn" in key]].mean()
    frame["cpn"] = groups["cpn"].sum(min_count=1)
    weighted = parts[SPREADS].mul(parts["rpn"], axis=0).groupby(parts["assembly"], sort=False).sum()
    frame["spread"] = np.linalg.norm(weighted, axis=1) / groups["rpn"].sum()
    return frame.assign(rank=ranks(frame["rpn"].to_numpy()), onshore_rank=ranks(frame["onshore_rpn"].to_numpy()))


def _product(ratio: float | dict[str, float] | None) -> float:
    return math.prod(ratio.values()) if isinstance(ratio, dict) else ratio or 1.0
