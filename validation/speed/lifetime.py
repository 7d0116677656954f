from collections.abc import Iterator
from functools import partial

import numpy as np
from wombat_peer import wombat_run

import stormcalm as sc
from speed.timing import Ratio, peak_megabytes, seconds

_LIFETIMES = 167_004


def measure() -> Iterator[Ratio]:
    for case in ("direct-drive-10mw", "substation", "cable-string", "cable-ring", "cable-cluster"):
        yield Ratio(f"`{case}` / one WOMBAT run", seconds(partial(sc.run, case)), wombat_run()["seconds"], 1 / 1000)

    turbine = sc.load_scenario("direct-drive-10mw")
    chances = sc.run(turbine).tables["Chance of each database"]
    failures = turbine.economics.years * sum(
        rate * chances[f"rate: {database}"][name]
        for name, part in turbine.components.items()
        for database, rate in part.failure_rate.items()
    )
    draws = partial(np.random.default_rng(0).exponential, size=(2, int(_LIFETIMES * failures)))
    simulate = partial(sc.run, turbine, check=True, histories=_LIFETIMES, rng=0)
    yield Ratio("167,004 turbine lifetimes / drawing their times", seconds(simulate, 2), seconds(draws), 50)
    yield Ratio("The same, in memory / 1 GB", peak_megabytes(simulate), 1000, 1, "MB")
