"""Sites and scenarios that ship with the library."""

import tomllib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from string import Template

_FOLDER = Path(__file__).parent


def bundled_sites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("sites/*.json"))}


@cache
def bundled_cases() -> dict[str, Callable[[], str]]:
    """For each case, a function that gives its TOML. Cases that differ in a few values share a template."""
    catalogue = tomllib.loads((_FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    cases = {name: catalogue.get(own.get("like"), {}) | own | {"name": name} for name, own in catalogue.items()}
    return {name: partial(_render, values["template"], values) for name, values in cases.items()}


def _render(templates: list[str], values: dict[str, object]) -> str:
    texts = [(_FOLDER / "templates" / f"{name}.toml").read_text(encoding="utf-8") for name in templates]
    return Template("\n".join(texts)).substitute(values)
