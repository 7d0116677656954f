"""Turbines whose repairs never queue, followed through time from one stop to the next.

Each turbine has a clock. It runs until a failure or a warning comes at random or a service falls due, and its clock
then moves on by that job's downtime. With additive downtimes the clock does not move, so stops can overlap.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from stormcalm.fits.weather.between_limits import GovernedLimit
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats, Ints
from stormcalm.montecarlo.farm.seas import NEVER, Seas, endless_seas, trip_hours
from stormcalm.montecarlo.farm.workload import JobKind, job_kinds

TOTALS = ("downtime_hours", "energy_lost_mwh", "vessel_cost", "wage_cost", "component_cost", "gross_energy_mwh")

# The size of a batch is a convention. Its first years are not counted, since every turbine begins in working order.
_TURBINES = 400
_YEARS = 10
_RUNNING_IN_YEARS = 2
_COUNT_FROM = _RUNNING_IN_YEARS * HOURS_PER_YEAR
_COUNT_UNTIL = (_RUNNING_IN_YEARS + _YEARS) * HOURS_PER_YEAR

_LEAST_RATE = 1e-12  # jobs a year; keeps the time to a job finite where there are none


def simulate_years(
    scenario: MaintenanceScenario,
    climate: ScenarioClimate,
    limits: Mapping[str, GovernedLimit],
    monitored: bool,
    rng: np.random.Generator,
) -> Iterator[tuple[Floats, int]]:
    """Independent batches: `TOTALS` per turbine and year over (strategy, total), and the number of turbine-years.

    The strategies are reactive maintenance, and then condition-based if `monitored`. `limits` is as for `endless_seas`.
    """
    strategies = [job_kinds(scenario, monitored=False)]
    if monitored:
        strategies.append(job_kinds(scenario, monitored=True))
    for seas in endless_seas(scenario, climate, limits, rng):
        totals = [[*_Turbines(scenario, kinds, seas, rng).run(), seas.gross_energy] for kinds in strategies]
        yield np.array(totals), _TURBINES * _YEARS


class _Turbines:
    """One batch of turbines under one strategy."""

    def __init__(
        self, scenario: MaintenanceScenario, kinds: list[JobKind], seas: Seas, rng: np.random.Generator
    ) -> None:
        self.scenario, self.seas, self.rng = scenario, seas, rng
        self.first_year = rng.integers(seas.years, size=_TURBINES)

        at_random = [kind for kind in kinds if kind.origin != "calendar"]
        planned = [kind for kind in kinds if kind.origin == "calendar"]
        # Running sums from zero: each kind owns a stretch as long as its rate.
        self.random_rates = np.cumsum([0.0, *(kind.per_year for kind in at_random)])
        self.planned_rates = np.cumsum([0.0, *(kind.per_year for kind in planned)])
        self.first_planned = len(at_random)

        numbered = at_random + planned
        self.names = list(scenario.categories)
        self.category_of = np.array([self.names.index(kind.category) for kind in numbered], dtype=np.intp)
        self.is_failure = np.array([kind.origin == "failure" for kind in numbered], dtype=bool)
        self.parts_cost = np.array([kind.parts_cost for kind in numbered])

    def run(self) -> Floats:
        """`TOTALS` per turbine and year, all but the gross energy."""
        mean_run = HOURS_PER_YEAR / max(self.random_rates[-1], _LEAST_RATE)
        service_interval = HOURS_PER_YEAR / max(self.planned_rates[-1], _LEAST_RATE)
        totals = np.zeros(len(TOTALS) - 1)
        turbine = np.arange(_TURBINES)
        clock: Floats = np.zeros(_TURBINES)
        service_due = self.rng.random(_TURBINES) * service_interval
        while True:
            random_stop = clock + self.rng.exponential(mean_run, clock.size)
            is_service = service_due < random_stop
            # A service that fell due while the turbine was down is made up for as soon as it runs.
            clock = np.where(is_service, np.maximum(service_due, clock), random_stop)
            service_due = np.where(is_service, service_due + service_interval, service_due)

            going = clock < _COUNT_UNTIL
            if not going.any():
                return totals / (_TURBINES * _YEARS)
            turbine, clock, service_due = turbine[going], clock[going], service_due[going]
            kind = self._draw_kinds(is_service[going])
            downtime, energy, hire, waiting_wages, trip_wages = self._jobs(kind, turbine, clock)

            # Parts and a trip's wages count when the job arises; the rest, by the stop's share in the counted years.
            is_counted = clock >= _COUNT_FROM
            if self.scenario.downtime == "additive":
                share = np.where(is_counted, 1.0, 0.0)
            else:
                counted_from, counted_until = np.clip([clock, clock + downtime], _COUNT_FROM, _COUNT_UNTIL)
                share = (counted_until - counted_from) / downtime
                clock = clock + downtime
            wages = trip_wages[is_counted].sum() + waiting_wages @ share
            parts = self.parts_cost[kind][is_counted].sum()
            totals += [downtime @ share, energy @ share, hire @ share, wages, parts]

    def _draw_kinds(self, is_service: Bools) -> Ints:
        """The kind of each stop, in proportion to the rates of the planned kinds or of the random ones."""
        chance = self.rng.random(is_service.size)
        planned = np.searchsorted(self.planned_rates, chance * self.planned_rates[-1], "right") - 1
        at_random = np.searchsorted(self.random_rates, chance * self.random_rates[-1], "right") - 1
        return np.asarray(np.where(is_service, self.first_planned + planned, at_random))

    def _jobs(self, kind: Ints, turbine: Ints, clock: Floats) -> Floats:
        """What jobs at these moments come to, over (amount, job).

        The amounts are downtime [h], lost energy [MWh], vessel cost, wages for the wait and wages for the trip.
        """
        amounts = np.zeros((5, turbine.size))
        category = self.category_of[kind]
        for number in np.unique(category):
            chosen = category == number
            failed = self.is_failure[kind[chosen]]
            amounts[:, chosen] = self._jobs_of_category(self.names[number], turbine[chosen], clock[chosen], failed)
        return amounts

    def _jobs_of_category(self, name: str, turbine: Ints, clock: Floats, failed: Bools) -> Floats:
        """As `_jobs`, for one category."""
        scenario, seas = self.scenario, self.seas
        category = scenario.categories[name]
        vessel = scenario.vessels[category.first_vessel]
        trip = trip_hours(scenario, category)

        year = self.first_year[turbine] if seas.is_shared else self.rng.integers(seas.years, size=clock.size)
        arises = clock + year * HOURS_PER_YEAR
        ready = arises + category.lead_hours
        wait_in_loop = np.minimum(seas.trip_ends[name](ready) - trip - ready, NEVER)
        sailing = ready + wait_in_loop
        mended = sailing + trip - scenario.transit_hours(vessel)
        stopped = np.where(failed, arises, mended - category.repair_hours)
        energy_by = seas.energy_by[name]
        downtime = mended - stopped
        energy_lost = energy_by(mended) - energy_by(stopped)

        wait = wait_in_loop
        if name in seas.corrections:
            correction = seas.corrections[name]
            wait = correction.scale * wait_in_loop + correction.hours
            lost_in_loop = energy_by(sailing) - energy_by(ready)
            lost_waiting = correction.scale * lost_in_loop + correction.hours * seas.gross_energy / HOURS_PER_YEAR
            downtime += np.where(failed, wait - wait_in_loop, 0)
            energy_lost += np.where(failed, lost_waiting - lost_in_loop, 0)

        paid_hours = trip + wait * np.where(failed, vessel.delay_charge, vessel.scheduled_delay_charge)
        hire = vessel.mobilisation_cost + paid_hours * vessel.day_rate / 24
        team_wage = category.people * scenario.prices.wage_per_hour
        waiting_wages = team_wage * wait * np.where(failed, scenario.prices.waiting_wage_share, 0)
        trip_wages = np.full(clock.size, team_wage * trip)
        return np.array([downtime, energy_lost, hire, waiting_wages, trip_wages])
