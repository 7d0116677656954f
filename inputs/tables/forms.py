"""Tables on a form, whose header a reader can recognise by its words.

A form's title block, bands of headings and sparse rows defeat a search by the shape of the rows. Its reader therefore
says how to find the header, which then also settles the delimiter and the sheet. Where no such header is found, the
table is read as any other.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias


class Header(NamedTuple):
    """The names of the columns, and the rows that they span, counted from 0."""

    names: list[str]
    first_row: int
    last_row: int


HeaderFinder: TypeAlias = Callable[[list[list[str]]], Header | None]

_finder: ContextVar[HeaderFinder | None] = ContextVar("header_finder", default=None)


@contextmanager
def expecting_form(finder: HeaderFinder) -> Iterator[None]:
    """Within this, `finder` is asked for the header among the first rows of each table."""
    token = _finder.set(finder)
    try:
        yield
    finally:
        _finder.reset(token)


def expects_form() -> bool:
    return _finder.get() is not None


def form_header(rows: list[list[str]]) -> Header | None:
    """The header of the form that is expected, if one is and these rows hold it."""
    finder = _finder.get()
    return None if finder is None else finder(rows)
