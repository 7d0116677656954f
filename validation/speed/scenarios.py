from collections.abc import Iterator

import numpy as np
from records import real_record
from wombat_peer import wombat_run

import stormcalm as sc
from speed.timing import Ratio, peak_megabytes, seconds


def measure() -> Iterator[Ratio]:
    wombat = wombat_run()["seconds"]
    farm = sc.load_scenario("farm-n-crew-boats").replace({"weather": sc.fit_site(real_record("new-york-bight"))})
    yield Ratio(
        "One cost scenario on a fitted site / one WOMBAT run", seconds(lambda: sc.run(farm), 20), wombat, 1 / 5000
    )
    inputs = {
        "vessels.crew_boat.hs": np.linspace(1, 3, 50),
        "farm.distance_km": np.linspace(10, 150, 50),
        "failure_rate": np.linspace(4, 16, 40),
    }
    yield Ratio(
        "A sweep of 100,000 of them / one WOMBAT run", seconds(lambda: sc.sweep(farm, inputs), 2), wombat, 1 / 5
    )
    yield Ratio("The same, in memory / 1 GB", peak_megabytes(lambda: sc.sweep(farm, inputs)), 1000, 1, "MB")
