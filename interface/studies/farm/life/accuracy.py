"""Warnings that the formula is out of its depth, with the likely size and direction of its error."""

from collections.abc import Callable, Iterator, Sequence

from stormcalm.analytic.farm.life.service import Amount, Doubt
from stormcalm.analytic.farm.life.spread.gaps import GapDoubt
from stormcalm.inputs.advice import advise
from stormcalm.inputs.reservations import ModelWarning
from stormcalm.studies.approach import SIMULATION
from stormcalm.studies.farm.tolerances import STATED_AVAILABILITY, STATED_COST, STATED_GAP

_NEAR = 0.75
"""The share of the stated accuracy from which a likely error is warned of, as the true one may well be a third more."""
_WORTH_NAMING = 0.25  # of the largest doubt; a convention


def accuracy_warnings(doubts: Sequence[Doubt], om_cost: float) -> Iterator[ModelWarning]:
    """One for availability and one for the farm's yearly O&M cost, if it could be beyond its stated accuracy."""
    error, direction, reasons = _together(doubts, lambda doubt: doubt.availability)
    if error > _NEAR * STATED_AVAILABILITY:
        yield _warning(f"availability may be about {100 * error:.2g} points {direction}", reasons)
    error, direction, reasons = _together(doubts, lambda doubt: doubt.cost)
    if error > _NEAR * STATED_COST * om_cost > 0:
        yield _warning(f"O&M cost may be about {error / om_cost:.0%} {direction}", reasons)


def gap_warnings(doubts: Sequence[GapDoubt]) -> Iterator[ModelWarning]:
    """One for each doubt that could put the gap between a life's P50 and P90 beyond its stated accuracy."""
    for doubt in doubts:
        if doubt.share > STATED_GAP:
            result = "O&M cost" if doubt.amount is Amount.COST else "availability"
            error = f"gap between the P50 and P90 of {result} may be about {doubt.share:.0%} too wide or too narrow"
            yield _warning(error, [doubt.reason])


def _together(doubts: Sequence[Doubt], error_of: Callable[[Doubt], float]) -> tuple[float, str, list[str]]:
    """The size and direction of their sum, and the main reasons. Errors of unknown sign are taken as independent."""
    known = sum(error_of(doubt) for doubt in doubts if doubt.is_direction_known)
    unknown = sum(error_of(doubt) ** 2 for doubt in doubts if not doubt.is_direction_known) ** 0.5
    direction = "too high" if known > 0 else "too low"
    if unknown >= abs(known):
        direction = "too high or too low"
    largest = max((abs(error_of(doubt)) for doubt in doubts), default=0.0)
    reasons = [doubt.reason for doubt in doubts if abs(error_of(doubt)) >= _WORTH_NAMING * largest]
    return abs(known) + unknown, direction, list(dict.fromkeys(reasons))


def _warning(error: str, reasons: list[str]) -> ModelWarning:
    cure = advise("For a closer figure, use {}.", "method", SIMULATION)
    return ModelWarning(f"The formula's {error}, because {', and '.join(reasons)}. {cure}")
