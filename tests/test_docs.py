import pickle
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import stormcalm
from stormcalm.cli.main import app, main
from stormcalm.fits.weather import site_with_seasons

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((.*?)\)", page.read_text("utf-8"))):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_reference_lists_every_public_name_command_and_flag():
    commands = typer.main.get_command(app).commands
    flags = {name for command in commands.values() for p in command.params for name in p.opts + p.secondary_opts}
    listed = set(re.findall(r"`([\w-]+)", (ROOT / "docs" / "reference.md").read_text("utf-8")))
    assert {*stormcalm.__all__, *commands, *(flag for flag in flags if flag.startswith("--"))} - listed == set()


@pytest.fixture
def one_fit_to_a_record(monkeypatch):
    """A guide fits the same seasonal site from Python and from the command line, which takes seconds each time."""
    fit, fitted = site_with_seasons.fit_joint, {}

    def fit_once(*arguments, **keywords):
        key = pickle.dumps((arguments, keywords))
        if key not in fitted:
            fitted[key] = fit(*arguments, **keywords)
        return fitted[key]

    monkeypatch.setattr(site_with_seasons, "fit_joint", fit_once)


@pytest.mark.usefixtures("one_fit_to_a_record")
@pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_examples_run(page, example_files, tmp_path, monkeypatch):
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        for line in re.findall(r"^stormcalm (.*)", code, re.MULTILINE):
            with pytest.raises(SystemExit) as stop:
                main(shlex.split(line, comments=True))
            assert stop.value.code == 0, line
