"""Availability and O&M cost where every repair gets its vessel and crew at once."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from stormcalm.analytic.farm.exposure import category_limits, governed_limits
from stormcalm.analytic.farm.maintenance import Ledger, ledgers
from stormcalm.analytic.farm.workload import Workload
from stormcalm.fits.farm.shifts import farm_history
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.fits.weather.site import outside_range
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.farm.formula_scope import unfollowed_rules
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools
from stormcalm.inputs.reservations import ModelWarning, OutcomeWarning, ResultWarning
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.montecarlo.farm.maintenance import TOTALS, simulate_years
from stormcalm.studies.check import Simulation
from stormcalm.studies.farm import accounts, idle
from stormcalm.studies.farm.assumed_wind import Outcome, doubts_about_wind
from stormcalm.studies.farm.farm_study import MONITORING, FarmStudy
from stormcalm.studies.farm.maintenance_tables import MaintenanceSolution, is_endless
from stormcalm.studies.farm.tolerances import tolerances_of
from stormcalm.studies.farm.work import Work
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.solution import Solution

_MOST_TURBINE_YEARS = 2_000_000
# The relative error of balancing up and down time on a grid of dates, and of hours.
_SEASONAL_TOLERANCE = 0.02
_RECORD_TOLERANCE = 0.003
_NEGLIGIBLE_WAIT_HOURS = 2


def require_formula(scenario: MaintenanceScenario) -> None:
    """Refuses a scenario that has a rule which its formula would ignore."""
    if rules := unfollowed_rules(scenario):
        raise InputError(f"The formula does not follow {'; '.join(rules)}. Remove those keys.")


class MaintenanceStudy(FarmStudy):
    def no_effect(self) -> Iterator[NoEffect]:
        work = Work.of_rates(self.scenario, self._workload.rates)
        return idle.no_effect(self.scenario, work, waits_have_dates=not self._is_on_yearly_site)

    @cached_property
    def _workload(self) -> Workload:
        return Workload.of(self.scenario, self.scenario.is_monitored)

    @property
    def _is_on_yearly_site(self) -> bool:
        site = self.climate.site
        return site is not None and not site.seasonal

    def solve(self) -> Solution:
        scenario = self.scenario
        books = self._ledgers(scenario, self._workload)
        totals = {
            strategy: {name: values[0] for name, values in book.totals().items()} for strategy, book in books.items()
        }
        results = {name: float(value) for name, value in accounts.figures(scenario, totals).items()}
        wind_warnings, wind_notes = self._doubts_about_wind(scenario, self._workload, books[Strategy.REACTIVE])
        return MaintenanceSolution(
            results=results,
            method=self._method(),
            warnings=self._warnings(scenario, books[Strategy.REACTIVE]) + wind_warnings,
            notes=self.weather_notes() + wind_notes,
            tolerances=self._tolerances(results),
            scenario=scenario,
            ledgers=books,
        )

    def solve_many(self, changes: Mapping[tuple[Any, ...], np.ndarray]) -> Solution | None:
        if not self._is_on_yearly_site or any("power_curve" in path for path in changes):
            return None
        swept = self.scenario.unchecked(changes)
        monitored = self.scenario.is_monitored or any(path[-1] in MONITORING for path in changes)
        books = self._ledgers(swept, Workload.of(swept, monitored))
        # The assumed wind is judged at the corners of the sweep alone, which keeps a large one quick.
        corners = _corners(changes)
        at_corners = self.scenario.unchecked({path: values[corners] for path, values in changes.items()})
        work_at_corners = Workload.of(at_corners, monitored=False)
        (book_at_corners,) = ledgers(at_corners, self.climate, work_at_corners)
        wind_warnings, wind_notes = self._doubts_about_wind(at_corners, work_at_corners, book_at_corners)
        return MaintenanceSolution(
            results=accounts.figures(swept, {strategy: book.totals() for strategy, book in books.items()}),
            method=self._method(),
            warnings=self._warnings(swept, books[Strategy.REACTIVE]) + wind_warnings,
            notes=self.weather_notes() + wind_notes,
            scenario=swept,
            ledgers=books,
        )

    def _ledgers(self, scenario: MaintenanceScenario, workload: Workload) -> dict[Strategy, Ledger]:
        return dict(zip(Strategy, ledgers(scenario, self.climate, workload), strict=False))

    def _doubts_about_wind(
        self, scenario: MaintenanceScenario, workload: Workload, book: Ledger
    ) -> tuple[list[ResultWarning], list[str]]:
        def outcome_in(climate: ScenarioClimate) -> Outcome:
            return _outcome(scenario, ledgers(scenario, climate, workload.reactive)[0])

        return doubts_about_wind(scenario, self.climate, _outcome(scenario, book), outcome_in)

    def _tolerances(self, results: Mapping[str, float]) -> dict[str, float]:
        site = self.climate.limit_by_limit
        if site is None:
            error = _RECORD_TOLERANCE
        elif site.seasonal:
            error = _SEASONAL_TOLERANCE
        else:
            error = 0.0
        return tolerances_of(results, of_a_loss=error, of_a_cost=error)

    def _method(self) -> str:
        site = self.climate.site
        waits = "waits exact on the record" if site is None else site.method
        return (
            f"{'added downtimes' if self.scenario.downtime == 'additive' else 'balance of up and down time'}; {waits}"
        )

    def weather_warnings(self, scenario: MaintenanceScenario, matters: Any = True) -> list[ResultWarning]:
        """Doubts about a record, or about limits beyond a site's range for the categories where that `matters`."""
        climate = self.climate
        if climate.site is None:
            return list(farm_history(scenario, climate).reservations)
        if climate.limit_by_limit is None:
            wave_limits = [scenario.vessels[category.first_vessel].hs for category in scenario.categories.values()]
            site_limits = np.array(wave_limits) / scenario.weather.wave_factor
        else:
            site_limits = category_limits(scenario, climate.site)
        limits, matters = np.broadcast_arrays(site_limits, matters)
        return list(filter(None, [outside_range(climate.site, np.unique(limits[matters].round(2)))]))

    def _warnings(self, scenario: MaintenanceScenario, book: Ledger) -> list[ResultWarning]:
        wait, used = book.exposure.wait, book.jobs.sum(axis=(1, 2)) > 0
        # A limit far above the site's range is no cause for doubt if it means next to no wait.
        warnings = self.weather_warnings(scenario, used & (wait > _NEGLIGIBLE_WAIT_HOURS))
        never_done = used & is_endless(wait)
        for name, endless in zip(scenario.categories, never_done.any(axis=0), strict=True):
            if endless:
                warnings.append(
                    OutcomeWarning(f"The weather never has a window for category {name}, so that work is never done.")
                )
        if scenario.downtime == "additive" and (book.totals()["downtime_hours"] > HOURS_PER_YEAR).any():
            warnings.append(
                ModelWarning('Added downtimes exceed the year. Leave out downtime = "additive" for a real figure.')
            )
        elif np.any(book.is_energy_capped & ~never_done.any(axis=1)):
            warnings.append(
                ModelWarning(
                    "Downtime is so great that the energy lost was capped at the most that it can be, so the energy "
                    "generated may be too low. A record in place of a site gives a closer figure."
                )
            )
        return warnings

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        scenario, site = self.scenario, self.climate.limit_by_limit
        limits = {} if site is None else governed_limits(scenario, site)

        def batches() -> Iterator[tuple[dict[str, Any], int]]:
            for rows, years in simulate_years(scenario, self.climate, limits, scenario.is_monitored, simulation.rng):
                by_strategy = zip(Strategy, rows, strict=False)
                totals = {strategy: dict(zip(TOTALS, row, strict=True)) for strategy, row in by_strategy}
                yield accounts.checked(accounts.figures(scenario, totals)), years

        return simulation.pool(batches(), _MOST_TURBINE_YEARS)


def _outcome(scenario: MaintenanceScenario, book: Ledger) -> Outcome:
    """What a reactive ledger says, with the waits of the categories that have any work."""
    results = accounts.figures(scenario, {Strategy.REACTIVE: book.totals()})
    has_work = book.jobs.sum(axis=(1, 2)) > 0
    waits = np.where(has_work, book.exposure.wait, 0).T
    quoted = {f"the mean wait of {name}": wait for name, wait in zip(scenario.categories, waits, strict=True)}
    return Outcome(results["availability"], results["om_cost"], quoted, unit="h")


def _corners(changes: Mapping[tuple[Any, ...], np.ndarray]) -> Bools:
    """Which scenarios of a sweep have the most inputs at their lowest or highest. On a grid, those are its corners."""
    at_an_end = [(values == values.min()) | (values == values.max()) for values in changes.values()]
    inputs_at_an_end = np.count_nonzero(at_an_end, axis=0)
    return np.asarray(inputs_at_an_end == inputs_at_an_end.max())
