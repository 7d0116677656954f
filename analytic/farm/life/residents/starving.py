"""Teams so large that smaller ones keep them from their seats."""

from collections.abc import Sequence

from stormcalm.analytic.farm.life.demand import Stream
from stormcalm.analytic.farm.life.service import UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import Plan


def require_no_starving_team(plan: Plan, streams: Sequence[Stream]) -> None:
    """A large team behind smaller ones waits until nearly all of them are idle at once, which no mean can tell."""
    for place, stream in enumerate(streams):
        is_large = stream.task.people > plan.technicians / 2
        fits_twice_over = any(ahead.task.people <= stream.task.people / 2 for ahead in streams[:place])
        if is_large and fits_twice_over:
            raise UnfollowedRuleError(
                f"a team of most of the technicians behind far smaller ones (categories.{stream.task.name}.people)"
            )
