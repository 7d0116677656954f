"""Reservations about a result, each of a kind that can be filtered on."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import ClassVar, Self


class ResultWarning(UserWarning):
    """The result stands, with a reservation that its user should know.

    Every warning of stormcalm belongs to one of the subclasses, so a filter can pick out one kind.

    Attributes
    ----------
    kind : str
        The subclass's name in JSON output, such as "data" for `DataWarning`.

    Examples
    --------
    >>> import warnings
    >>> import stormcalm as sc
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", sc.RangeWarning)
    ...     wait = sc.expected_delay("new-york-bight", hs=12, hours=24)
    """

    kind: ClassVar[str] = "result"

    def about(self, subject: str) -> Self:
        """The same warning, with what it concerns put in front."""
        return type(self)(f"{subject}: {self}")

    # Equal by content, so that repeats can be merged.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, ResultWarning) and (self.kind, self.args) == (other.kind, other.args)

    def __hash__(self) -> int:
        return hash((self.kind, self.args))


class ReadingWarning(ResultWarning):
    """Something in a file was assumed, merged or set aside while it was read."""

    kind = "reading"


class DataWarning(ResultWarning):
    """The data is too short, coarse or incomplete to be sure of the result."""

    kind = "data"


class InputWarning(ResultWarning):
    """An input has no effect, is implausible, or does not match another."""

    kind = "input"


class RangeWarning(ResultWarning):
    """The question lies outside the range that a model was fitted to."""

    kind = "range"


class ModelWarning(ResultWarning):
    """An approximation of the formula may be poor for this case."""

    kind = "model"


class OutcomeWarning(ResultWarning):
    """The answer itself is extreme: the weather never has a window, or the crews cannot keep up."""

    kind = "outcome"


class CheckWarning(ResultWarning):
    """The simulation disagrees with the formula, or could not reach its precision."""

    kind = "check"


_collection: ContextVar[list[ResultWarning] | None] = ContextVar("warnings", default=None)


@contextmanager
def warnings_given() -> Iterator[list[ResultWarning]]:
    """Collect the warnings that are issued within the block, whatever the filters then do with them."""
    collection: list[ResultWarning] = []
    token = _collection.set(collection)
    try:
        yield collection
    finally:
        _collection.reset(token)


def warn(*reservations: ResultWarning) -> None:
    """Issue warnings that point at the caller's line, not at ours."""
    if (collection := _collection.get()) is not None:
        collection.extend(reservations)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "stormcalm":
        frame, level = frame.f_back, level + 1
    for reservation in reservations:
        warnings.warn(reservation, stacklevel=level)
