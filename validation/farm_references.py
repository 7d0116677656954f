"""Simulates the random farms once, and stores their results, so that the formula can be scored without simulating.

python validation/farm_references.py [--first 3000] [--count 200] [--file FILE]

A farm that the file already holds is passed over, unless its scenario has changed. The file holds two sets of farms.
Those from seed 1000 have been used to develop the formula, so a report on it takes those from 3000.
"""

import argparse
import hashlib
import json
import warnings
from pathlib import Path
from typing import Any

from random_farms import FIRST_REPORT_SEED, RandomFarm

import stormcalm as sc

STORED = Path(__file__).with_name("farm_references.jsonl")
DEVELOPMENT_SEEDS = range(1000, FIRST_REPORT_SEED)
REPORT_SEEDS = range(FIRST_REPORT_SEED, FIRST_REPORT_SEED + 200)
FEWEST_LIVES = 300
"""With these, the simulator's P90 less P50 is itself uncertain by about 8%."""
_MOST_LIVES = 2000
_JOBS = 2_000_000  # in all lives together, which sets how many a small farm gets
_JOBS_OF_A_TURBINE = 9  # in a year, roughly
_KEPT = (
    *("availability", "availability_p50", "availability_p90", "energy_availability"),
    *("farm_om_cost", "farm_om_cost_p50", "farm_om_cost_p90", "monitored_availability", "monitored_farm_om_cost"),
)

Reference = dict[str, Any]


def fingerprint(farm: RandomFarm) -> str:
    text = json.dumps([farm.sea, farm.is_site, farm.keys], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def read_references(file: Path = STORED, seeds: range | None = None) -> dict[int, Reference]:
    """By seed, for the farms that are still as they were when simulated. `seeds` picks some of them."""
    rows = map(json.loads, file.read_text().splitlines()) if file.exists() else ()
    wanted = (row for row in rows if seeds is None or row["seed"] in seeds)
    return {row["seed"]: row for row in wanted if row["farm"] == fingerprint(RandomFarm(row["seed"]))}


def simulate(farm: RandomFarm) -> sc.Result:
    years = farm.keys.get("economics", {}).get("years", 12)
    lives = min(max(_JOBS // (_JOBS_OF_A_TURBINE * farm.turbines * years), FEWEST_LIVES), _MOST_LIVES)
    with warnings.catch_warnings(action="ignore", category=sc.ResultWarning):
        return sc.run(farm.scenario(), method="simulation", histories=lives, rng=farm.seed)


def reference_of(farm: RandomFarm, result: sc.Result) -> Reference:
    """Each result is stored with its standard error."""
    found = {
        name: [float(f"{result.results[name]:.6g}"), float(f"{result.stderr[name]:.2g}")]
        for name in _KEPT
        if name in result.results
    }
    return {"seed": farm.seed, "farm": fingerprint(farm), "lives": result.histories.sizes["life"]} | found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=REPORT_SEEDS.start)
    parser.add_argument("--count", type=int, default=len(REPORT_SEEDS))
    parser.add_argument("--file", type=Path, default=STORED)
    options = parser.parse_args()
    stored = read_references(options.file)
    for seed in range(options.first, options.first + options.count):
        if seed not in stored:
            farm = RandomFarm(seed)
            line = json.dumps(reference_of(farm, simulate(farm)), separators=(",", ":"))
            with options.file.open("a") as file:
                print(line, file=file)


if __name__ == "__main__":
    main()
