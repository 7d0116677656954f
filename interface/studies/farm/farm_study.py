"""What the studies of a maintenance scenario share, whichever way they find their results."""

from functools import cached_property

import numpy as np

from stormcalm.fits.farm.plan.farm import Plan, plan_of
from stormcalm.fits.farm.plan.weather import plan_history
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.fits.weather.history import History
from stormcalm.fits.weather.site import outside_range
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.reservations import InputWarning, ModelWarning, ResultWarning
from stormcalm.studies.farm import accounts
from stormcalm.studies.farm.assumed_wind import wind_limits
from stormcalm.studies.study import Study
from stormcalm.studies.weather_use import WeatherUse, turbine_warnings

MONITORING = ("detectability", "preempt", "false_positive")
# The figures are those of validation/crews.ipynb.
_WITHOUT_SEASONS = (
    "has no seasons, so no backlog builds up in winter. On six long records, yearly sites put availability from 1 "
    "point too low to 10 points too high, and lost revenue up to 40% too low; the worst were rough seas with busy "
    "crews. Use a record, or a seasonal site."
)


class FarmStudy(Study[MaintenanceScenario]):
    headline = "total_cost"

    @property
    def key_results(self) -> tuple[str, ...]:
        if self.scenario.economics is not None:
            return ("availability", "availability_p90", "farm_om_cost", "farm_om_cost_p90", "om_cost_per_kw", "lcoe")
        if self.scenario.crews is not None:
            return ("availability", "backlog", "farm_om_cost", "farm_revenue_lost", "om_cost_per_mwh")
        return ("availability", "om_cost", "revenue_lost", "om_cost_per_mwh", "monitoring_benefit")

    @cached_property
    def climate(self) -> ScenarioClimate:
        return self.weather.climate(self.scenario.weather)

    @cached_property
    def plan(self) -> Plan:
        """Under reactive maintenance."""
        return plan_of(self.scenario)

    @property
    def history(self) -> History:
        """The years of weather that the vessels and turbines meet."""
        return plan_history(self.plan, self.climate)

    def label(self, result: str) -> tuple[str, str]:
        return accounts.label(result)

    def weather_use(self) -> WeatherUse:
        scenario = self.scenario
        opened = self.weather.opened(scenario.weather)
        sails = any(category.vessel_names for category in scenario.categories.values())
        has_wind_limits = bool(wind_limits(scenario))
        return WeatherUse(scenario.weather, opened, wave_limits=sails, wind_limits=has_wind_limits, power=True)

    def doubtful_inputs(self) -> list[InputWarning]:
        return super().doubtful_inputs() + turbine_warnings(self.scenario.turbine)

    def weather_notes(self) -> list[str]:
        site = self.climate.site
        return list(self.history.notes if site is None else site.notes)

    def doubts_about_years(self) -> list[ResultWarning]:
        """Those of a record, or of limits beyond a site's range and of the years that stand in for a site."""
        site = self.climate.site
        found = list(self.history.reservations)
        if site is None:
            return found
        wave_limits = np.array([limits["hs"] for limits in self.plan.limits])
        if beyond := outside_range(site, np.unique((wave_limits / self.scenario.weather.wave_factor).round(2))):
            found.insert(0, beyond)
        if self.climate.limit_by_limit is not None and not site.seasonal and self.scenario.crews is not None:
            found.append(ModelWarning(f"Site {site.name!r} {_WITHOUT_SEASONS}"))
        return found

    def factors(self) -> dict[str, list[str]]:
        scenario = self.scenario
        in_use = dict.fromkeys(name for category in scenario.categories.values() for name in category.vessel_names)
        groups = {
            "wind and waves": ["weather.wave_factor", "weather.wind_factor"],
            **{f"limits of {name}": [f"vessels.{name}.hs", f"vessels.{name}.wind"] for name in in_use},
            "failure rate": ["failure_factor"],
            "repair time": ["categories.*.repair_hours"],
            "lead time": ["categories.*.lead_hours"],
            "distance": ["farm.distance_km"],
            "vessel speed": ["vessels.*.speed_knots"],
            "day rates": ["vessels.*.day_rate"],
        }
        if scenario.is_monitored:
            groups |= {key.replace("_", " "): [f"subsystems.*.{key}"] for key in MONITORING}
        if scenario.crews is not None:
            del groups["lead time"]
            groups |= {"technicians": ["farm.technicians"], "mobilisation time": ["vessels.*.mobilisation_days"]}
        if not scenario.vessels:
            return {name: paths for name, paths in groups.items() if not paths[0].startswith("vessels.")}
        return groups
