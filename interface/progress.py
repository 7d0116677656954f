"""Progress bars, shown only to a person who has been kept waiting."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

_PATIENCE_SECONDS = 1.0
_showing = False


def track(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Yield `items`, with a bar on standard error once they have taken a second."""
    global _showing
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    started, done = time.monotonic(), 0
    while done < len(items) and (_showing or not watched or time.monotonic() - started < _PATIENCE_SECONDS):
        yield items[done]
        done += 1
    if done == len(items):
        return
    from rich.console import Console
    from rich.progress import Progress

    _showing = True
    try:
        with Progress(console=Console(stderr=True), transient=True) as progress:
            task = progress.add_task(description, total=len(items), completed=done)
            for item in items[done:]:
                yield item
                progress.advance(task)
    finally:
        _showing = False
