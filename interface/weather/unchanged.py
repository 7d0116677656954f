"""Knowing whether a source of weather is still the one that was last opened, so that the next run need not read it."""

import os
import stat
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stormcalm.fits.weather.site import Site
from stormcalm.inputs.ledger import expanded_path, real_path
from stormcalm.weather.sources import names_a_site

# Some disks keep times to 2 s only, so a file younger than this could change again and look the same.
_SETTLED_SECONDS = 3


class _FileState(NamedTuple):
    path: Path
    inode: int
    size: int
    modified_ns: int
    changed_ns: int


def state_of(items: Sequence[object]) -> tuple[object, ...] | None:
    """What is equal later only if these items of a source hold the same weather, or None if that cannot be known.

    It can be for a site, which never changes, and for a plain file. It cannot for a pattern, a folder or a table in
    memory.
    """
    states = tuple(map(_state, items))
    return None if None in states else states


def _state(item: object) -> object:
    if isinstance(item, Site):
        return id(item)
    if not isinstance(item, str | os.PathLike):
        return None
    path = expanded_path(item)
    try:
        status = path.stat()
    except (OSError, ValueError):
        return item if names_a_site(item) else None
    is_settled = time.time() - max(status.st_mtime, status.st_ctime) > _SETTLED_SECONDS
    if not stat.S_ISREG(status.st_mode) or not is_settled:
        return None
    return _FileState(real_path(path), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
