"""Taking a table out of a compressed file or an archive, within the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from stormcalm.inputs.errors import InputError, abridged, suggest
from stormcalm.inputs.files import explained_read, refuse_large_file

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_TAR_MARK = slice(257, 262)
_BLOCK_BYTES = 1 << 24
_MOST_LAYERS = 4  # as in a gzip file within a tar file that is itself compressed
_MOST_NAMED = 10
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]|~\$|Thumbs\.db)")
_PAPERWORK = re.compile(r"(?i)(^|/)(read_?me|licen[cs]e|metadata|citation|terms)[^/]*$|\.(pdf|html?|xml|md|png|docx?)$")
_DOCUMENT_MEMBERS = {"[Content_Types].xml", "content.xml"}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def unpacked(name: str, content: bytes, member: str | None) -> tuple[bytes, str | None]:
    """The bytes within any layers of packing, and the name of the archive's member that they came from.

    `member` chooses among several. A workbook is left whole, though it is a zip file.
    """
    found = None
    for _ in range(_MOST_LAYERS + 1):
        openers = [opener for mark, opener in _COMPRESSIONS.items() if re.match(mark, content)]
        try:
            if openers:
                content = _read_within_limit(openers[0](io.BytesIO(content)), name)
            elif content[_TAR_MARK] == b"ustar" and b"\x00" in content[: _TAR_MARK.start]:
                found, content = _from_tar(name, content, member)
            elif content.startswith(ZIP_MARKS) and not _is_a_document(name, content):
                found, content = _from_zip(name, content, member)
            else:
                return content, found
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(f"{name} is a damaged or incomplete archive. Fetch it again.") from None
    raise InputError(f"{name} is packed more than {_MOST_LAYERS} times over, which is the limit. Unpack it.")


def is_beside_the_data(name: str) -> bool:
    """Whether a file in an archive or a folder is one such as a licence, or one that a system left there."""
    return bool(_LITTER.search(name) or _PAPERWORK.search(name))


def zip_members(path: Path) -> dict[str, Callable[[], bytes]]:
    """The tables in a zip file by name, each as a call that unpacks it. A workbook or any other file has none."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return {}
        with zipfile.ZipFile(path) as archive:
            entries = archive.namelist()
    except _DAMAGE:
        return {}  # whoever reads the file says what is wrong with it
    if not _DOCUMENT_MEMBERS.isdisjoint(entries):
        return {}
    tables = [entry for entry in entries if not entry.endswith("/") and not is_beside_the_data(entry)]
    return {entry: partial(_zip_member, path, entry) for entry in sorted(tables)}


def _zip_member(path: Path, member: str) -> bytes:
    with explained_read(path), zipfile.ZipFile(path) as archive:
        refuse_large_file(Path(member), archive.getinfo(member).file_size)
        try:
            return _read_within_limit(archive.open(member), member)
        except InputError:
            raise
        except RuntimeError:
            raise InputError(f"{path.name} has a password or an unusual compression. Unpack it.") from None
        except _DAMAGE:
            raise InputError(f"{member} is damaged within {path.name}. Fetch it again.") from None


def _is_a_document(name: str, content: bytes) -> bool:
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return not name.lower().endswith(".zip")  # damaged, so only its name can tell
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return not _DOCUMENT_MEMBERS.isdisjoint(archive.namelist())


def _read_within_limit(stream: Any, name: str) -> bytes:
    blocks = []
    size = 0
    with stream:
        while block := stream.read(_BLOCK_BYTES):
            size += len(block)
            refuse_large_file(Path(name), size)
            blocks.append(block)
    return b"".join(blocks)


def _from_zip(name: str, content: bytes, member: str | None) -> tuple[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        chosen = _choose(name, [entry for entry in archive.namelist() if not entry.endswith("/")], member)
        refuse_large_file(Path(name), archive.getinfo(chosen).file_size)
        try:
            return chosen, _read_within_limit(archive.open(chosen), name)
        except RuntimeError:
            raise InputError(f"{name} has a password or an unusual compression. Unpack it.") from None


def _from_tar(name: str, content: bytes, member: str | None) -> tuple[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        chosen = _choose(name, [entry.name for entry in archive if entry.isfile()], member)
        refuse_large_file(Path(name), archive.getmember(chosen).size)
        return chosen, _read_within_limit(archive.extractfile(chosen), name)


def _choose(name: str, entries: list[str], member: str | None) -> str:
    files = [entry for entry in entries if not _LITTER.search(entry)]
    for file in files:
        if member in (file, PurePosixPath(file).name):
            return file
    tables = [file for file in files if not _PAPERWORK.search(file)] or files
    if not tables:
        raise InputError(f"{name} is an empty archive. Fetch it again.")
    if len(tables) == 1:
        return tables[0]
    if member is not None:
        raise InputError(f"{name} holds no file {member!r}. {suggest(member, tables)}")
    raise InputError(
        f"{name} holds several files: {abridged(tables, _MOST_NAMED)}. "
        f"Name one, as in {name}#{tables[0]}, or unpack it."
    )
