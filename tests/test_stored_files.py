"""Files as users stored them. Never edit those under stored/: a new format version adds a folder."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import stormcalm as sc
from stormcalm.inputs.scenarios.files import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
STORED = Path(__file__).parent / "stored"
SITES, SCENARIOS = (sorted(STORED.glob(f"*/*.{suffix}")) for suffix in ("json", "toml"))


def label(path):
    return f"{path.parent.name}/{path.name}"


def leaves(content, path=()):
    if isinstance(content, dict | list):
        for key, item in content.items() if isinstance(content, dict) else enumerate(content):
            yield from leaves(item, (*path, key))
    else:
        yield path, content


def test_every_kind_of_scenario_is_stored():
    assert {tomllib.loads(path.read_text("utf-8"))["kind"] for path in SCENARIOS} == set(KINDS)


@pytest.mark.parametrize("path", SITES, ids=label)
def test_a_stored_site_opens_whole(path, tmp_path):
    sc.save(site := sc.load_site(path), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text("utf-8")) == json.loads(path.read_text("utf-8"))
    assert 0 < sc.expected_delay(site, hs=1.5, hours=12, **site.other_limits) < 500


@pytest.mark.parametrize("path", SCENARIOS, ids=label)
def test_a_stored_scenario_opens_whole_and_runs(path, tmp_path, operator_files):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    scenario, stored = sc.load_scenario(tmp_path / path.name), tomllib.loads(path.read_text("utf-8"))
    del stored["format_version"]
    for keys, value in leaves(stored):
        assert scenario.at(keys) in (value, tmp_path / str(value)), keys
    assert sc.run(scenario).results


@pytest.mark.parametrize("path", [SITES[0], SCENARIOS[0]], ids=label)
def test_a_newer_version_is_refused(path, cli):
    Path(path.name).write_text(
        path.read_text("utf-8").replace('version": 1', 'version": 2').replace("version = 1", "version = 2")
    )
    found = cli("run" if path.suffix == ".toml" else "delay --hs 1.5 --hours 12", path.name)
    assert found.status == 2
    assert "has format version 2" in found.err and "Upgrade stormcalm" in found.err
