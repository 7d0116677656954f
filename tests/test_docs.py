import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic_farm import failure_log, scada_export

from stormcalm.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def write_operator_files(record_file, page):
    onshore = 0.8 * pd.read_csv(record_file, index_col=0, parse_dates=True)
    onshore.to_csv("onshore.csv")
    log = failure_log(onshore.resample("D").mean(), lambda days: days.wind, 40, np.random.default_rng(0))
    log.assign(turbine="T01").to_csv("log.csv", index=False)
    for name, table in zip(("scada.csv", "layout.csv"), scada_export(days=10), strict=True):
        table.to_csv(name, index=False)
    for sheet in re.findall(r"^```text\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        Path("sheet.csv").write_text(sheet)


@pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_examples_run(page, record_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(record_file, "waves.csv")
    if page.stem in ("failure-rates", "scada"):
        write_operator_files(record_file, page.read_text("utf-8"))
    names = {}
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        for line in re.findall(r"^stormcalm (.*)", code, re.MULTILINE):
            with pytest.raises(SystemExit) as stop:
                main(shlex.split(line, comments=True))
            assert stop.value.code == 0, line
