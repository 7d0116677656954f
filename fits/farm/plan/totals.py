"""The totals of a farm's life. The formula gives them directly, and the simulator by averaging its lives."""

from dataclasses import dataclass

from stormcalm.inputs.numbers import Floats

LONG_RUN_YEARS = 10
RUNNING_IN_YEARS = 2
"""A farm without a life is run for the latter, as it begins with no backlog, and then counted for the former. Both are
conventions."""


@dataclass(frozen=True)
class Totals:
    """The whole farm's amounts under one strategy, in today's money.

    Vessels and categories are in the order of the scenario, and causes in that of `CAUSES`. A farm without a life may
    have any number of years, which are all alike. All arrays may share further axes in front, as over lives, and the
    results then have those too.
    """

    hours_down: Floats
    """Turbine-hours not available [h], over (year, cause)."""
    gross_energy: Floats
    """After wake and electrical losses, and before downtime [MWh], over years."""
    energy_lost: Floats
    """[MWh], over years."""
    vessel_cost: Floats
    """Hire and mobilisation, over (year, vessel)."""
    wage_cost: Floats
    """For work and for waiting on weather, without the standing technicians, over years."""
    parts_cost: Floats
    """Over years."""
    port_cost: Floats
    """Over years."""
    charters: Floats
    """Charters that begin, over (year, vessel)."""
    services_done: Floats
    """Jobs of the calendar that end, over years."""
    services_skipped: Floats
    """Over years."""
    backlog: Floats
    """The mean number of failures that await the end of their repair, over years."""
    scheduled_backlog: Floats
    """The mean number of other open jobs, over years."""
    technician_shifts: Floats
    """Person-shifts that the farm's own technicians sail, over years."""
    vessel_use: Floats
    """Over vessels: the share of a resident's seats that are filled in the shifts for which it is there, or of a
    charter's hired working hours that are worked. It is 0 for a vessel that is hired by the job."""
    done_by_category: Floats
    """Jobs that end in the mean year, over categories, as are the next five."""
    skipped_by_category: Floats
    open_by_category: Floats
    hours_down_by_category: Floats
    energy_lost_by_category: Floats
    parts_cost_by_category: Floats
    stopped_by_month: Floats
    """The mean number of turbines not available, over months, as are the next two."""
    backlog_by_month: Floats
    scheduled_backlog_by_month: Floats
