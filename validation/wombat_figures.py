"""Run WOMBAT on a copy of its own library, and store its figures in wombat_figures.json.

Run this file with a Python that has WOMBAT 0.13.5. It goes seed by seed, saves after each run and skips the runs that
are stored, so it can be stopped and started again. Costs are a year's, without inflation.
"""

import argparse
import json
import re
import time
from contextlib import ExitStack, nullcontext
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from wombat_cases import PROJECTS, SHORT_RUNS, SWITCHED_RUNS, Case

STORE = Path(__file__).with_suffix(".json")
HOURS_PER_YEAR = 8760

_SAMPLE_HOURS = 11  # prime to 24, so that every hour of the day is seen equally often
_PORT_FEES = ("monthly lease fee", "daily use fee")


def run_wombat(config: Path, seed: int, is_timed: bool, logs: Path | None = None) -> dict[str, object]:
    """The figures of one run. WOMBAT writes into the project; its log of events is also saved as `logs`, if given.

    Most of WOMBAT's time goes into its hourly log of outputs. Only a timed run keeps that log, and any other looks at
    the outputs less often, which changes nothing that happens.
    """
    from wombat import Simulation
    from wombat.windfarm import Windfarm

    samples: list[dict[str, float]] = []

    def sample_outputs(farm):
        while True:
            outputs = {name: farm.system(name).operating_level for name in farm.system_list}
            samples.append({"env_time": farm.env.now, **outputs})
            yield farm.env.timeout(_SAMPLE_HOURS)

    started = time.process_time()
    with nullcontext() if is_timed else patch.object(Windfarm, "_log_operations", sample_outputs):
        simulation = Simulation(config.parents[2], config.name, random_seed=seed)
    simulation.env.run()
    cpu_seconds = time.process_time() - started

    events = simulation.env.load_events_log_dataframe().sort_values("env_time", kind="stable")
    if logs:
        events.to_parquet(logs)
    outputs = pd.read_csv(simulation.env.operations_log_fname, sep="|") if is_timed else pd.DataFrame(samples)
    years = simulation.env.max_run_time / HOURS_PER_YEAR
    return {
        "cpu_seconds": cpu_seconds if is_timed else None,
        "years": years,
        **_availability(simulation, outputs),
        **figures_of_log(events, years, _fixed_costs(simulation)),
    }


def figures_of_log(events: pd.DataFrame, years: float, fixed_costs: float) -> dict[str, object]:
    faults = _first_of(events, "repair request")
    return {
        **_costs(events, years, fixed_costs),
        "faults_by_year": faults.groupby(faults.env_datetime.dt.year).size().tolist(),
        "jobs": _jobs(events, years * HOURS_PER_YEAR),
        "charters": _charters(events),
        "weather_delay_hours": events.duration[events.additional.eq("weather delay")].sum() / years,
    }


def _availability(simulation, outputs: pd.DataFrame) -> dict[str, float]:
    """Time and energy availability, by WOMBAT's definitions, from each asset's share of its output through time."""
    farm = simulation.windfarm
    wind = simulation.env.weather["windspeed"].to_numpy()[outputs.env_time.to_numpy(dtype=int)]
    running = produced = possible = 0.0
    for substation, behind in farm.substation_turbine_map.items():
        for turbine in behind["turbines"]:
            share = (outputs[turbine] * outputs[substation]).to_numpy()
            power = farm.system(turbine).power(wind)
            running += (share > 0).mean()
            produced += power @ share
            possible += power.sum()
    return {
        "availability": running / len(farm.turbine_id),
        "energy_availability": produced / possible if possible else 1.0,
        "gross_energy_mwh": possible / 1000 / len(outputs) * HOURS_PER_YEAR,
    }


def _costs(events: pd.DataFrame, years: float, fixed_costs: float) -> dict[str, object]:
    is_port_fee = events.action.isin(_PORT_FEES)
    by_vessel = events[~is_port_fee].groupby("agent").equipment_cost.sum()
    by_crew = events.groupby("agent").total_labor_cost.sum()
    by_kind = {
        "vessels": by_vessel.sum() / years,
        "parts": events.materials_cost.sum() / years,
        "labour": events.total_labor_cost.sum() / years,
        "port": events.equipment_cost[is_port_fee].sum() / years,
        "fixed": fixed_costs,
    }
    return {
        "om_cost": sum(by_kind.values()),
        "cost_by_kind": by_kind,
        "cost_by_vessel": (by_vessel[by_vessel > 0] / years).to_dict(),
        "labour_by_vessel": (by_crew[by_crew > 0] / years).to_dict(),
    }


def _fixed_costs(simulation) -> float:
    from wombat.core import FixedCosts
    from wombat.core.library import load_yaml

    given = simulation.config.fixed_costs or {"operations": 0}
    if isinstance(given, str):
        given = load_yaml(simulation.library_path / "project" / "config", given)
    costs = FixedCosts.from_dict(given)
    total = sum(getattr(costs, name) for name in costs.resolution["low"])
    return total * simulation.windfarm.capacity if costs.units == "$/kw/yr" else total


def _first_of(events: pd.DataFrame, *actions: str) -> pd.DataFrame:
    """The first event of each job with one of these actions."""
    return events[events.action.isin(actions)].drop_duplicates("request_id").set_index("request_id")


def _jobs(events: pd.DataFrame, hours: float) -> dict[str, dict[str, float | None]]:
    """For each kind of job, how many were asked for, done, cancelled and lost, and for how long they were open.

    A job is lost if it is open at the end though a younger one of its kind was done, as the oldest should go first.
    """
    asked = _first_of(events, "repair request", "maintenance request")
    jobs = pd.DataFrame(
        {
            "kind": asked.part_name.fillna("") + ": " + asked.reason,
            "asked": asked.env_time,
            "done": _first_of(events, "repair complete", "maintenance complete").env_time.reindex(asked.index),
            "is_cancelled": asked.index.isin(_first_of(events, "repair canceled", "maintenance canceled").index),
        }
    )
    figures = {}
    for kind, of_kind in jobs.groupby("kind"):
        done = of_kind.dropna()
        lost = of_kind[of_kind.done.isna() & ~of_kind.is_cancelled & (of_kind.asked < done.asked.max())]
        figures[kind] = {
            "asked": len(of_kind),
            "done": len(done),
            "cancelled": int(of_kind.is_cancelled.sum()),
            "lost": len(lost),
            "mean_hours_until_done": (done.done - done.asked).mean() if len(done) else None,
            "hours_open_of_lost": (hours - lost.asked).sum(),
        }
    return figures


def _charters(events: pd.DataFrame) -> dict[str, int]:
    """How many times each vessel was mobilised."""
    arrived = events.action.eq("mobilization") & events.reason.str.contains("arrived on site")
    return {vessel: int(count) for vessel, count in events[arrived].agent.value_counts().items()}


def stored_figures() -> dict[str, dict[str, dict]]:
    """The stored runs, by project and then by seed."""
    return json.loads(STORE.read_text()) if STORE.exists() else {}


def _store(name: str, seed: int, figures: dict[str, object]) -> None:
    stored = stored_figures()
    stored.setdefault(name, {})[str(seed)] = figures
    rounded = json.loads(json.dumps(stored), parse_float=lambda number: float(f"{float(number):.6g}"))
    indented = json.dumps(rounded, indent=1)
    # A line for each innermost table or list, which keeps the file short.
    STORE.write_text(re.sub(r"[{\[][^{}\[\]]*[}\]]", lambda inner: " ".join(inner[0].split()), indented) + "\n")


def _run_those_not_stored(cases: dict[str, Case], logs: Path | None) -> None:
    from wombat.core.library import DEFAULT_LIBRARY

    runs = [(seed, name) for name, case in cases.items() for seed in case.seeds]
    for seed, name in sorted(runs, key=lambda run: run[0]):
        if str(seed) in stored_figures().get(name, {}):
            continue
        with cases[name].copied_from(DEFAULT_LIBRARY) as config, ExitStack() as switched:
            for switch in cases[name].switches:
                switched.enter_context(switch())
            is_timed = name in PROJECTS and seed == 1
            figures = run_wombat(config, seed, is_timed, logs / f"{name}-{seed}.parquet" if logs else None)
        _store(name, seed, figures)
        print(name, seed, f"{figures['availability']:.2%}", f"{figures['om_cost']:,.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=Path, help="a folder in which to keep each run's log of events")
    logs = parser.parse_args().logs
    _run_those_not_stored(PROJECTS | SHORT_RUNS | SWITCHED_RUNS, logs)


if __name__ == "__main__":
    main()
