"""A failure modes and effects analysis (FMEA): components, their scores, and how far those can be trusted."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from stormcalm.inputs.failures.fmea_header import SCORES as SCORES
from stormcalm.inputs.failures.fmea_sheet import read_sheet
from stormcalm.inputs.failures.matching import TranslationResult, matched_translation, ratio_spread
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.fields import Amount, Number, Positive, Rate, Share
from stormcalm.inputs.scenarios.names import by_loose_name
from stormcalm.inputs.scenarios.part import Keys, Part
from stormcalm.inputs.scenarios.plausible import FACTOR, FAILURE_RATE
from stormcalm.inputs.scenarios.problems import require_known
from stormcalm.inputs.scenarios.rows import Rows, names_a_table
from stormcalm.inputs.scenarios.sources import Source

_WIDEST_SPREAD = 5
Spread = Annotated[Amount, Field(le=_WIDEST_SPREAD)]


class AfterAction(Part):
    """The scores of a component once its action is taken. One that is not given stays as it was."""

    severity: Number | dict[str, Number] | None = None
    """Its severity after action [points]."""
    occurrence: Number | dict[str, Number] | None = None
    """Its occurrence after action [points]."""
    detection: Number | dict[str, Number] | None = None
    """Its detection after action [points]."""
    rpn: Positive | None = None
    """Its onshore risk priority number after action [-], in place of the scores."""


class Component(Part):
    """A score is one number, or one for each expert. A ratio is one number, or one for each factor."""

    assembly: str | None = None
    """The assembly that it belongs to. Parts of one assembly are ranked together, by their mean RPN."""
    severity: Number | dict[str, Number] | None = None
    """How bad a failure is [points, 1 to `scale`]: one number, or one for each expert by name."""
    occurrence: Number | dict[str, Number] | None = None
    """How often it fails onshore [points], likewise."""
    detection: Number | dict[str, Number] | None = None
    """How hard a fault is to detect [points], likewise. If no component has one, they are ranked by criticality, which
    is severity times occurrence."""
    rpn: Positive | None = None
    """Its onshore risk priority number [-], in place of the three scores, whose product it is."""
    after: AfterAction | None = None
    """Its scores after action. The scenario's `scores` says which to rank by."""
    ratio: Annotated[Positive | dict[str, Positive] | None, FACTOR] = None
    """Its failure rate offshore over that onshore [-]: one number, or one for each factor, which are multiplied. None
    counts as 1."""
    ratio_by_method: dict[str, Positive | dict[str, Positive]] = {}  # noqa: RUF012
    """Such ratios by the name of a method [-]. The scenario's `method` picks the one that takes the place of
    `ratio`."""
    ratio_uncertainty: Spread | None = None
    """The standard deviation of the logarithm of its ratio [-]. None takes the scenario's, if it has a ratio."""
    failure_rate: Annotated[Rate | None, FAILURE_RATE] = None
    """Its onshore failure rate, for the cost priority number [1/yr]."""
    cost: Amount | None = None
    """The cost of one failure, for the cost priority number [currency]."""
    detectability: Share | None = None
    """The share of its failures that are caught in time, which the cost priority number leaves out [0 to 1]."""


class FmeaScenario(Scenario):
    """Components ranked by risk, onshore and offshore: ``kind = "fmea"``.

    A component's risk priority number (RPN) is the product of its three scores, and offshore also of its ratio. Tables
    are dicts, so ``components.NAME.rpn`` below is ``components={"Gearbox": {"rpn": 160}}``. docs/fmea.md
    explains the sheet and the results.

    Examples
    --------
    >>> import stormcalm as sc
    >>> gearbox = {"severity": 8, "occurrence": 4, "detection": 5, "ratio": 1.5}
    >>> fmea = sc.FmeaScenario(components={"Gearbox": gearbox, "Blades": {"rpn": 200, "ratio": 1.1}})
    >>> round(float(sc.run(fmea).results["rpn"]["Gearbox"]))
    240
    """

    kind: Literal["fmea"] = "fmea"
    components: Annotated[dict[str, Component], Field(max_length=2000)] = {}  # noqa: RUF012
    """The components, by name. Or a sheet, as a file or DataFrame with a row for each component, or for each component
    and expert."""
    costs: Source | None = None
    """A maintenance scenario without crews, or its file or bundled name. Its subsystems supply whatever a component
    lacks, or are the components if none is given."""
    experts: dict[str, Positive] = {}  # noqa: RUF012
    """The weight of each expert's scores, by name [-]. If empty: those of the sheet, or else equal weights."""
    scale: Annotated[Positive, Field(ge=2, le=100)] = 10
    """The highest score [points]."""
    threshold: Positive | None = None
    """An offshore RPN of this or more is marked [-]."""
    scores: Literal["before", "after"] = "before"
    """Whether to rank by the scores before action, or by those after it. Both are shown."""
    method: str | None = None
    """Which of the components' `ratio_by_method` to rank by. It is required if they have any."""
    score_uncertainty: Spread = 1
    """The standard deviation of a score [points]. The experts' own is taken where it is larger."""
    rpn_uncertainty: Spread = 0.3
    """The standard deviation of the logarithm of an RPN that is given without scores [-]."""
    ratio_uncertainty: Spread = 0.25
    """The standard deviation of the logarithm of a ratio, for components that give none of their own [-]."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            components: Mapping[str, Component | Keys] | Rows = ...,
            costs: Scenario | str | os.PathLike[str] | None = ...,
            experts: Mapping[str, float] = ...,
            scale: float = ...,
            threshold: float | None = ...,
            scores: Literal["before", "after"] = ...,
            method: str | None = ...,
            score_uncertainty: float = ...,
            rpn_uncertainty: float = ...,
            ratio_uncertainty: float = ...,
            kind: Literal["fmea"] = ...,
            name: str = ...,
            description: str = ...,
            currency: str = ...,
            spare: Sequence[str] = ...,
        ) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _from_sheet(cls, content: object) -> object:
        if not isinstance(content, dict) or not names_a_table(content.get("components")):
            return content
        currency = str(content.get("currency", cls.model_fields["currency"].default))
        components, weights = read_sheet(content["components"], currency, content.get("costs") is not None)
        return content | {"components": components, "experts": content.get("experts") or weights}

    @model_validator(mode="after")
    def _is_scored(self) -> Self:
        if not self.components and self.costs is None:
            raise ValueError("Give components, or costs: a maintenance scenario to take them from.")
        methods = dict.fromkeys(method for part in self.components.values() for method in part.ratio_by_method)
        if methods:
            require_known("method", "method", self.method or "", methods)
        if self.scores == "after" and not any(part.after for part in self.components.values()):
            raise ValueError("scores: no component has scores after action. Give some, or rank by those before.")
        scorers: dict[str, None] = {}
        factors = factors_of(self)
        for name, part in self.components.items():
            missing = [key for key in factors if getattr(part, key) is None]
            if missing and part.rpn is None and self.costs is None:
                raise ValueError(f"components.{name}: give {' and '.join(missing)}, or rpn.")
            for key, expert, score in _scores(part):
                self._check_score(f"components.{name}.{key}", expert, score)
                scorers[expert or ""] = None
        for expert in self.experts:
            require_known("experts", "expert", expert, scorers)
        return self

    def _check_score(self, place: str, expert: str | None, score: float) -> None:
        if not 1 <= score <= self.scale:
            raise ValueError(
                f"{place}: {score:g} is outside the scale of 1 to {self.scale:g}. Correct it, or set scale."
            )
        if self.experts:
            require_known(place, "expert", expert, self.experts)

    def with_translation(self, result: TranslationResult) -> Self:
        """A copy whose components take their ratio, and its uncertainty, from a translation.

        Names match whatever their letter case and punctuation, and a failure mode such as "Gearbox: wear" takes the
        ratio of its item. A component with a match loses its `ratio_by_method`. The others stay as they were, and a
        warning lists them.

        Parameters
        ----------
        result
            The `Result` of running a `TranslationScenario`.

        Returns
        -------
        FmeaScenario
            The changed copy.

        Examples
        --------
        >>> import stormcalm as sc
        >>> import numpy as np
        >>> import pandas as pd
        >>> days = pd.date_range("2020-01-01", periods=400)
        >>> wind = pd.DataFrame({"wind": 8 + 5 * np.sin(np.arange(400))}, index=days)  # synthetic
        >>> log = pd.DataFrame({"time": days[wind["wind"] > 7][::4], "subsystem": "Gearbox"})
        >>> ratios = sc.run(sc.TranslationScenario(failures=log, source=wind, target=wind + 1))
        >>> fmea = sc.FmeaScenario(components={"Gearbox": {"rpn": 160}}).with_translation(ratios)
        >>> fmea.components["Gearbox"].ratio == ratios.results["ratio"]["Gearbox"]
        True
        """
        changes: dict[str, object] = {}
        logged = by_loose_name(getattr(result, "results", {}).get("ratio", {}), self.components)
        items = {name: name if name in logged else name.partition(": ")[0] for name in self.components}
        ratios = matched_translation(result, dict.fromkeys(items.values()), "ratio")
        for name, item in items.items():
            if item not in ratios:
                continue
            changes[f"components.{name}.ratio"] = ratios[item]
            changes[f"components.{name}.ratio_by_method"] = {}
            changes[f"components.{name}.ratio_uncertainty"] = min(ratio_spread(result, item), _WIDEST_SPREAD)
        return self.replace(changes)


def _scores(part: Component) -> Iterator[tuple[str, str | None, float]]:
    """Each score that is given, as its key, its expert if it names one, and its value."""
    by_key = {key: getattr(part, key) for key in SCORES}
    if part.after is not None:
        by_key |= {f"after.{key}": getattr(part.after, key) for key in SCORES}
    for key, given in by_key.items():
        if isinstance(given, dict):
            for expert, score in given.items():
                yield key, expert, score
        elif given is not None:
            yield key, None, given


def factors_of(scenario: FmeaScenario) -> tuple[str, ...]:
    """The scores whose product is ranked: all three, or for criticality just severity and occurrence."""
    parts = scenario.components.values()
    has_detection = any(part.detection is not None or part.rpn is not None for part in parts)
    return SCORES if has_detection or scenario.costs is not None else ("severity", "occurrence")
