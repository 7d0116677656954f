"""The error that a check allows a farm's formula: a share of the loss or the cost that it tests."""

from collections.abc import Mapping
from typing import Any

from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.studies.farm.accounts import MONITORED, PREFIXES
from stormcalm.studies.solution import flattened

STATED_AVAILABILITY = 0.01
STATED_COST = 0.05
"""The accuracy that the manual states for the formula of a life: 1 point of availability, and 5% of cost."""
STATED_GAP = 0.2
"""And that for the gap between a P50 and its P90, as a share of itself."""
_STATED_LOSS = 0.1  # a convention, which is tighter than that point for a farm that loses under 10 points


def tolerances_of(
    results: Mapping[str, Any], of_a_loss: float = _STATED_LOSS, of_a_cost: float = STATED_COST
) -> dict[str, float]:
    """By result, and by "name.key" for an item of one.

    A cost is allowed the share `of_a_cost` of itself. An availability is allowed the share `of_a_loss` of what is
    lost, and any other result that share of itself. Where that would come to more than the stated point of
    availability, the share is less. The benefit of monitoring is allowed that share of what monitoring saves before it
    is paid for, since the net figure may be near zero.
    """
    shares = {}
    for strategy, prefix in PREFIXES.items():
        lost = 1 - results.get(f"{prefix}availability", 1)
        shares[strategy] = min(of_a_loss, STATED_AVAILABILITY / lost) if lost > 0 else of_a_loss
    tolerances = {}
    for name, value in flattened(results).items():
        share = shares[Strategy.CONDITION_BASED if name.startswith(MONITORED) else Strategy.REACTIVE]
        if name == "monitoring_benefit":
            tolerances[name] = of_a_loss * abs(value + results[f"{MONITORED}monitoring_cost"])
        elif "cost" in name.partition(".")[0]:
            tolerances[name] = of_a_cost * value
        elif "availability" in name.partition(".")[0]:
            tolerances[name] = share * (1 - value)
        else:
            tolerances[name] = share * value
    return tolerances
