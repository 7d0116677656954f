from collections.abc import Iterator

import numpy as np
from metocean_stats.stats.general import weather_window_length
from records import real_record
from scipy.special import gammainc

import stormcalm as sc
from speed.timing import Ratio, in_turns, script, seconds


def measure() -> Iterator[Ratio]:
    rng = np.random.default_rng(0)
    shapes, means, hours = (rng.uniform(*ends, (2, 10**6)) for ends in ((0.6, 1.3), (10, 100), (0, 120)))
    calm, storm = sc.Weibull(shapes[0], means[0]), sc.Weibull(shapes[1], means[1])
    order, hazard = 1 + 1 / calm.shape, (hours[0] / calm.scale) ** calm.shape
    yield Ratio(
        "10^6 closed-form cells, all parameters different / `gammainc` on as many values",
        *in_turns(lambda: sc.event_tree_delay(calm, storm, hours[0]), lambda: gammainc(order, hazard)),
        3,
    )
    yield Ratio(
        "A script with one `event_tree_delay` / one that imports `scipy.special`",
        *in_turns(
            script("import stormcalm as sc; sc.event_tree_delay(sc.Weibull(0.8, 60), sc.Weibull(0.9, 25), 12)"),
            script("import scipy.special"),
        ),
        1.5,
    )

    record = real_record("new-york-bight")
    series, grid = record["hs"].to_series(), (np.linspace(1, 3, 50), np.arange(1, 101))
    one_cell = seconds(lambda: weather_window_length(series, 1.5, 24, 1), 3)
    yield Ratio(
        "50 x 100 exact table / one metocean-stats cell", seconds(lambda: sc.delay_table(record, *grid)), one_cell, 0.5
    )
    fresh = [sc.fit_site(record, seasonal=True) for _ in range(3)]
    yield Ratio(
        "50 x 100 table from a seasonal site / one metocean-stats cell",
        seconds(lambda: sc.delay_table(fresh.pop(), *grid), 3),
        one_cell,
        1,
    )

    site, draws = sc.site_from_durations({1: (sc.Weibull(0.8, 60), sc.Weibull(0.9, 25))}), 10**7
    yield Ratio(
        "Monte Carlo of 10^7 draws / NumPy drawing as many Weibull values",
        seconds(lambda: sc.simulate_delay(site, 1, 12, rng=0, precision=0, max_draws=draws), 3),
        seconds(lambda: rng.weibull(0.8, draws), 3),
        None,
    )
