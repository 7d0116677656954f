"""From whatever a user passes as the weather to something that can answer."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stormcalm.delay.answers import Answers
from stormcalm.delay.on_record import RecordAnswers
from stormcalm.delay.on_seasonal_site import SeasonalAnswers
from stormcalm.delay.on_site import YearlyAnswers
from stormcalm.delay.question import Question
from stormcalm.fits.site import Site
from stormcalm.fits.site_file import load_site
from stormcalm.fits.timeline import Timeline, require_variables
from stormcalm.inputs.errors import InputError

if TYPE_CHECKING:
    import xarray as xr


def names_a_site(source: Any) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    return path.suffix.lower() == ".json" or (str(source).replace("-", "").isalnum() and not path.exists())


def open_source(source: Any) -> "Site | xr.Dataset":
    if isinstance(source, Site):
        return source
    if names_a_site(source):
        return load_site(source)
    if isinstance(source, list | tuple) and any(isinstance(item, str | os.PathLike | Site) for item in source):
        raise InputError("Give one site or record. Join files with read_record, or compare sites with delay_table.")
    from stormcalm.inputs.records.read import as_record  # a site has no need of pandas and xarray

    return as_record(source)


def is_grid(source: "Site | xr.Dataset", question: Question) -> bool:
    if isinstance(source, Site):
        return False
    require_variables(source, question.variables)
    return any(source[name].ndim > 1 for name in question.variables)


def answers_from(source: "Site | xr.Dataset", question: Question) -> Answers:
    if isinstance(source, Site):
        return (SeasonalAnswers if source.seasonal else YearlyAnswers)(source, question)
    timeline = Timeline.from_record(source, question.variables, question.max_gap)
    warnings = []
    if question.working_hours and "converted to UTC" in source.attrs.get("reading", ""):
        warnings.append("Working hours are taken in UTC. For local time, read the record with timezone= (--timezone).")
    return RecordAnswers(timeline, str(source.attrs.get("name", "the record")), warnings)
