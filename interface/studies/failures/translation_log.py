"""The failures of a translation: the rows of its log, merged into events and placed in the weather."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stormcalm.fits.failures.events import merge_bursts
from stormcalm.fits.failures.period_means import PeriodMeans
from stormcalm.inputs.advice import by_place
from stormcalm.inputs.errors import InputError, abridged
from stormcalm.inputs.failures.log_rows import PickedRows
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Ints
from stormcalm.inputs.reservations import DataWarning, ResultWarning
from stormcalm.inputs.scenarios.names import by_loose_name

_MOST_FAILURES_A_YEAR = 52  # a turbine that failed every week would be far worse than any fleet
_FEWEST_TO_JUDGE = 30  # events; a few may crowd into a short log by chance
_MOST_TEXTS_NAMED = 4
_NEARLY_ALL = 0.9  # a convention: a log that covers this share of the weather biases its rates little
_UNLIKELY = 0.01


@dataclass(frozen=True)
class LoggedEvents:
    scenario: TranslationScenario
    picked: PickedRows
    exposure: PeriodMeans

    @cached_property
    def _rows(self) -> pd.DataFrame:
        """The picked rows, with whether each "begins" an event, its subsystem's "gap" [h], and its "period" or -1."""
        picked, rows = self.picked, self.picked.rows
        times = rows["time"].to_numpy()
        starts = (times - times.min().astype("datetime64[D]")) / np.timedelta64(1, "h")
        durations, turbines = rows["hours"].to_numpy(), rows["turbine"].to_numpy()
        fleet = max(picked.turbines, 1)
        begins, gaps = np.ones(len(rows), dtype=bool), np.zeros(len(rows))
        for own in rows.groupby("subsystem").indices.values():
            events = merge_bursts(
                starts[own], durations[own], turbines[own], picked.span_hours, fleet, self.scenario.burst_hours
            )
            begins[own], gaps[own] = events.begins, events.gap_hours
        return rows.assign(begins=begins, gap=gaps, period=self.exposure.rows(times))

    @cached_property
    def _events(self) -> pd.DataFrame:
        """The first row of each event."""
        events = self._rows[self._rows["begins"]]
        days = events["time"].dt.date
        wanted = events[days.between(self.scenario.first_day or days.min(), self.scenario.last_day or days.max())]
        if wanted.empty or (wanted["period"] < 0).mean() > 0.5:
            times = events["time"].to_numpy().astype("datetime64[s]")
            raise InputError(
                f"Most failures ({times.min()} to {times.max()}) fall outside the source's weather. "
                "Give the weather for the same dates, and check the order of day and month."
            )
        return events

    @cached_property
    def periods(self) -> dict[str, Ints]:
        """By subsystem, the row of the exposure for each event that has weather."""
        scenario, events = self.scenario, self._events
        logged = {
            str(name): own.to_numpy()[own >= 0] for name, own in events.groupby("subsystem", sort=False)["period"]
        }
        others = [*scenario.subsystems, *(scenario.experience.failures if scenario.experience else ())]
        return logged | {name: np.empty(0, dtype=np.intp) for name in others if not by_loose_name(logged, [name])}

    def merging(self) -> pd.DataFrame:
        """By subsystem, how many rows became how many events."""
        by_subsystem = self._rows.groupby("subsystem", sort=False)
        columns = {"rows": ("begins", "size"), "events": ("begins", "sum"), "merged within (h)": ("gap", "first")}
        return by_subsystem.agg(**columns).rename_axis(None)

    def without_weather(self) -> pd.DataFrame:
        left_out = self._events[self._events["period"] < 0]
        times = left_out["time"].to_numpy().astype("datetime64[s]").astype(str)
        return left_out[["time", "subsystem"]].assign(time=times)

    def notes(self) -> list[str]:
        if len(self._rows) == self.picked.read:
            return []
        return [f"Of the log's {self.picked.read:,} rows, {len(self._rows):,} were picked as failures."]

    def warnings(self) -> list[ResultWarning]:
        doubts = (self._status_log(), self._merged(), self._more_turbines(), self._no_weather(), self._short_log())
        return [DataWarning(text) for text in doubts if text]

    def _status_log(self) -> str | None:
        picked, events = self.picked, self._events
        routine = self._rows["routine"][self._rows["routine"] != ""]
        turbines = self.scenario.turbines or picked.turbines
        a_year = len(events) / max(turbines, 1) / (picked.span_hours / HOURS_PER_YEAR)
        if len(routine):
            texts = abridged([repr(text) for text in routine.unique()], _MOST_TEXTS_NAMED)
            sign = f"{len(routine):,} of its rows say {texts}"
        elif turbines and len(events) >= _FEWEST_TO_JUDGE and a_year > _MOST_FAILURES_A_YEAR:
            sign = f"it has {a_year:,.0f} events a year for each turbine"
        else:
            return None
        cure = by_place(
            "keep, drop or min_hours, such as keep = {status = 'Stop'}",
            "--keep, --drop or --min-hours, such as --keep status=Stop",
        )
        return (
            f"The log looks like a status log, as {sign}. They all count as failures. Pick the real ones with {cure}."
        )

    def _merged(self) -> str | None:
        if len(self._events) == len(self._rows):
            return None
        whose = "a turbine and subsystem" if self.picked.turbines else "a subsystem (the log names no turbines)"
        option = by_place("burst_hours = 0", "--burst-hours 0")
        return (
            f"{len(self._rows):,} rows became {len(self._events):,} events, as each burst of rows for {whose} is one "
            f"failure; see 'Events'. To count every row, give {option}."
        )

    def _more_turbines(self) -> str | None:
        named = len(set(self._rows["turbine"]) - {""})
        if self.scenario.turbines is None or named <= self.scenario.turbines:
            return None
        return (
            f"The log names {named} turbines, and turbines is {self.scenario.turbines}, so the rates may be too high."
        )

    def _no_weather(self) -> str | None:
        count = np.sum(self._events["period"] < 0)
        return f"{count} failures have no weather and are left out; see 'Failures without weather'." if count else None

    def _short_log(self) -> str | None:
        periods = self._events["period"].to_numpy()
        covered = (np.ptp(periods[periods >= 0]) + 1) / len(self.exposure.values)
        # The chance that random failures would keep to so small a part of the time.
        chance = periods.size * covered ** (periods.size - 1)
        if covered >= _NEARLY_ALL or chance >= _UNLIKELY:
            return None
        return (
            f"The log covers only {covered:.0%} of the source's weather. If it was not kept throughout, set "
            "first_day and last_day."
        )
