"""Why WOMBAT's own figures for a project will differ from ours. docs/wombat.md measures each cause."""

from collections.abc import Iterable

from stormcalm.inputs.farm.shifts import ROUND_THE_CLOCK
from stormcalm.inputs.farm.wombat.tasks import Task
from stormcalm.inputs.farm.wombat.vessels import TOW, Fleet, Hire, capabilities_at


def notes_on_quirks(tasks: Iterable[Task], fleets: Iterable[Fleet]) -> list[str]:
    """A sentence for each quirk of WOMBAT 0.13.5 that these tasks and vessels would meet there."""
    notes = []
    last_faults = dict.fromkeys(task.name for task in tasks if _leaves_its_part_marked_as_broken(task))
    if last_faults:
        notes.append(
            "WOMBAT 0.13.5 has fewer faults than the project states, which raises its availability and lowers its "
            f"cost: there, a part never fails or needs service again after {' or '.join(last_faults)}."
        )
    if any(_loses_calm_hours(fleet) for fleet in fleets):
        notes.append(
            "In WOMBAT 0.13.5, boats leave some calm hours of their shifts unused, which lowers its availability, by "
            "several points if they can barely keep up."
        )
    return notes


def _leaves_its_part_marked_as_broken(task: Task) -> bool:
    """A fault that stops its asset sets that mark, and neither a replacement nor a repair in port clears it."""
    if task.is_maintenance or task.output_lost < 1:
        return False
    return task.section.flag("replacement") or TOW in capabilities_at(task.section, "service_equipment")


def _loses_calm_hours(fleet: Fleet) -> bool:
    """They are lost in waits for the next shift."""
    return fleet.hire is Hire.RESIDENT and fleet.keys["working_hours"] != list(ROUND_THE_CLOCK)
