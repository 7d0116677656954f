"""Sites and scenarios that ship with the library."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def bundled_sites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("sites/*.json"))}
