"""A substation's lifetime availability, and the spread of its energy and cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from stormcalm.analytic.lifetime.economics import annuity, fixed_cost_per_year
from stormcalm.analytic.lifetime.outage import Outage
from stormcalm.analytic.lifetime.shared_weather import UnitInWeather
from stormcalm.analytic.lifetime.substation import Exposure, mean_capacity
from stormcalm.analytic.lifetime.substation_causes import Cause, causes_of
from stormcalm.analytic.lifetime.substation_costs import repair_costs
from stormcalm.analytic.lifetime.substation_spread import LostShare, lost_share
from stormcalm.fits.weather.distributions import TINY
from stormcalm.inputs.delay.statistics import MEAN, Statistic
from stormcalm.inputs.lifetime.substation import SubstationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats
from stormcalm.inputs.reservations import ModelWarning, ResultWarning
from stormcalm.inputs.weather.months import WHOLE_YEAR
from stormcalm.montecarlo.delay.faults import QUANTILE_RESOLUTION, Faults, fault_statistics
from stormcalm.montecarlo.estimate import MIN_BATCHES, Estimate
from stormcalm.montecarlo.lifetime.substation import Lifetimes, simulate_lifetimes
from stormcalm.studies.check import Simulation
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.lifetime import idle, windows
from stormcalm.studies.solution import MONEY, Labels, Solution, Tables
from stormcalm.studies.study import Study
from stormcalm.studies.weather_use import WeatherUse

if TYPE_CHECKING:
    import pandas as pd  # slow to load, so each table imports it when it is asked for

_MOST_LIFETIMES = 1_000_000
_QUANTILES = {"_p50": 0.5, "_p90": 0.9}
_QUANTILE_TOLERANCE = 0.03
# Taking a unit's waits as independent changes its loss by a share that is less than the faults in a wait.
_FEW_FAULTS_IN_A_WAIT = 0.01
# With more than this, P90's loss was up to 4% above a simulation's on real records, which is beyond its tolerance.
_MANY_FAULTS_IN_A_WAIT = 0.25
_ERROR_SIZES = (0.05, 0.1, 0.2, 0.5, 1)  # an error is rounded up to one of these, so a sweep repeats few warnings
_LEVEL_RANGE = (0.01, 0.99)  # within which a doubt about a percentile's chance is followed
_ROUNDING_SHARE = 1e-9  # of the output, which is too little to warn of
_ERRORS_OUT = 3  # the standard errors of a chance over which a simulated percentile is read
_LATTICE_TOLERANCE = 0.001  # of a mean that comes from a lattice of lives
_WORDS = {"": "mean", "_p50": "P50", "_p90": "P90"}


@dataclass(frozen=True, kw_only=True)
class SubstationSolution(Solution):
    scenario: SubstationScenario
    exposures: list[Exposure]
    lost: LostShare
    """The distribution of the share of a lifetime's output that is lost."""

    def tables(self, labels: Labels) -> Tables:
        return {"Results": labels.table(self.results), "Components": self.components()}

    def components(self) -> "pd.DataFrame":
        import pandas as pd

        rows = {}
        has_costs = _has_repair_costs(self.scenario)
        for name, part in self.scenario.components.items():
            own = [exposure for exposure in self.exposures if exposure.cause.component == name]
            causes = [exposure.cause for exposure in own]
            outage = causes[0].outage
            failures = sum(cause.units * cause.repairs * float(cause.failures.sum()) for cause in causes)
            rows[name] = {
                "units": part.units,
                "failures in a lifetime": failures,
                "preparation (h)": outage.preparation.mean,
                "wait (h)": outage.wait.mean,
                "repair (h)": outage.repair.mean,
                "share of output lost": max(1 - mean_capacity(own, part.intact_share).mean, 0),
            }
            if has_costs:
                rows[name][f"repair cost in a lifetime ({self.scenario.currency})"] = failures * part.repair_cost
        return pd.DataFrame.from_dict(rows, orient="index")


def _has_repair_costs(scenario: SubstationScenario) -> bool:
    return any(part.repair_cost for part in scenario.components.values())


def _exposures(scenario: SubstationScenario, weather: windows.WindowWeather | None) -> list[Exposure]:
    """Every cause of outages, with a unit's course through the run of weather if it is followed through one."""
    exposures = []
    for name, part in scenario.components.items():
        if part.window is None or weather is None:
            exposures += [Exposure(cause, None) for cause in causes_of(scenario, name, Outage.of(part, None))]
            continue
        outage = Outage.of(part, weather.wait(part.window))
        for cause in causes_of(scenario, name, outage):
            unit = None
            if weather.closed_form_site is None or not _is_one_job_at_a_time(scenario, cause):
                backlog = weather.backlog(part.window, earlier_by=outage.repair.values[0])
                unit = UnitInWeather(cause.rate, outage, backlog, weather.run.span / backlog.size)
            exposures.append(Exposure(cause, unit))
    return exposures


def _is_one_job_at_a_time(scenario: SubstationScenario, cause: Cause) -> bool:
    """Whether `cause` has the only unit that needs a window, and it fails so seldom that its waits are independent."""
    waiting_units = sum(part.units for part in scenario.components.values() if part.window)
    return waiting_units == 1 and _faults_in_a_wait(cause.rate, cause.outage) < _FEW_FAULTS_IN_A_WAIT


def _faults_in_a_wait(rate: float, outage: Outage) -> float:
    """The faults that come at `rate` [1/h] during the rest of the wait, seen from a random moment of an outage."""
    mean_square_wait = float(outage.wait.chances @ outage.wait.values**2)
    return rate * mean_square_wait / (2 * outage.mean)


def _doubts_about_waits(exposures: list[Exposure]) -> list[ResultWarning]:
    """A warning if some unit fails so often that the weather, and not chance, sets its losses."""
    causes = [exposure.cause for exposure in exposures if exposure.in_weather]
    names = dict.fromkeys(
        cause.component for cause in causes if _faults_in_a_wait(cause.rate, cause.outage) > _MANY_FAULTS_IN_A_WAIT
    )
    if not names:
        return []
    return [
        ModelWarning(
            f"The longer waits of {', '.join(names)} are not short beside the MTBF. The mean allows for that, but P50 "
            "and P90 may be off by several percent of the loss. Check them by simulation."
        )
    ]


def _percentile_errors(lost: LostShare) -> dict[str, float]:
    """About how far each percentile may be out, as a share of the lifetime's output."""
    levels = np.array(list(_QUANTILES.values()))
    doubts = lost.doubt * 2 * np.sqrt(levels * (1 - levels))  # a cumulative chance errs most at the median
    around = np.clip([levels - doubts, levels, levels + doubts], *_LEVEL_RANGE)
    low, best, high = lost.quantiles(list(around.ravel())).reshape(around.shape)
    return dict(zip(_QUANTILES, np.maximum(high - best, best - low).tolist(), strict=True))


def _doubts_about_percentiles(errors: dict[str, float], shares: dict[str, float]) -> list[ResultWarning]:
    """A warning, with a size, for each percentile whose error may pass the usual tolerance."""
    warnings: list[ResultWarning] = []
    for end, error in errors.items():
        loss = 1 - shares[end]
        if error <= _QUANTILE_TOLERANCE * loss + _ROUNDING_SHARE:
            continue
        bounds = [f"about {size:.0%} of" for size in _ERROR_SIZES if error <= size * loss]
        size = bounds[0] if bounds else "more than the whole of"
        warnings.append(
            ModelWarning(
                f"{_WORDS[end]} may be off by {size} its loss of output. The formula approximates outages that "
                "overlap, and this percentile is sensitive to that. Check it by simulation."
            )
        )
    return warnings


def _doubts_about_early_failures(exposures: list[Exposure], mean_loss: float) -> list[ResultWarning]:
    """A warning for each component whose units may fail together so early that the lattice of ages cannot see it."""
    warnings: list[ResultWarning] = []
    for cause in (exposure.cause for exposure in exposures):
        step = cause.ages[1]
        if cause.shape >= 1 or cause.outage.mean > step or cause.units * cause.capacity <= 1:
            continue
        early_pairs = math.comb(cause.units, 2) * cause.failures[:2].sum() ** 2
        unseen = early_pairs * cause.outage.mean / cause.lifetime
        if unseen > _QUANTILE_TOLERANCE * mean_loss:
            message = (
                f"Units of {cause.component} may fail together within their first {step:.0f} h, which the formula "
                f"does not resolve. The mean loss may be too low by up to {unseen:.1e} of the output."
            )
            warnings.append(ModelWarning(message))
    return warnings


def _statistics(samples: Iterator[Floats], precision: float, most: float) -> dict[str, Estimate]:
    """The mean and the percentiles of batches of values that are not negative, by the ending of their names."""
    statistics = [MEAN, *(Statistic("quantile", level) for level in _QUANTILES.values())]
    batches = (Faults(values, np.ones(values.size), None, values.size) for values in samples)
    found = fault_statistics(batches, WHOLE_YEAR[None], statistics, precision, most)
    return {
        end: Estimate(float(mean), float(stderr), found.draws)
        for end, mean, stderr in zip(_WORDS, found.mean[0], found.stderr[0], strict=True)
    }


def _simulated_costs(scenario: SubstationScenario, batches: list[Lifetimes]) -> dict[str, Estimate]:
    """The cost of repairs in simulated lifetimes, and the levelised cost of energy that it leads to."""
    costs = np.concatenate([batch.repair_cost for batch in batches])
    draws = costs.size
    # A sample without a single failure has no spread, but its mean is no surer than one repair more or less.
    one_repair = max(part.repair_cost for part in scenario.components.values()) / draws
    found = {"repair_cost": Estimate(float(costs.mean()), max(float(costs.std() / np.sqrt(draws)), one_repair), draws)}
    for end, level in _QUANTILES.items():
        # Costs take only certain values. A percentile's error is that of its chance, read back through the sample.
        reach = _ERRORS_OUT * np.sqrt(level * (1 - level) / draws)
        low, best, high = np.quantile(
            costs, np.clip([level - reach, level, level + reach], 0, 1), method="inverted_cdf"
        )
        found[f"repair_cost{end}"] = Estimate(float(best), float(max(best - low, high - best)) / _ERRORS_OUT, draws)

    economics = scenario.economics
    discounted = np.concatenate([batch.discounted_cost for batch in batches])
    yearly_cost = fixed_cost_per_year(economics) + discounted / annuity(economics)
    energy = _full_energy(scenario) * np.concatenate([batch.availability for batch in batches])
    mean_energy = max(float(energy.mean()), TINY)
    lcoe = float(yearly_cost.mean()) / mean_energy
    stderr = float(np.std(yearly_cost - lcoe * energy) / np.sqrt(draws)) / mean_energy  # that of a ratio of means
    return found | {"lcoe": Estimate(lcoe, stderr, draws)}


def _full_energy(scenario: SubstationScenario) -> float:
    """The energy [MWh/yr] that reaches the station."""
    return scenario.capacity_mw * scenario.capacity_factor * HOURS_PER_YEAR


class SubstationStudy(Study[SubstationScenario]):
    headline = "availability"
    key_results = ("availability", "availability_p50", "availability_p90", "energy_mwh_p90", "lcoe_p90")
    labels: ClassVar = {
        name + end: (f"{text}, {word}", unit)
        for name, text, unit in (
            ("availability", "availability", "1"),
            ("energy_mwh", "energy delivered", "MWh/yr"),
            ("lcoe", "levelised cost of energy", f"{MONEY}/MWh"),
            ("repair_cost", "cost of repairs in the lifetime", MONEY),
        )
        for end, word in _WORDS.items()
    }

    def no_effect(self) -> Iterator[NoEffect]:
        return idle.in_substation(self.scenario)

    def weather_use(self) -> WeatherUse | None:
        waited_for = [part.window for part in self.scenario.components.values()]
        return windows.weather_use(self.weather, self.scenario.weather, waited_for)

    def _window_weather(self) -> windows.WindowWeather | None:
        """The weather that the components wait for, if any does."""
        scenario = self.scenario
        if scenario.weather is None:
            return None
        waited_for = [part.window for part in scenario.components.values() if part.window]
        return windows.WindowWeather(self.weather.climate(scenario.weather), waited_for)

    def solve(self) -> SubstationSolution:
        scenario = self.scenario
        weather = self._window_weather()
        exposures = _exposures(scenario, weather)
        capacity = mean_capacity(exposures, min(part.intact_share for part in scenario.components.values()))
        levels = list(_QUANTILES.values())
        lost = lost_share(scenario, capacity, levels)
        serviced = scenario.service.per_year * scenario.service.hours.mean / HOURS_PER_YEAR
        shares = {"": capacity.mean * (1 - serviced)}
        shares |= zip(_QUANTILES, (1 - lost.quantiles(levels)).tolist(), strict=True)
        repairs = repair_costs(scenario, [exposure.cause for exposure in exposures])
        costs = {"": repairs.total.mean} | {end: repairs.quantile(level) for end, level in _QUANTILES.items()}

        results: dict[str, float] = {}
        for end, share in shares.items():
            energy = _full_energy(scenario) * share
            yearly_cost = fixed_cost_per_year(scenario.economics) + repairs.yearly_share * costs[end]
            results |= {
                f"availability{end}": share,
                f"energy_mwh{end}": energy,
                f"lcoe{end}": yearly_cost / energy if energy > 0 else np.inf,
                f"repair_cost{end}": costs[end],
            }

        percentile_errors = _percentile_errors(lost)
        warnings = [*weather.reservations(), *_doubts_about_waits(exposures)] if weather else []
        warnings += _doubts_about_percentiles(percentile_errors, shares)
        warnings += _doubts_about_early_failures(exposures, 1 - shares[""])
        notes = ["P90 is the cautious figure: nine lifetimes in ten do better."]
        if _has_repair_costs(scenario):
            notes.append("The LCOE at P50 or P90 pairs that percentile of the energy with the same one of repair cost.")

        has_ageing = any(part.weibull for part in scenario.components.values())
        errors = {"": _LATTICE_TOLERANCE if has_ageing else 0.0}
        if weather:
            errors[""] = windows.TOLERANCE
        errors |= dict.fromkeys(_QUANTILES, _QUANTILE_TOLERANCE + QUANTILE_RESOLUTION)
        tolerances = {f"availability{end}": error * (1 - shares[end]) for end, error in errors.items()}
        cost_error = errors[""] + _LATTICE_TOLERANCE
        tolerances |= {f"repair_cost{end}": cost_error * cost for end, cost in costs.items()}
        tolerances["lcoe"] = cost_error * results["lcoe"] if weather else 0.0
        return SubstationSolution(
            results={name: results[name] for name in self.labels},
            method="renewal equation for the mean, and sums over the count of outages for the spread",
            warnings=warnings,
            notes=notes,
            tolerances=tolerances,
            scenario=scenario,
            exposures=exposures,
            lost=lost,
        )

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        scenario, rng = self.scenario, simulation.rng
        weather = self._window_weather()
        runs = weather.simulated_runs(rng) if weather else iter(())
        most, life = simulation.histories or _MOST_LIFETIMES, scenario.economics.years * HOURS_PER_YEAR
        with_costs: list[Lifetimes] = []

        def hours_lost() -> Iterator[Floats]:
            for batch in simulate_lifetimes(scenario, runs, max(most // MIN_BATCHES, 1), rng):
                if _has_repair_costs(scenario):
                    with_costs.append(batch)
                yield (1 - batch.availability) * life

        lost = _statistics(hours_lost(), 0 if simulation.histories else simulation.precision, most)
        found = {
            f"availability{end}": Estimate(1 - hours.mean / life, hours.stderr / life, hours.draws)
            for end, hours in lost.items()
        }
        return found | _simulated_costs(scenario, with_costs) if with_costs else found

    def factors(self) -> dict[str, list[str]]:
        stages = {f"{stage} time": [f"components.*.{stage}_hours.*"] for stage in ("repair", "spare", "vessel")}
        waits = (
            {"waiting time": ["components.*.wait_hours.*"]}
            if any(p.wait_hours for p in self.scenario.components.values())
            else {}
        )
        each = {}
        for name, part in list(self.scenario.components.items())[:8]:
            life_key = "weibull.scale_years" if part.weibull else "mtbf_hours"
            each[f"MTBF of {name}"] = [f"components.{name}.{life_key}"]
            if part.common_share:
                each[f"beta factor of {name}"] = [f"components.{name}.beta_factor"]
        costs = {"repair cost": ["components.*.repair_cost"]} if _has_repair_costs(self.scenario) else {}
        return {"every MTBF": ["mtbf_factor"], **each, **stages, **waits, **costs, "service time": ["service.hours.*"]}
