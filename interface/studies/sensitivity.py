"""How a scenario's results respond to one input at a time."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.files import PathLike
from stormcalm.inputs.numbers import as_floats
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.files import as_scenario
from stormcalm.inputs.scenarios.paths import path_text
from stormcalm.montecarlo.estimate import Seed
from stormcalm.progress import track
from stormcalm.studies.approach import FORMULA, Approach, Method
from stormcalm.studies.kinds import has_fallen_back, shared_approach, study_of
from stormcalm.studies.many import IMPOSSIBLE, Solved, as_dataset, with_review
from stormcalm.studies.study import Study
from stormcalm.studies.sweep import MAX_SOLVED_SINGLY, refuse_many
from stormcalm.studies.variations import input_warnings, moves_a_result, why_idle

_DECIMALS = 12  # makes 1.5 * 1.1 the 1.65 that was meant

Inputs: TypeAlias = Sequence[str] | Mapping[str, str | Sequence[str]]


def sensitivity(
    scenario: Scenario | PathLike,
    inputs: Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    changes: ArrayLike = (-0.5, -0.25, -0.1, 0.1, 0.25, 0.5),
    *,
    method: Method | None = None,
    histories: int | None = None,
    workers: int = 1,
    rng: Seed = None,
) -> xr.Dataset:
    """Every result of a scenario over (`input`, `change`), with one input at a time multiplied by 1 + change.

    Parameters
    ----------
    scenario
        A `Scenario`, a TOML file, or the name of a bundled case.
    inputs
        Paths, as in `Scenario.replace`, or named groups of paths that change together. Each kind of scenario has
        its own default.
    changes
        Fractions from -1 upwards, where 0.2 adds 20%. No change is always among them.
    method, histories, workers, rng
        As in `run`. If any scenario is simulated, all are, with the same seed and the same number of lives.

    Returns
    -------
    xarray.Dataset
        A variable for each numerical result. Where a change makes the scenario impossible, it is NaN.
        An input that you name, and that moves no result, earns an `InputWarning`.

    Examples
    --------
    >>> import stormcalm as sc
    >>> table = sc.sensitivity("cable-string", ["failures_per_km_day"], [-0.5, 0.5])
    >>> table["change"].values.tolist()
    [-0.5, 0.0, 0.5]
    """
    approach = Approach.from_arguments(method, histories, workers, rng)
    study = study_of(as_scenario(scenario), approach=approach)
    table = vary(study, inputs, changes, approach)
    idle = study.idle_inputs()
    if inputs is not None and table.sizes["change"] > 1:
        for name, patterns in _groups(inputs).items():
            if not moves_a_result(table.sel(input=name), ["change"]):
                is_zero = not any(_numbers(study.scenario, patterns).values())
                idle[name] = "it is 0, which no factor changes" if is_zero else why_idle(study, patterns)
    return with_review(table, [study], input_warnings([study], idle))


def vary(study: Study[Any], inputs: Inputs | None, changes: ArrayLike, approach: Approach) -> xr.Dataset:
    """The table of `sensitivity`, without a word about the inputs."""
    steps = np.unique(np.append(as_floats(changes, "changes"), 0))
    if not ((steps >= -1) & np.isfinite(steps)).all():
        raise InputError("changes are fractions from -1 upwards: 0.2 adds 20%.")
    groups = _groups(study.factors() if inputs is None else inputs)
    if not groups:
        raise InputError("There are no inputs to vary. Name some by their paths.")
    refuse_many(len(groups) * steps.size, MAX_SOLVED_SINGLY)
    values = [_numbers(study.scenario, patterns) for patterns in groups.values()]
    scenario: Scenario = study.scenario

    def variant(numbers: Mapping[str, float], change: float) -> Scenario | None:
        if not change:
            return scenario
        try:
            return scenario.replace({path: _scaled(x, 1 + change) for path, x in numbers.items()})
        except InputError:
            return None

    variants = [variant(numbers, change) for numbers in values for change in steps.tolist()]
    # If the formula was asked for, a variant beyond its rules has no answer, and the others keep theirs.
    alike = [scenario] if approach.method == FORMULA else [varied for varied in variants if varied is not None]
    solved = _solved(study, variants, shared_approach(alike, study.weather, approach, by_trying=False))
    solved = solved or _solved(study, variants, shared_approach(alike, study.weather, approach))
    table = as_dataset(study, solved, {"input": len(groups), "change": steps.size})
    return table.assign_coords(input=list(groups), change=steps).assign_attrs(study="sensitivity")


def _solved(study: Study[Any], variants: Sequence[Scenario | None], approach: Approach) -> list[Solved]:
    """Each variant's solution, or none at all if one of them needs another approach."""
    unchanged = study_of(study.scenario, study.weather, approach)
    if has_fallen_back(unchanged, approach):
        return []
    base = Solved.of(unchanged.solve())
    solved = []
    for varied in track(variants, "Varying inputs"):
        if varied is None or varied is study.scenario:
            solved.append(IMPOSSIBLE if varied is None else base)
            continue
        try:
            its_study = study_of(varied, study.weather, approach)
            if has_fallen_back(its_study, approach):
                return []
            solved.append(Solved.of(its_study.solve()))
        except InputError:
            solved.append(IMPOSSIBLE)
    return solved


def _groups(inputs: Inputs) -> dict[str, list[str]]:
    """The patterns that change together, by name."""
    if isinstance(inputs, Mapping):
        return {name: [group] if isinstance(group, str) else list(group) for name, group in inputs.items()}
    patterns = [inputs] if isinstance(inputs, str) else inputs
    return {pattern: [pattern] for pattern in patterns}


def _scaled(value: float, factor: float) -> float:
    """A count stays whole."""
    return round(value * factor) if isinstance(value, int) else round(value * factor, _DECIMALS)


def _numbers(scenario: Scenario, patterns: Sequence[str]) -> dict[str, float]:
    """By path, the numbers that these patterns name."""
    found = {path_text(path): scenario.at(path) for pattern in patterns for path in scenario.paths(pattern)}
    numbers = {
        path: value for path, value in found.items() if isinstance(value, int | float) and not isinstance(value, bool)
    }
    if not numbers:
        raise InputError(f"{', '.join(patterns)} holds no number to vary. Name an input that has a value.")
    return numbers
