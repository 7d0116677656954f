"""Line breaks inside quoted cells, which a spreadsheet saves for wrapped headers and long remarks."""

import re
from itertools import pairwise

import numpy as np

_OPEN_CELL = re.compile(rb'(?:^|[,;\t|]) *"[^"]*(?:""[^"]*)*$')
_CLOSED_CELL = re.compile(rb'[^"]*(?:""[^"]*)*" *(?:[,;\t|]|$)')
_MOST_LINES_OF_A_ROW = 200  # a convention: beyond it, a quotation mark is more likely a stray one


def with_rows_on_one_line(content: bytes) -> bytes:
    """The text with a space for each such break. Blank lines follow the row, so that later lines keep their numbers."""
    if b'"' not in content:
        return content
    characters = np.frombuffer(content + b"\n", dtype=np.uint8)
    quotes_so_far = np.searchsorted(np.flatnonzero(characters == ord('"')), np.flatnonzero(characters == ord("\n")))
    unpaired = np.flatnonzero(np.diff(quotes_so_far, prepend=0) % 2).tolist()
    if not unpaired:
        return content

    lines = content.split(b"\n")
    for first, last in pairwise(unpaired):
        is_open = _OPEN_CELL.search(lines[first]) and not lines[first].startswith(b"# ")
        if is_open and last - first < _MOST_LINES_OF_A_ROW and _CLOSED_CELL.match(lines[last]):
            lines[first : last + 1] = [b" ".join(lines[first : last + 1]), *[b""] * (last - first)]
    return b"\n".join(lines)
