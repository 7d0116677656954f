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
def wombat_run(seed: int = 1, work: str = "all") -> dict[str, float]:
    """The availability, seconds and megabytes of one ten-year run in which every failure stops its turbine.

    `work` is "all", or else "failures" or "service" to switch the other off.
    """
    output = subprocess.run([sys.executable, __file__, str(seed), work], check=True, capture_output=True, text=True)
    found: dict[str, float] = json.loads(output.stdout.splitlines()[-1])
    return found


def _run(seed: int, work: str) -> dict[str, float]:
    import yaml
    from wombat import Simulation
    from wombat.core.library import DINWOODIE

    with tempfile.TemporaryDirectory() as folder:
        library = shutil.copytree(DINWOODIE, Path(folder, "library"))
        if work == "failures":
            path = library / "turbines" / "vestas_v90_100pct_reduction.yaml"
            turbine = yaml.safe_load(path.read_text())
            turbine["turbine"]["maintenance"][0]["frequency"] = 0
            path.write_text(yaml.safe_dump(turbine))
        case = "annual_service_only" if work == "service" else "base"
        started = time.perf_counter()
        simulation = Simulation(library, f"{case}_100pct_reduction.yaml", random_seed=seed)
        simulation.run()
        return {
            "seconds": time.perf_counter() - started,
            "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
            "availability": float(simulation.metrics.time_based_availability("project", "windfarm").iloc[0, 0]),
        }


if __name__ == "__main__":
    print(json.dumps(_run(int(sys.argv[1]), sys.argv[2])))
