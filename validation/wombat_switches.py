"""Switching off a quirk of WOMBAT 0.13.5 for the length of a run, to measure what it does.

Each switch wraps methods of WOMBAT's and changes one thing. None has a number that could be tuned. They need a Python
that has WOMBAT only once they are entered, so that the cases can name them where it is absent.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from unittest.mock import patch

Switch = Callable[[], AbstractContextManager[None]]

_PAST_ROUNDING_HOURS = 2 / 3600  # WOMBAT's clock rounds up to the second, so a wait can end up to a second early


@contextmanager
def replaced_parts_fail_again() -> Iterator[None]:
    """A replacement clears the mark of being broken, as a repair does. While it is set, the part's clocks stand."""
    from wombat.core import ServiceEquipment

    register = ServiceEquipment.register_repair_with_subassembly

    def register_as_whole(vessel, subassembly, repair, starting_level):
        if repair.details.replacement and not subassembly.broken.triggered:
            subassembly.broken.succeed()
        register(vessel, subassembly, repair, starting_level)

    with patch.object(ServiceEquipment, "register_repair_with_subassembly", register_as_whole):
        yield


@contextmanager
def shifts_start_on_time() -> Iterator[None]:
    """A wait for the shift ends within it. Ending a moment early, it makes the first hour count as bad weather."""
    from wombat.core import ServiceEquipment

    wait = ServiceEquipment.wait_until_next_shift

    def wait_into_the_shift(vessel, **details):
        yield from wait(vessel, **details)
        yield vessel.env.timeout(_PAST_ROUNDING_HOURS)

    with patch.object(ServiceEquipment, "wait_until_next_shift", wait_into_the_shift):
        yield


@contextmanager
def teams_leave_in_time() -> Iterator[None]:
    """Leaving an asset needs no calm of its own. Otherwise a team is fetched on a later day, and that day is lost."""
    from wombat.core import ServiceEquipment

    transfer = ServiceEquipment.crew_transfer

    def transfer_off_at_once(vessel, system, subassembly, request, to_system):
        steps = transfer(vessel, system, subassembly, request, to_system)
        if to_system:
            yield from steps
            return
        with patch.object(vessel, "find_uninterrupted_weather_window", lambda hours: (0, False)):
            yield from steps

    with patch.object(ServiceEquipment, "crew_transfer", transfer_off_at_once):
        yield


@contextmanager
def idle_boats_take_new_jobs() -> Iterator[None]:
    """A scheduled vessel that finds no job looks again whenever one is raised, and not only the next morning."""
    from wombat.core import RepairManager, ServiceEquipment

    wait = ServiceEquipment.wait_until_next_shift
    submit = RepairManager.submit_request
    listeners = []

    def submit_and_tell(manager, request):
        submit(manager, request)
        while listeners:
            listeners.pop().succeed()

    def wait_for_a_job(vessel, **details):
        if details.get("reason") != "no requests" or vessel.settings.strategy != "scheduled":
            yield from wait(vessel, **details)
            return
        env = vessel.env
        idle_since = env.now
        job_raised = env.event()
        listeners.append(job_raised)
        yield job_raised | env.timeout(env.hours_to_next_shift(vessel.settings.workday_start) + _PAST_ROUNDING_HOURS)
        hours = env.now - idle_since
        costs = {
            "equipment_cost": vessel.calculate_equipment_cost(hours),
            "salary_labor_cost": vessel.calculate_salary_cost(hours),
        }
        env.log_action(action="delay", duration=hours, **costs, **details)

    with (
        patch.object(RepairManager, "submit_request", submit_and_tell),
        patch.object(ServiceEquipment, "wait_until_next_shift", wait_for_a_job),
    ):
        yield
