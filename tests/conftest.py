import json
import os
from types import SimpleNamespace

import pytest
from hypothesis import settings

os.environ.setdefault("OMP_NUM_THREADS", "1")  # the test runner already uses every core

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def record():
    from records import synthetic_record

    return synthetic_record(years=12)


@pytest.fixture(scope="session")
def site(record):
    import stormcalm as sc

    return sc.fit_site(record)


@pytest.fixture(scope="session")
def seasonal_site(record):
    import stormcalm as sc

    return sc.fit_site(record, seasonal=True)


@pytest.fixture(scope="session")
def ladder_site(record):
    """A seasonal site of monthly durations at given limits, which is also what files of version 1 hold."""
    import stormcalm as sc

    return sc.fit_site(record, seasonal=True, hs=[0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4])


@pytest.fixture(scope="session")
def shared():
    """The folder of real records."""
    from records import FOLDER

    if not FOLDER.is_dir():
        pytest.skip("needs the real records; set STORMCALM_RECORDS to their folder")
    return FOLDER


@pytest.fixture(scope="session")
def real(shared):
    from records import real_record

    return real_record


@pytest.fixture(scope="session")
def record_file(record, tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "waves.csv"
    record.isel(time=slice(6 * 8766)).to_dataframe().to_csv(path)
    return path


@pytest.fixture(scope="session")
def example_files(tmp_path_factory):
    """The folder of bundled examples. Copy it before writing there."""
    import stormcalm as sc

    folder = tmp_path_factory.mktemp("examples")
    sc.write_examples(folder)
    return folder


@pytest.fixture
def operator_files(record_file, tmp_path):
    """Synthetic onshore weather, failure log, SCADA export and layout, in the test's folder."""
    import numpy as np
    import pandas as pd
    from synthetic_farm import failure_log, scada_export

    onshore = 0.8 * pd.read_csv(record_file, index_col=0, parse_dates=True)
    onshore.to_csv(tmp_path / "onshore.csv")
    log = failure_log(onshore.resample("D").mean(), lambda days: days.wind, 40, np.random.default_rng(0))
    log.assign(turbine="T01").to_csv(tmp_path / "log.csv", index=False)
    for name, table in zip(("scada.csv", "layout.csv"), scada_export(days=10), strict=True):
        table.to_csv(tmp_path / name, index=False)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    from stormcalm.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(line, *files):
        command, *flags = line.split()
        with pytest.raises(SystemExit) as stop:
            main([command, *map(str, files), *flags])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err, json=lambda: json.loads(out))

    return run
