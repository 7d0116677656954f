"""A turbine's lifetime under uncertain reliability data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from scipy.special import ndtr

from stormcalm.analytic.lifetime.turbine import cost_per_failure, lifetime_figures
from stormcalm.analytic.weather.energy import power_below
from stormcalm.fits.lifetime.reliability import Choice, CostCurves
from stormcalm.fits.weather.arma import ArmaWind
from stormcalm.fits.weather.climate import hub_wind
from stormcalm.fits.weather.distributions import Weibull
from stormcalm.fits.weather.history import History
from stormcalm.inputs.lifetime.turbine import UNCERTAIN, TurbineScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR
from stormcalm.inputs.reservations import InputWarning
from stormcalm.inputs.weather.scenario_weather import HUB_WIND
from stormcalm.montecarlo.estimate import MIN_BATCHES, Estimate
from stormcalm.studies.check import Simulation
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.lifetime import idle
from stormcalm.studies.solution import MONEY, Labels, Solution, Tables
from stormcalm.studies.study import Study
from stormcalm.studies.weather_use import WeatherUse, turbine_warnings

if TYPE_CHECKING:
    import pandas as pd  # slow to load, so each table imports it when it is asked for

_MOST_LIFETIMES = 1_000_000
_Z_95 = 1.96
_COMPARED = (
    "availability",
    "availability_cv",
    "availability_lifetime_cv",
    "energy_mwh",
    "failure_cost",
    "failure_cost_cv",
    "lcoe",
    "lcoe_cv",
)


@dataclass(frozen=True, kw_only=True)
class TurbineSolution(Solution):
    scenario: TurbineScenario
    curves: CostCurves
    gross_mwh: float

    def tables(self, labels: Labels) -> Tables:
        import pandas as pd

        return {
            "Results": labels.table(self.results),
            "Every choice of data": self.every_choice(),
            "Chance of each database": self._chances(),
            "Cost of one failure": pd.DataFrame({"value": cost_per_failure(self.scenario, self.curves)}),
        }

    def every_choice(self) -> "pd.DataFrame":
        """The results for each pair of databases that all components have, and for uncertain data."""
        import pandas as pd

        cases = {
            (rates, downtimes): lifetime_figures(self.scenario, self.curves, self.gross_mwh, rates, downtimes)
            for rates in self._choices("failure_rate")
            for downtimes in self._choices("downtime_hours")
        }
        table = pd.DataFrame(cases).T[list(_COMPARED)].rename_axis(["failure rates", "downtimes"])
        return table.rename(columns=lambda key: key.replace("_", " "))

    def _choices(self, key: str) -> list[str]:
        first, *others = (getattr(part, key) for part in self.scenario.components.values())
        return [*(name for name in first if all(name in databases for databases in others)), UNCERTAIN]

    def _chances(self) -> "pd.DataFrame":
        import pandas as pd

        chances = {
            name: {
                f"{label}: {database}": chance
                for key, label in (("failure_rate", "rate"), ("downtime_hours", "downtime"))
                for database, chance in zip(getattr(part, key), Choice.of(part, key).chances, strict=True)
            }
            for name, part in self.scenario.components.items()
        }
        return pd.DataFrame(chances).T


class TurbineStudy(Study[TurbineScenario]):
    headline = "lcoe"
    key_results = ("availability", "availability_cv", "energy_mwh", "failure_cost", "lcoe")
    labels: ClassVar = {
        "availability": ("availability", "1"),
        "availability_cv": ("CV of availability from uncertain data", "1"),
        "availability_lifetime_cv": ("CV of availability from chance in a lifetime", "1"),
        "energy_availability": ("energy availability", "1"),
        "gross_energy_mwh": ("energy before downtime", "MWh/yr"),
        "energy_mwh": ("energy generated", "MWh/yr"),
        "failure_cost": ("failure cost over the lifetime", MONEY),
        "failure_cost_cv": ("CV of failure cost from uncertain data", "1"),
        "failure_cost_lifetime_cv": ("CV of failure cost from chance in a lifetime", "1"),
        "lcoe": ("levelised cost of energy", f"{MONEY}/MWh"),
        "lcoe_cv": ("CV of LCOE from uncertain data", "1"),
    }

    @cached_property
    def curves(self) -> CostCurves:
        return CostCurves.of(self.scenario)

    @cached_property
    def wind(self) -> Weibull | History:
        """At the hub: its distribution, or its whole years."""
        scenario = self.scenario
        if scenario.weather is None:
            assert scenario.wind is not None
            return Weibull(scenario.wind.shape, scale=scenario.wind.scale)
        climate = self.weather.climate(scenario.weather)
        if climate.limit_by_limit is not None:
            return hub_wind(climate.limit_by_limit, scenario.weather)
        return climate.history([HUB_WIND])

    @cached_property
    def gross_mwh(self) -> float:
        turbine, wind = self.scenario.turbine, self.wind
        if isinstance(wind, Weibull):
            return float(power_below(turbine, wind) * HOURS_PER_YEAR)
        hourly_power = wind.hourly_mean(turbine.power(wind.values[HUB_WIND]))
        return float(hourly_power.mean() * HOURS_PER_YEAR)

    def no_effect(self) -> Iterator[NoEffect]:
        return idle.in_turbine_scenario(self.scenario)

    def weather_use(self) -> WeatherUse | None:
        weather = self.scenario.weather
        if weather is None:
            return None
        return WeatherUse(weather, self.weather.opened(weather), wave_limits=False, wind_limits=False, power=True)

    def doubtful_inputs(self) -> list[InputWarning]:
        return super().doubtful_inputs() + turbine_warnings(self.scenario.turbine) + self._rule_warnings()

    def _rule_warnings(self) -> list[InputWarning]:
        settings = self.scenario.failure_cost
        falling = settings.falling_rules()
        if settings.method == "fixed" or not falling:
            return []
        before, after = (f"a {downtime} downtime with a {price} component cost" for downtime, price in falling[0])
        return [
            InputWarning(
                f"failure_cost.rules make {after} cheaper than {before}, so a longer stop or a dearer component may "
                "cost less. Check the rules, and the values of their levels."
            )
        ]

    def _cost_notes(self, failure_cost: float) -> list[str]:
        """How the fuzzy `failure_cost` [money] compares with the share that it lies around."""
        scenario = self.scenario
        settings = scenario.failure_cost
        if settings.method == "fixed":
            return []
        curves = CostCurves.fixed(scenario)
        fixed = lifetime_figures(scenario, curves, self.gross_mwh, scenario.failure_rates, scenario.downtimes)
        if fixed["failure_cost"] == 0:
            return []
        return [
            f"Failures cost {failure_cost / fixed['failure_cost']:.2f} times what a fixed {100 * settings.share:g}% of "
            f"the price would give. That share is for a mean downtime of {settings.typical_downtime_hours:g} h "
            "(failure_cost.typical_downtime_hours)."
        ]

    def solve(self) -> TurbineSolution:
        scenario = self.scenario
        results = lifetime_figures(scenario, self.curves, self.gross_mwh, scenario.failure_rates, scenario.downtimes)
        years = self.wind if isinstance(self.wind, History) else None
        return TurbineSolution(
            results=results,
            method=f"exact moments over the databases, with {scenario.failure_cost.method} failure cost",
            warnings=list(years.reservations) if years else [],
            notes=[
                "CV is the standard deviation over the mean.",
                *self._cost_notes(results["failure_cost"]),
                *(years.notes if years else ()),
            ],
            # The simulation takes each lifetime's own ratio of cost to energy; the formula, that of the means.
            tolerances={
                "lcoe": 1e-3 * results["lcoe"],
                "failure_cost_lifetime_cv": 0.005 * results["failure_cost_lifetime_cv"],
            },
            scenario=scenario,
            curves=self.curves,
            gross_mwh=self.gross_mwh,
        )

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        from stormcalm.montecarlo.lifetime.turbine import simulate_lifetimes  # scipy.signal is slow to import

        scenario, wind = self.scenario, self.wind
        if isinstance(wind, Weibull):
            own = scenario.wind
            process = ArmaWind(
                tuple(own.ar if own else ()), tuple(own.ma if own else ()), wind.isf(ndtr(-ArmaWind.scores))
            )
        else:
            process = ArmaWind.fit(wind.on_the_hour(HUB_WIND))
        pairs = max((simulation.histories or _MOST_LIFETIMES) // (2 * MIN_BATCHES), 2)
        # Eq. 15 of Dao et al.: stop on the 95% error of the energy, as a share of what the wind offered.
        stopping = replace(simulation, precision=scenario.accuracy / _Z_95)
        pooled = stopping.pool(
            simulate_lifetimes(scenario, self.curves, process, pairs, simulation.rng), _MOST_LIFETIMES
        )
        found = {name: value for name, value in pooled.items() if name in self.labels}
        is_uncertain = UNCERTAIN in (scenario.failure_rates, scenario.downtimes)
        for name in ("availability", "failure_cost", "lcoe"):
            for result, source, wanted in (
                (f"{name}_cv", "between", is_uncertain),
                (f"{name}_lifetime_cv", "within", True),
            ):
                variance, mean = pooled[f"{name} {source}"], pooled[name].mean
                if wanted and result in self.labels and variance.mean > 4 * variance.stderr:
                    cv = variance.mean**0.5 / mean
                    found[result] = Estimate(
                        cv,
                        cv * np.hypot(variance.stderr / variance.mean / 2, pooled[name].stderr / mean),
                        variance.draws,
                    )
        return {name: found[name] for name in self.labels if name in found}

    def factors(self) -> dict[str, list[str]]:
        return {
            "failure rates": ["components.*.failure_rate.*"],
            "downtimes": ["components.*.downtime_hours.*"],
            "component costs": ["components.*.cost"],
            "wind speed": ["wind.scale" if self.scenario.wind else "weather.wind_factor"],
            "capital cost": ["economics.capex"],
            "fixed running cost": ["economics.opex_per_year"],
            "discount rate": ["economics.discount_rate"],
        }
