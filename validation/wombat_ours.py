"""stormcalm's figures for WOMBAT's projects. Run this file to store them, for use where WOMBAT's library is absent."""

import json
import warnings
from pathlib import Path

from records import wombat_library
from wombat_cases import PROJECTS, SHORT_RUNS, Case
from wombat_figures import HOURS_PER_YEAR

import stormcalm as sc

STORE = Path(__file__).with_suffix(".json")
LIVES = 200

_TRACED_FAULTS = (
    "generator_remote_reset",
    "generator_manual_reset",
    "generator_minor_repair",
    "generator_major_repair",
    "substation_transformer_small_transformer_repair",
)
"""Those of IEA 26 whose waits the notebook compares."""


def our_figures(lives: int = LIVES) -> dict[str, dict]:
    """By the name of each case: fresh figures if WOMBAT's library is there, and otherwise the stored ones."""
    library = wombat_library()
    if library is None:
        return json.loads(STORE.read_text())
    return {name: _simulated(case, library, lives) for name, case in (PROJECTS | SHORT_RUNS).items()}


def _simulated(case: Case, library: Path, lives: int) -> dict[str, object]:
    with case.copied_from(library) as config:
        farm = sc.load_scenario(config)
        result = sc.run(farm, method="simulation", histories=lives, rng=0)
    found = result.results
    of_each_life = result.histories.mean("year")
    jobs = result.tables["By category"]
    faults = jobs.loc[[name for name in _TRACED_FAULTS if name in jobs.index]]
    return {
        "availability": found["availability"],
        "om_cost": found["farm_om_cost"],
        "availability_scatter": float(of_each_life["availability"].std()),
        "cost_by_kind": {
            "parts": found["farm_component_cost"],
            "port and fixed": found.get("farm_port_cost", 0) + found["farm_fixed_cost"],
        },
        "cost_by_vessel": dict(found["cost_by_vessel"]),
        "jobs_a_year": jobs["jobs a year"].sum(),
        "hours_until_done": (HOURS_PER_YEAR * faults["jobs waiting"] / faults["jobs a year"]).to_dict(),  # Little's law
    }


if __name__ == "__main__":
    if wombat_library() is None:
        raise SystemExit("This needs WOMBAT's library. Install wombat, or set STORMCALM_WOMBAT_LIBRARY to its folder.")
    warnings.simplefilter("ignore", sc.ResultWarning)
    rounded = json.loads(json.dumps(our_figures()), parse_float=lambda number: float(f"{float(number):.6g}"))
    STORE.write_text(json.dumps(rounded, indent=1) + "\n")
