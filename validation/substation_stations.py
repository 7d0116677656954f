"""The errors of a substation's formula on seeded random stations, against the simulator.

Usage: python validation/substation_stations.py [STATIONS] [LIFETIMES] [FIRST_SEED]

The stations are synthetic. They mix trips of hours with outages of years, partial and spare capacity, fixed and
uncertain times, ageing, common causes and service. An error is a share of the simulated loss.
"""

import sys
import warnings

import numpy as np

import stormcalm as sc

LAYOUTS = [(1, 1), (1, 1), (1, 1), (2, 0.5), (2, 0.6), (2, 0.75), (2, 0.9), (2, 1), (3, 0.333), (3, 0.4), (3, 0.5)]
RESULTS = ("availability", "availability_p50", "availability_p90")


def random_station(seed: int) -> sc.SubstationScenario:
    """A station of one to four components, whose units are each out for up to about a tenth of the time."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    parts = {}
    for number in range(rng.integers(1, 5)):
        repair = between(4, 12_000)
        life_years = between(max(0.5, 15 * repair / 8760), 300)
        units, capacity = LAYOUTS[rng.integers(len(LAYOUTS))]
        part: dict[str, object] = {"units": units, "unit_capacity": capacity, "repair_cost": round(between(1e4, 1e7))}
        part["repair_hours"] = repair if rng.random() < 0.4 else [0.3 * repair, repair, 2 * repair]
        if rng.random() < 0.3:
            part["wait_hours"] = {"mean": repair / 2, "std": repair * between(0.1, 1)}
        if rng.random() < 0.3:
            part["weibull"] = {"shape": between(0.7, 5), "scale_years": life_years}
        else:
            part["mtbf_hours"] = life_years * 8760
        if units > 1 and rng.random() < 0.3:
            part["beta_factor"] = between(0.02, 0.3)
        parts[f"part {number}"] = part
    service = [{}, {"per_year": 1, "hours": 24}, {"per_year": 1, "hours": [8, 24, 72]}][rng.integers(3)]
    economics = {"years": int(rng.choice([10, 25, 40])), "capex": 1e8, "discount_rate": 0.07}
    return sc.SubstationScenario(
        capacity_mw=500, capacity_factor=0.45, components=parts, service=service, economics=economics
    )


def main(stations: int = 100, lifetimes: int = 40_000, first_seed: int = 0) -> None:
    """Print the errors of stations with and without a warning, and each station whose check disagrees."""
    errors: dict[bool, list[float]] = {False: [], True: []}
    beyond_chance: dict[bool, list[float]] = {False: [], True: []}
    for seed in range(first_seed, first_seed + stations):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = sc.run(random_station(seed), check=True, histories=lifetimes, rng=seed)
        warned = any(issubclass(warning.category, sc.ModelWarning) for warning in caught)
        for name in RESULTS[1:]:
            check = result.check[name]
            loss = max(1 - check["mean"], 1e-9)
            gap = abs(result.results[name] - check["mean"])
            errors[warned].append(gap / loss)
            beyond_chance[warned].append(max(gap - 2 * check["stderr"], 0) / loss)
            if beyond_chance[warned][-1] > 0.015:
                print(f"seed {seed}, {name}: {gap / loss:.1%} of a loss of {loss:.3%}, warned: {warned}")
        for name, check in result.check.items():
            if not check["agrees"]:
                print(f"seed {seed}, {name} disagrees: {result.results[name]:.6g} against {check['mean']:.6g}")
    for warned, found in errors.items():
        if found:
            median, most = np.percentile(found, [50, 95])
            print(
                f"{len(found) // 2} stations, warned: {warned}. Median {median:.2%}, 95% within {most:.2%}, "
                f"worst {max(found):.2%}, worst beyond two standard errors {max(beyond_chance[warned]):.2%}"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
