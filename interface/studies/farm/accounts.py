"""From a turbine's yearly totals to every figure that is reported (the rows of Yu's Table 17, and more)."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.inputs.numbers import HOURS_PER_YEAR
from stormcalm.studies.solution import MONEY, Tables

MONITORED = "monitored_"
PREFIXES = {Strategy.REACTIVE: "", Strategy.CONDITION_BASED: MONITORED}
"""What the names of each strategy's results begin with."""
QUEUES = {
    "backlog": ("turbines awaiting repair", "turbines"),
    "scheduled_backlog": ("scheduled jobs waiting", "jobs"),
    "scheduled_done": ("share of scheduled work done", "1"),
    "technician_use": ("share of days that technicians sail", "1"),
    "crew_load": ("work over what the weather lets crews do", "1"),
    "vessel_use": ("use of the vessel", "1"),
    "charters_per_year": ("charters", "1/yr"),
}
"""The results that only a farm with limited crews has."""
_OF_A_LIFE = {
    "om_cost_per_kw": ("O&M cost per kW", f"{MONEY}/kW/yr"),
    "om_present_value": ("present value of O&M", MONEY),
    "lcoe": ("levelised cost of energy", f"{MONEY}/MWh"),
    "cost_by_vessel": ("cost of the vessel", f"{MONEY}/yr"),
    "cost_by_kind": ("O&M cost by kind", f"{MONEY}/yr"),
    "downtime_by_cause": ("availability lost by cause", "1"),
}
_OPERATION = {
    "availability": ("availability", "1"),
    "energy_availability": ("energy availability", "1"),
    "downtime_days": ("downtime", "days/yr"),
    "capacity_factor": ("capacity factor", "1"),
    "mean_power_mw": ("mean power", "MW"),
}
_ENERGY = {
    "gross_energy_mwh": "energy before downtime",
    "energy_lost_mwh": "energy lost",
    "energy_mwh": "energy generated",
}
_COSTS = {
    "revenue": "revenue",
    "vessel_cost": "vessel cost",
    "wage_cost": "wage cost",
    "component_cost": "component cost",
    "maintenance_cost": "maintenance cost: the three above",
    "technician_cost": "standing technicians",
    "monitoring_cost": "condition monitoring",
    "port_cost": "port fees",
    "fixed_cost": "fixed costs",
    "om_cost": "O&M cost",
    "revenue_lost": "revenue lost",
    "total_cost": "O&M cost with revenue lost",
}
_CHECKED = (
    "downtime_days",
    "availability",
    "energy_lost_mwh",
    "vessel_cost",
    "wage_cost",
    "component_cost",
    "om_cost",
    "total_cost",
)
_NO_ENERGY = 1e-6
"""Output under this share of the gross is rounding error, so costs per MWh are infinite."""


def strategies_of(scenario: MaintenanceScenario) -> list[Strategy]:
    return list(Strategy) if scenario.is_monitored else [Strategy.REACTIVE]


def titled(title: str, strategy: Strategy, compared: Collection[Strategy]) -> str:
    """A table's title, which names its strategy if there is more than one."""
    return f"{title}, {strategy}" if len(compared) > 1 else title


def figures(scenario: MaintenanceScenario, totals: Mapping[Strategy, Mapping[str, Any]]) -> dict[str, Any]:
    """Every result, from each strategy's yearly totals for one turbine. These are numbers, or a sweep's arrays."""
    results = {
        PREFIXES[strategy] + name: value
        for strategy in totals
        for name, value in strategy_figures(scenario, totals[strategy], strategy).items()
    }
    if Strategy.CONDITION_BASED in totals:
        results["monitoring_benefit"] = results["total_cost"] - results[MONITORED + "total_cost"]
    return results


def checked(results: Mapping[str, Any]) -> dict[str, Any]:
    """The results that a simulation checks."""
    names = [prefix + name for prefix in PREFIXES.values() for name in _CHECKED]
    names.append("monitoring_benefit")
    return {name: results[name] for name in names if name in results}


def strategy_figures(scenario: MaintenanceScenario, totals: Mapping[str, Any], strategy: Strategy) -> dict[str, Any]:
    """One strategy's results. The totals may also hold the costs of the port, of technicians and of a life."""
    prices, farm = scenario.prices, scenario.farm
    gross = totals["gross_energy_mwh"]
    lost = np.clip(totals["energy_lost_mwh"], 0, gross)
    energy = gross - lost
    costs = {name: totals[name] for name in ("vessel_cost", "wage_cost", "component_cost")}
    costs["maintenance_cost"] = sum(costs.values())
    one_shift = prices.technician_per_year * farm.technicians / farm.turbines
    costs["technician_cost"] = totals.get("technician_cost", one_shift)
    costs["monitoring_cost"] = prices.monitoring_per_year if strategy is Strategy.CONDITION_BASED else 0.0
    further = {name: totals[name] for name in ("port_cost", "fixed_cost") if name in totals}
    costs |= further
    standing = costs["technician_cost"], costs["monitoring_cost"], *further.values()
    costs["om_cost"] = sum(standing, start=costs["maintenance_cost"])
    costs["revenue_lost"] = lost * prices.energy_per_mwh
    costs["total_cost"] = costs["om_cost"] + costs["revenue_lost"]
    amounts = {"gross_energy_mwh": gross, "energy_lost_mwh": lost, "energy_mwh": energy}
    amounts |= {"revenue": energy * prices.energy_per_mwh, **costs}
    # Added downtimes may exceed the year. They are reported as they are, but no share can follow them below zero.
    availability = np.clip(1 - totals["downtime_hours"] / HOURS_PER_YEAR, 0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        sold = np.where(energy > _NO_ENERGY * gross, energy, 0)
        return {
            "availability": availability,
            "energy_availability": np.where(gross > 0, np.divide(energy, gross), availability),
            "downtime_days": totals["downtime_hours"] / 24,
            "capacity_factor": energy / HOURS_PER_YEAR / scenario.turbine.rated_mw,
            "mean_power_mw": energy / HOURS_PER_YEAR,
            **amounts,
            **{f"farm_{name}": amount * farm.turbines for name, amount in amounts.items()},
            **{f"{name}_per_mwh": np.where(cost == 0, 0, cost / sold) for name, cost in costs.items()},
        }


@cache
def label(result: str) -> tuple[str, str]:
    if result == "monitoring_benefit":
        return "net benefit of monitoring per turbine", f"{MONEY}/yr"
    if result.endswith(("_p50", "_p90")):
        of_mean, _, percentile = result.rpartition("_")
        text, unit = label(of_mean)
        return f"{text}, {percentile.upper()}", unit
    name = result.removeprefix(MONITORED)
    suffix = f", {Strategy.CONDITION_BASED}" if result.startswith(MONITORED) else ""
    in_full = _OPERATION | QUEUES | _OF_A_LIFE
    if name in in_full:
        text, unit = in_full[name]
        return text + suffix, unit
    base = name.removeprefix("farm_").removesuffix("_per_mwh")
    text = (_ENERGY | _COSTS)[base].split(":")[0]
    if name.endswith("_per_mwh"):
        return text + suffix, f"{MONEY}/MWh"
    scope = " of the farm" if name.startswith("farm_") else " per turbine"
    return text + scope + suffix, "MWh/yr" if base in _ENERGY else f"{MONEY}/yr"


def summary_tables(scenario: MaintenanceScenario, results: Mapping[str, Any]) -> Tables:
    import pandas as pd  # slow to load, and a sweep needs no tables

    reactive, monitored = map(str, Strategy)

    def table(rows: Mapping[str, str]) -> pd.DataFrame:
        frame = pd.DataFrame({reactive: [results[name] for name in rows]}, list(rows.values()))
        if "monitoring_benefit" in results:
            frame[monitored] = [results[MONITORED + name] for name in rows]
            frame["change"] = frame[monitored] - frame[reactive]
        return frame

    money = scenario.currency
    costs = {name: text for name, text in _COSTS.items() if name in results}
    if "monitoring_benefit" not in results:
        del costs["monitoring_cost"]
    amounts = {name: f"{text} (MWh)" for name, text in _ENERGY.items()} | {
        name: f"{text} ({money})" for name, text in costs.items()
    }
    operation = {name: text if unit == "1" else f"{text} ({unit})" for name, (text, unit) in _OPERATION.items()}
    return {
        "Per turbine and year": table(operation | amounts),
        "Per farm and year": table({f"farm_{name}": text for name, text in amounts.items()}),
        "Per MWh generated": table({f"{name}_per_mwh": amounts[name] for name in costs if name != "revenue"}),
    }
