"""The keys of an FMEA that count for nothing."""

from collections.abc import Iterator, Mapping

from stormcalm.inputs.failures.fmea import SCORES, Component, FmeaScenario, factors_of
from stormcalm.studies.idle import NoEffect


def no_effect(scenario: FmeaScenario, components: Mapping[str, Component]) -> Iterator[NoEffect]:
    """`components` are the scenario's, with what they lack taken from its costs."""
    parts = components.values()
    methods = {method for part in parts for method in part.ratio_by_method}
    factors = factors_of(scenario)
    is_scored = {name: all(getattr(part, key) is not None for key in factors) for name, part in components.items()}
    if components == scenario.components:
        yield NoEffect("the components take nothing from it", keys=["costs"])
    if not methods:
        yield NoEffect("no component has a ratio_by_method", keys=["method"])
    if not any(is_scored.values()):
        yield NoEffect("no component has all three scores", keys=["score_uncertainty", "experts", "scale"])
    if all(is_scored.values()) and not any(part.after and part.after.rpn for part in parts):
        yield NoEffect("every component has its scores", keys=["rpn_uncertainty"])
    if not any(part.ratio_uncertainty is None and _has_ratio(part, scenario.method) for part in parts):
        yield NoEffect("no component has a ratio without an uncertainty of its own", keys=["ratio_uncertainty"])

    for name in scenario.components:
        part, table = components[name], ("components", name)
        if is_scored[name]:
            yield NoEffect("the three scores give the RPN", table, ["rpn"], is_routine=True)
        else:
            yield NoEffect("without all three scores the given RPN is used", table, SCORES)
        if methods and methods <= part.ratio_by_method.keys():
            yield NoEffect("ratio_by_method takes its place", table, ["ratio"])
        if part.failure_rate is None or part.cost is None:
            reason = "a cost priority number needs both failure_rate and cost"
            yield NoEffect(reason, table, ["failure_rate", "cost", "detectability"])


def _has_ratio(part: Component, method: str | None) -> bool:
    return part.ratio is not None or method in part.ratio_by_method
