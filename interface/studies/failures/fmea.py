"""Components ranked by their risk priority numbers, onshore and offshore."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from stormcalm.analytic.failures.fmea import rank_chances
from stormcalm.inputs.errors import abridged
from stormcalm.inputs.failures.fmea import SCORES, Component, FmeaScenario, factors_of
from stormcalm.inputs.numbers import Ints
from stormcalm.inputs.reservations import InputWarning, ResultWarning
from stormcalm.inputs.scenarios.reads import Read
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.montecarlo.failures.fmea import DRAWS, simulate_ranks
from stormcalm.studies.check import Simulation
from stormcalm.studies.failures import fmea_idle
from stormcalm.studies.failures.fmea_sheet import (
    SPREADS,
    SubsystemRisk,
    after_action,
    assemblies_table,
    filled_components,
    parts_table,
)
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.solution import MONEY, Labels, Solution, Tables
from stormcalm.studies.study import Study
from stormcalm.weather.cache import WeatherCache

LEADERS = 30
"""How many of the highest ranks get chances, whose cost grows quickly with their number."""
_QUADRATURE_ERROR = 0.002
_MIXED_SPREADS_ERROR = 0.02
"""Parts of one assembly with different spreads make a sum that is only nearly lognormal."""
_ROUNDED_RPN = 0.01
"""A given RPN within this share of the product of its scores is taken as that product, rounded."""
_MOST_NAMED = 8  # in one warning
STAGE_RESULTS = {"before": "initial_rpn", "after": "residual_rpn"}
"""The result that holds the RPN before action, and after it."""


def measure_of(scenario: FmeaScenario) -> str:
    """What the product of the scores is called."""
    return "RPN" if "detection" in factors_of(scenario) else "criticality"


class Costs(NamedTuple):
    """A cost scenario's study, and what it says of each subsystem."""

    study: Study[Any]
    risks: Mapping[str, SubsystemRisk]


RisksFrom: TypeAlias = Callable[[Any, WeatherCache], Costs]
"""From a cost scenario, or its name, to its subsystems. The farm model supplies this, as it is a later subject."""


@dataclass(frozen=True, kw_only=True)
class FmeaSolution(Solution):
    scenario: FmeaScenario
    parts: pd.DataFrame
    assemblies: pd.DataFrame
    """In order of rank."""
    chances: pd.DataFrame
    """Of each leading assembly taking each rank."""

    def tables(self, labels: Labels) -> Tables:
        parts = self.parts[["assembly", *SCORES, "onshore_rpn", "ratio", "rpn"]].dropna(axis=1, how="all")
        if (parts["assembly"] == parts.index).all():
            parts = parts.drop(columns="assembly")
        tables = {
            "Ranking": self._ranking(),
            "By item": self._by_item(),
            "RPN by method": self.assemblies.filter(regex="^rpn_").rename(columns=lambda key: key.removeprefix("rpn_")),
            "Components": parts.rename(columns=self._headings),
            "Chance of each rank": self.chances.round(3),
        }
        return {title: table for title, table in tables.items() if table.size}

    @property
    def _headings(self) -> dict[str, str]:
        measure = measure_of(self.scenario)
        return {
            "rank": "rank",
            "rpn": measure,
            "initial_rpn": "before action",
            "residual_rpn": "after action",
            "onshore_rank": "onshore rank",
            "onshore_rpn": f"onshore {measure}",
            "cpn": f"CPN ({self.scenario.currency}/yr)",
        }

    def _by_item(self) -> pd.DataFrame:
        """The failure modes of each item together, if any item has several."""
        items = self.parts.index.str.partition(": ").get_level_values(0)
        if items.is_unique:
            return pd.DataFrame()
        measure = measure_of(self.scenario)
        summary = self.parts["rpn"].groupby(items, sort=False).agg(["size", "max", "sum"])
        summary = summary.sort_values("max", ascending=False, kind="stable")
        return summary.set_axis(["rows", f"highest {measure}", f"total {measure}"], axis=1)

    def _ranking(self) -> pd.DataFrame:
        ordered = self.assemblies.drop(columns=STAGE_RESULTS[self.scenario.scores], errors="ignore")
        ranking = ordered[[key for key in self._headings if key in ordered]].rename(columns=self._headings)
        ranking["chance of this rank"] = pd.Series(self.results["chance_of_rank"]).round(3)
        marks = {
            "tied": ordered["rank"].duplicated(keep=False),
            "over threshold": ordered["rpn"] >= (self.scenario.threshold or np.inf),
        }
        if any(marked.any() for marked in marks.values()):
            ranking["remark"] = [
                ", ".join(text for text, marked in marks.items() if marked[name]) for name in ordered.index
            ]
        return ranking


class FmeaStudy(Study[FmeaScenario]):
    headline = "rpn"
    labels: ClassVar = {
        "rpn": ("offshore RPN", "1"),
        "onshore_rpn": ("onshore RPN", "1"),
        "initial_rpn": ("offshore RPN before action", "1"),
        "residual_rpn": ("offshore RPN after action", "1"),
        "rank": ("offshore rank", "1"),
        "onshore_rank": ("onshore rank", "1"),
        "chance_first": ("chance of ranking first", "1"),
        "chance_of_rank": ("chance of keeping its rank", "1"),
        "cpn": ("cost priority number", f"{MONEY}/yr"),
    }

    def __init__(self, scenario: FmeaScenario, weather: WeatherCache, risks_from: RisksFrom) -> None:
        super().__init__(scenario, weather)
        self._risks_from = risks_from

    def label(self, result: str) -> tuple[str, str]:
        text, unit = self.labels.get(result, (f"offshore RPN by the {result.removeprefix('rpn_')} method", "1"))
        return text.replace("RPN", measure_of(self.scenario)), unit

    @cached_property
    def costs(self) -> Costs | None:
        return None if self.scenario.costs is None else self._risks_from(self.scenario.costs, self.weather)

    @cached_property
    def components(self) -> dict[str, Component]:
        if self.costs is None:
            return self.scenario.components
        return filled_components(self.scenario, self.costs.risks)

    def no_effect(self) -> Iterator[NoEffect]:
        return fmea_idle.no_effect(self.scenario, self.components)

    def doubtful_inputs(self) -> list[InputWarning]:
        of_costs = self.costs.study.doubtful_inputs() if self.costs else []
        return super().doubtful_inputs() + [warning.about("costs") for warning in of_costs]

    def read(self) -> list[Read]:
        of_costs = self.costs.study.read() if self.costs else []
        return super().read() + [read | {"input": f"costs.{read['input']}"} for read in of_costs]

    @cached_property
    def stages(self) -> dict[str, dict[str, Component]]:
        """The components before action, and after it if any has such scores."""
        stages = {"before": self.components}
        if any(part.after for part in self.components.values()):
            stages["after"] = {name: after_action(part) for name, part in self.components.items()}
        return stages

    @cached_property
    def parts_by_stage(self) -> dict[str, pd.DataFrame]:
        return {stage: parts_table(self.scenario, components) for stage, components in self.stages.items()}

    @property
    def parts(self) -> pd.DataFrame:
        return self.parts_by_stage[self.scenario.scores]

    @cached_property
    def assemblies(self) -> pd.DataFrame:
        frame = assemblies_table(self.parts)
        if "after" in self.stages:
            for stage, parts in self.parts_by_stage.items():
                frame[STAGE_RESULTS[stage]] = assemblies_table(parts)["rpn"]
        return frame

    @property
    def leaders(self) -> Ints:
        return np.argsort(self.assemblies["rank"].to_numpy(), kind="stable")[:LEADERS]

    def solve(self) -> FmeaSolution:
        frame, leaders = self.assemblies, self.leaders
        found = rank_chances(frame["rpn"].to_numpy(), frame["spread"].to_numpy(), leaders)
        chances = pd.DataFrame(found, frame.index[leaders].rename(None), range(1, leaders.size + 1))
        ordered = frame.sort_values("rank", kind="stable").rename_axis(None)
        ordered = ordered.dropna(axis=1, how="all").drop(columns="spread")
        results = {key: ordered[key].dropna().to_dict() for key in ordered}
        results["chance_first"] = chances[1].to_dict()
        results["chance_of_rank"] = {name: float(chances.loc[name, results["rank"][name]]) for name in chances.index}

        method = measure_of(self.scenario)
        if "after" in self.stages:
            method += f" {self.scenario.scores} action"
        method += " times the ratio of failure rates"
        if self.scenario.method:
            method += f" by the {self.scenario.method} method"
        has_mixed_spreads = (self.parts.groupby("assembly")[SPREADS].nunique() > 1).any(axis=None)
        error = _QUADRATURE_ERROR + _MIXED_SPREADS_ERROR if has_mixed_spreads else _QUADRATURE_ERROR
        return FmeaSolution(
            results=results,
            method=method,
            warnings=self._warnings(),
            notes=self._notes(),
            tolerances={"chance_first": error, "chance_of_rank": error},
            scenario=self.scenario,
            parts=self.parts,
            assemblies=ordered,
            chances=chances,
        )

    def _notes(self) -> list[str]:
        notes = []
        if measure_of(self.scenario) == "criticality":
            notes.append("There is no score for detection, so this ranks by criticality: severity times occurrence.")
        if "after" in self.stages:
            revised = sum(part.after is not None for part in self.components.values())
            notes.append(
                f"{revised} of {len(self.components)} rows have scores after action; any others keep those before. "
                f"The ranks are of the scores {self.scenario.scores} action. The key or flag 'scores' chooses."
            )
        if len(self.assemblies) > LEADERS:
            notes.append(f"Chances of rank are given for the first {LEADERS}.")
        return notes

    def _warnings(self) -> list[ResultWarning]:
        warnings: list[ResultWarning] = []
        untranslated = self.parts.index[~self.parts["translated"]]
        if 0 < len(untranslated) < len(self.parts):
            warnings.append(InputWarning(f"These have no ratio, and keep 1: {', '.join(untranslated)}."))
        for stage in self.stages:
            wrong = self._wrong_products(stage)
            if wrong:
                which = "RPN after action" if stage == "after" else "RPN"
                warnings.append(
                    InputWarning(
                        f"The {which} given is not the product of its scores, which is used instead: "
                        f"{abridged(wrong, _MOST_NAMED)}. Check those rows, and which columns were read."
                    )
                )
        if risen := self._risen():
            warnings.append(
                InputWarning(
                    f"The {measure_of(self.scenario)} is higher after action than before: "
                    f"{abridged(risen, _MOST_NAMED)}. Check those rows, and which columns were read."
                )
            )
        return warnings

    def _risen(self) -> list[str]:
        """Each component that its action makes worse, in words. The stages may be swapped, or one a mere target."""
        if "after" not in self.stages:
            return []
        before = self.parts_by_stage["before"]["onshore_rpn"]
        after = self.parts_by_stage["after"]["onshore_rpn"]
        has_risen = after > before * (1 + _ROUNDED_RPN)
        return [f"{name} has {after[name]:g} for {before[name]:g}" for name in after.index[has_risen]]

    def _wrong_products(self, stage: str) -> list[str]:
        """Each component whose stated RPN disagrees with its scores, in words."""
        products = self.parts_by_stage[stage]["onshore_rpn"]
        return [
            f"{name} has {part.rpn:g} for {products[name]:g}"
            for name, part in self.stages[stage].items()
            if part.rpn is not None
            and (stage == "before" or part.after is not None)
            and abs(part.rpn / products[name] - 1) > _ROUNDED_RPN
        ]

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        leaders, assembly = self.leaders, pd.factorize(self.parts["assembly"])[0]
        names, own = self.assemblies.index[leaders], self.assemblies["rank"].to_numpy()[leaders]

        def batches() -> Iterator[tuple[dict[str, float], int]]:
            while True:
                drawn = simulate_ranks(
                    self.parts["rpn"].to_numpy(),
                    self.parts[SPREADS].to_numpy(float),
                    assembly,
                    leaders,
                    simulation.rng,
                )
                shares = {"chance_first": (drawn == 1).mean(axis=0), "chance_of_rank": (drawn == own).mean(axis=0)}
                yield (
                    {f"{key}.{name}": share for key in shares for name, share in zip(names, shares[key], strict=True)},
                    DRAWS,
                )

        return simulation.pool(batches(), 200 * DRAWS)
