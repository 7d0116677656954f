"""The projects on which stormcalm is compared with WOMBAT, and shorter runs of them with some rules switched off.

A rule is switched off by editing a copy of the project's own files, which both programs then read. A quirk of
WOMBAT's is switched off in WOMBAT alone.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import yaml
from wombat_switches import (
    Switch,
    idle_boats_take_new_jobs,
    replaced_parts_fail_again,
    shifts_start_on_time,
    teams_leave_in_time,
)

Edit = Callable[[dict], None]
"""Changes a table of a YAML file in place, if it is a table of the kind that the edit is for."""


@dataclass(frozen=True)
class Case:
    folder: str
    """In WOMBAT's library."""
    config: str
    edits: tuple[Edit, ...] = ()
    years: int | None = None
    """The length of a shortened run."""
    seeds: tuple[int, ...] = (1, 2, 3)
    switches: tuple[Switch, ...] = ()
    """The quirks that are switched off in WOMBAT."""

    @contextmanager
    def copied_from(self, library: Path) -> Iterator[Path]:
        """The configuration's file, in an edited copy of the project that lasts for the block."""
        with tempfile.TemporaryDirectory() as scratch:
            project = shutil.copytree(library / self.folder, Path(scratch, "library"))
            config = project / "project" / "config" / self.config
            for edit in self.edits:
                for file in project.rglob("*.yaml"):
                    _edit_file(file, edit)
            if self.years:
                _edit_file(config, self._shorten)
            yield config

    def _shorten(self, table: dict) -> None:
        if "layout" in table:
            table["end_year"] = table["start_year"] + self.years - 1


def _edit_file(file: Path, edit: Edit) -> None:
    content = yaml.safe_load(file.read_text())
    for table in [content, *(inner for inner in content.values() if isinstance(inner, dict))]:
        edit(table)
    file.write_text(yaml.safe_dump(content, sort_keys=False))


def no_replacement_flag(table: dict) -> None:
    """Replacements become repairs of the same length and cost."""
    for failure in table.get("failures", ()):
        failure["replacement"] = False


def _without_failures_for(*codes: str) -> Edit:
    def edit(table: dict) -> None:
        for failure in table.get("failures", ()):
            if any(code in failure["service_equipment"] for code in codes):
                failure.update(scale=0, shape=0)

    return edit


no_cable_faults = _without_failures_for("CAB")
no_faults_for_charters = _without_failures_for("CAB", "LCN", "SCN")


def no_weather(table: dict) -> None:
    """Every vessel works in any waves and wind."""
    table.update({key: 99 for key in table if key.startswith(("max_windspeed", "max_waveheight"))})


PROJECTS = {
    "fixed": Case("default", "base_osw_fixed.yaml"),
    "floating": Case("default", "base_osw_floating.yaml"),
    "morro-bay-in-situ": Case("corewind", "morro_bay_in_situ.yaml"),
    "morro-bay-tow": Case("corewind", "morro_bay_tow_to_port.yaml"),
    "iea-26": Case("code_comparison/iea26", "requests_100pct_reduction.yaml"),
    "dinwoodie": Case("code_comparison/dinwoodie", "base_100pct_reduction.yaml"),
}


def _short_run(project: str, *edits: Edit, years: int = 5) -> Case:
    return replace(PROJECTS[project], edits=edits, years=years, seeds=(1,))


SHORT_RUNS = {
    "iea-26, no faults for charters": _short_run("iea-26", no_faults_for_charters),
    "iea-26, no replacement flag": _short_run("iea-26", no_replacement_flag),
    "dinwoodie, no replacement flag": _short_run("dinwoodie", no_replacement_flag),
    "floating, no cable faults": _short_run("floating", no_cable_faults, years=10),
    "floating, no cable faults or weather": _short_run("floating", no_cable_faults, no_weather, years=10),
    "morro-bay-in-situ, no cable faults": _short_run("morro-bay-in-situ", no_cable_faults),
    "morro-bay-in-situ, no cable faults or weather": _short_run("morro-bay-in-situ", no_cable_faults, no_weather),
}

_BOATS_ON_TIME = (shifts_start_on_time, teams_leave_in_time)
_EVERY_SWITCH = (replaced_parts_fail_again, *_BOATS_ON_TIME, idle_boats_take_new_jobs)
_BOATS_ALONE = SHORT_RUNS["iea-26, no faults for charters"]

SWITCHED_RUNS = {
    "dinwoodie, no quirks": replace(PROJECTS["dinwoodie"], switches=_EVERY_SWITCH),
    "iea-26, no quirks": replace(PROJECTS["iea-26"], switches=_EVERY_SWITCH, seeds=(1,)),  # it takes minutes
    "iea-26, no faults for charters, no lost hour": replace(_BOATS_ALONE, switches=(shifts_start_on_time,)),
    "iea-26, no faults for charters, no lost hour or day": replace(_BOATS_ALONE, switches=_BOATS_ON_TIME),
    "iea-26, no faults for charters, no quirks": replace(_BOATS_ALONE, switches=_EVERY_SWITCH),
}
"""Runs of WOMBAT alone. Ours are those of the same case without the switches."""
