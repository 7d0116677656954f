import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import stormcalm as sc
from speed.timing import Ratio, in_turns, peak_megabytes, seconds


def _synthetic_file(folder: str, rows: int) -> Path:
    rng, path = np.random.default_rng(0), Path(folder, f"{rows}.csv")
    columns = {"hs": rng.weibull(1.5, rows).round(3), "wind": (9 * rng.weibull(2, rows)).round(2)}
    pd.DataFrame(columns, pd.date_range("1950-01-01", periods=rows, freq="10min", name="time")).to_csv(path)
    return path


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_synthetic_file(folder, rows) for rows in (400_000, 4_000_000))
        ours, pandas = in_turns(lambda: sc.read_record(small), lambda: pd.read_csv(small, parse_dates=["time"]))
        yield Ratio("Reading 400,000 rows / `pandas.read_csv` with dates", ours, pandas, 2)
        yield Ratio(
            "Reading 4,000,000 rows / ten times 400,000", seconds(lambda: sc.read_record(large), 2), 10 * ours, 1.5
        )
        peaks = [peak_megabytes(partial(sc.read_record, path)) for path in (large, small)]
        yield Ratio("The same, in memory", peaks[0], 10 * peaks[1], 1.5, "MB")
