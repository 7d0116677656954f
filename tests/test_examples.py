"""The bundled examples. tests/test_docs.py runs the guides on them."""

import re
import shutil
from pathlib import Path

import pytest

import stormcalm as sc


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def test_each_file_says_that_it_is_synthetic_and_is_in_the_manual(example_files):
    page = (Path(__file__).parents[1] / "docs" / "examples.md").read_text("utf-8")
    listed = set(re.findall(r"`(\w+\.(?:csv|nc)|library)/?`", page))
    assert {path.name for path in example_files.iterdir()} == listed
    assert all(b"Synthetic" in path.read_bytes()[:500] for path in files_in(example_files))


def test_nothing_is_overwritten_and_what_is_missing_comes_back_the_same(example_files, tmp_path):
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    (tmp_path / "waves.csv").write_text("mine")
    (tmp_path / "log.csv").unlink()
    with pytest.warns(sc.InputWarning, match="were kept: waves.csv"):
        assert sc.write_examples(tmp_path) == [tmp_path / "log.csv"]
    assert (tmp_path / "waves.csv").read_text() == "mine"
    assert (tmp_path / "log.csv").read_bytes() == (example_files / "log.csv").read_bytes()


def test_a_file_is_no_folder(cli):
    Path("taken").write_text("mine")
    outcome = cli("examples taken")
    assert outcome.status == 2 and "Cannot create the folder" in outcome.err
