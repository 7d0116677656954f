"""WOMBAT's Dinwoodie case, run in a process and a folder of its own."""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path


@cache
def wombat_run(case: str = "base", seed: int = 1) -> dict[str, float]:
    """The availability, seconds and megabytes of one ten-year run in which every failure stops its turbine."""
    output = subprocess.run([sys.executable, __file__, case, str(seed)], check=True, capture_output=True, text=True)
    found: dict[str, float] = json.loads(output.stdout.splitlines()[-1])
    return found


def _run(case: str, seed: int) -> dict[str, float]:
    from wombat import Simulation
    from wombat.core.library import DINWOODIE

    with tempfile.TemporaryDirectory() as folder:
        library = shutil.copytree(DINWOODIE, Path(folder, "library"))
        started = time.perf_counter()
        simulation = Simulation(library, f"{case}_100pct_reduction.yaml", random_seed=seed)
        simulation.run()
        return {
            "seconds": time.perf_counter() - started,
            "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
            "availability": float(simulation.metrics.time_based_availability("project", "windfarm").iloc[0, 0]),
        }


if __name__ == "__main__":
    print(json.dumps(_run(sys.argv[1], int(sys.argv[2]))))
