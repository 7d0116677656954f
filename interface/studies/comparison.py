"""Scenarios of one kind, side by side."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.files import PathLike
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.files import as_scenario
from stormcalm.labels import distinct
from stormcalm.montecarlo.estimate import Seed
from stormcalm.progress import track
from stormcalm.studies.approach import Approach, Method
from stormcalm.studies.kinds import has_fallen_back, shared_approach, study_of
from stormcalm.studies.many import Solved, as_dataset, with_review
from stormcalm.studies.sweep import MAX_SOLVED_SINGLY, refuse_many
from stormcalm.studies.variations import input_warnings
from stormcalm.weather.cache import WeatherCache


def compare(
    scenarios: Sequence[Scenario | PathLike] | Mapping[str, Scenario | PathLike],
    *,
    method: Method | None = None,
    histories: int | None = None,
    workers: int = 1,
    rng: Seed = None,
) -> xr.Dataset:
    """The results of several scenarios of one kind, side by side.

    Parameters
    ----------
    scenarios
        Each a `Scenario`, a TOML file or the name of a bundled case, all in one currency. A dict names them.
        Files whose scenarios share a name go by the file's name, and other repeats are numbered.
    method, histories, workers, rng
        As in `run`. If any scenario is simulated, all are, with the same seed and the same number of lives.

    Returns
    -------
    xarray.Dataset
        A variable for each numerical result, over `scenario`.

    Examples
    --------
    >>> import stormcalm as sc
    >>> table = sc.compare(["cable-string", "cable-ring"])
    >>> table["energy_lost_mwh"].idxmin().item()
    'cable-ring'
    """
    if isinstance(scenarios, str) or not isinstance(scenarios, Sequence | Mapping) or not scenarios:
        raise InputError("Give a list or a dict of scenarios to compare.")
    refuse_many(len(scenarios), MAX_SOLVED_SINGLY)
    sources = list(scenarios.values() if isinstance(scenarios, Mapping) else scenarios)
    loaded = [as_scenario(source) for source in sources]
    if len({(scenario.kind, scenario.currency) for scenario in loaded}) > 1:
        raise InputError("Only scenarios of one kind and one currency can be compared.")
    names = list(scenarios) if isinstance(scenarios, Mapping) else telling_names(sources, loaded)

    weather = WeatherCache()
    asked = Approach.from_arguments(method, histories, workers, rng)
    approach = shared_approach(loaded, weather, asked, by_trying=False)
    studies = [study_of(scenario, weather, approach) for scenario in loaded]
    if any(has_fallen_back(study, approach) for study in studies):
        approach = shared_approach(loaded, weather, asked)
        studies = [study_of(scenario, weather, approach) for scenario in loaded]
    solved = [Solved.of(study.solve()) for study in track(studies, "Comparing")]
    table = as_dataset(studies[0], solved, {"scenario": len(names)})
    warnings = [
        warning.about(name)
        for name, study in zip(names, studies, strict=True)
        for warning in input_warnings([study], study.idle_inputs())
    ]
    table = with_review(table, studies, warnings)
    return table.assign_coords(scenario=names).assign_attrs(study="comparison", name=", ".join(map(str, names)))


def telling_names(sources: Sequence[Scenario | PathLike], loaded: Sequence[Scenario]) -> list[str]:
    """Each scenario's own name, or where that is shared its file's stem, or else its file's path, or else a number."""
    names = [scenario.name for scenario in loaded]
    files = [None if isinstance(source, Scenario) else Path(os.fspath(source)) for source in sources]
    for with_folder in (False, True):
        counts = Counter(names)
        for position, file in enumerate(files):
            if file is not None and counts[names[position]] > 1:
                names[position] = file.with_suffix("").as_posix() if with_folder else file.stem
    return distinct(names)
