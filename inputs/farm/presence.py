"""The days on which a vessel can be had, and those on which it is at the farm.

Each calendar is over (year of the life, day of the year). Without a life, one year stands for all.
"""

import numpy as np

from stormcalm.inputs.farm.seasons import DAYS_PER_YEAR, Season
from stormcalm.inputs.farm.tables import FarmTables
from stormcalm.inputs.numbers import Bools


def days_in_service(scenario: FarmTables, name: str) -> Bools:
    """The days of the named vessel's season and years, and of its mother's too if it has one."""
    vessel = scenario.vessels[name]
    years = range(1, 1 + (scenario.economics.years if scenario.economics else 1))
    is_its_year = np.array([year in (vessel.in_years or years) for year in years])
    days: Bools = is_its_year[:, None] & Season.of(vessel.season).holds
    if vessel.mother is not None:
        return days & days_in_service(scenario, vessel.mother)
    return days


def days_there(scenario: FarmTables, name: str) -> Bools:
    """The named vessel's days in service, without its own port calls or its mother's."""
    vessel = scenario.vessels[name]
    port_call = scenario.vessels[vessel.mother or name].port_call
    days = days_in_service(scenario, name)
    if port_call is None:
        return days
    day_of_cycle = np.arange(DAYS_PER_YEAR) % port_call.every_days
    return days & (day_of_cycle < port_call.every_days - port_call.days)
