"""The latest weather serves the next run only while its file is unchanged."""

import numpy as np
import pandas as pd
import pytest

import stormcalm as sc
from stormcalm.inputs.ledger import files_read
from stormcalm.inputs.weather.scenario_weather import Weather
from stormcalm.weather import unchanged
from stormcalm.weather.cache import WeatherCache


def write(path, hs):
    """A synthetic record whose first time is repeated with another value, which earns a warning."""
    times = pd.date_range("2001-01-01", periods=48, freq="h")
    frame = pd.DataFrame({"time": times, "hs": hs + np.arange(48) % 3 / 4})
    pd.concat([frame.iloc[:1].assign(hs=hs + 0.25), frame]).to_csv(path, index=False)


def opened(path):
    with files_read() as files, pytest.warns(sc.ReadingWarning):
        found = WeatherCache().opened(Weather(source=path))
    assert files == [path.resolve()]
    return found


def test_an_unchanged_file_is_read_once_and_a_changed_one_again(tmp_path, monkeypatch):
    monkeypatch.setattr(unchanged, "_SETTLED_SECONDS", -np.inf)
    path = tmp_path / "sea.csv"
    write(path, 1.0)
    assert opened(path) is opened(path)
    write(path, 2.125)
    assert opened(path).content["hs"].min() == 2.125


def test_a_file_that_has_only_just_changed_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setattr(unchanged, "_SETTLED_SECONDS", np.inf)
    path = tmp_path / "sea.csv"
    write(path, 1.0)
    assert opened(path) is not opened(path)


def test_patterns_folders_and_tables_are_never_taken_to_be_unchanged(tmp_path, monkeypatch):
    monkeypatch.setattr(unchanged, "_SETTLED_SECONDS", -np.inf)
    write(tmp_path / "sea.csv", 1.0)
    for source in (tmp_path / "*.csv", tmp_path, pd.DataFrame({"hs": [1.0]})):
        assert unchanged.state_of([source]) is None
