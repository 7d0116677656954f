"""Results go to standard output; everything else goes to standard error."""

import math
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from stormcalm.inputs.errors import InputError

DISAGREEMENT, BAD_INPUT = 1, 2


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def figure_text(value: Any) -> str:
    """A number to the digits that a reader can use."""
    if not isinstance(value, float):
        return {True: "yes", False: "NO"}[value] if isinstance(value, bool) else str(value)
    if not math.isfinite(value):
        return "-" if math.isnan(value) else "inf"
    size = abs(value)
    if size >= 1e12 or 0 < value < 1e-2:
        return f"{value:.2e}"
    return f"{value:,.{0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 or value <= 0 else 3}f}"


def print_rows(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """An aligned table that is never cut to fit the terminal: text to the left, numbers to the right."""
    rows = list(rows)
    texts = [[figure_text(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(headers, *texts, strict=True)]
    left = [
        all(isinstance(row[i], str) and not row[i].replace(".", "").isdigit() for row in rows)
        for i in range(len(headers))
    ]
    if title:
        print(title)
    for line in (headers, ["-" * width for width in widths], *texts):
        cells = (
            cell.ljust(w) if is_text else cell.rjust(w) for cell, w, is_text in zip(line, widths, left, strict=True)
        )
        print("  ".join(cells).rstrip())


def print_json(content: Any) -> None:
    from stormcalm.exports.tables import json_text

    print(json_text(content))


def check_outputs(paths: Iterable[str | None], suffixes: Iterable[str], inputs: Iterable[str] = ()) -> None:
    """Refuse a destination before the work, not after it."""
    from stormcalm.exports.save import check_destination

    for path in filter(None, paths):
        check_destination(path, suffixes)
        if Path(path).exists() and any(Path(name).exists() and os.path.samefile(path, name) for name in inputs):  # noqa: PTH121
            raise InputError(f"{path} is also an input, and would be lost. Choose another name for the output.")


def write(item: Any, *paths: str | None) -> None:
    from stormcalm.exports.save import save

    for path in filter(None, paths):
        save(item, path)
        tell(f"Wrote {path}")


def draw(item: Any, path: str | None, **options: Any) -> None:
    if path:
        from stormcalm.plots.plot import plot

        write(plot(item, **options), path)
