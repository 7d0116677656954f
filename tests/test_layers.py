"""The rules of docs/code.md on what may import what."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import stormcalm as sc

ROOT = Path(__file__).parents[1]
LAYERS = {"inputs": [], "fits": ["inputs"], "analytic": ["inputs", "fits"], "montecarlo": ["inputs", "fits"]}
SUBJECTS = {
    "weather": [],
    "delay": ["weather"],
    "failures": ["weather"],
    "lifetime": ["weather", "delay"],
    "farm": ["weather", "delay", "failures", "lifetime"],
}
INTERFACE_ORDER = [
    "labels",
    "progress",
    "display",
    "weather",
    "delay",
    "studies",
    "plots",
    "exports",
    "cli",
    "__main__",
]


def imports(path):
    """Every name that a file imports, wherever in the file: inside a function, or for type checking alone."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def module_of(path):
    """As it is imported, without "stormcalm.". The front of the package is ""."""
    return ".".join(
        part for part in path.relative_to(ROOT).with_suffix("").parts if part not in ("interface", "__init__")
    )


def import_graph():
    files = {module_of(path): path for folder in (*LAYERS, "interface") for path in (ROOT / folder).rglob("*.py")}

    def home(name):
        return name if name in files else home(name.rpartition(".")[0])

    return {
        module: {home(name.partition(".")[2]) for name in imports(path) if name.partition(".")[0] == "stormcalm"}
        for module, path in files.items()
    }


GRAPH = import_graph()


def top(module):
    return module.partition(".")[0]


def subject(module):
    return next((part for part in module.split(".") if part in SUBJECTS), None)


def reached_from(module):
    """Stand-in years are weather made to have a site's own waits, so that one import of a delay is not followed."""
    found, waiting = set(), [module]
    while waiting:
        user = waiting.pop()
        fresh = GRAPH[user] - found - ({"analytic.delay.own_waits"} if user == "weather.stand_in" else set())
        found |= fresh
        waiting += fresh
    return found


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    used = {top(other) for module in GRAPH if top(module) == layer for other in GRAPH[module]}
    assert layer in used
    assert used <= {layer, *LAYERS[layer]}


@pytest.mark.parametrize("name", SUBJECTS)
def test_a_subject_reaches_only_those_that_it_may_use(name):
    """Also by way of shared modules. Commands are left out, as they save and plot through the public names."""
    modules = [module for module in GRAPH if subject(module) == name and top(module) != "cli"]
    allowed = {None, name, *SUBJECTS[name]}
    assert modules
    assert [(m, other) for m in modules for other in reached_from(m) if subject(other) not in allowed] == []


@pytest.mark.parametrize("layer", ["fits", "analytic", "montecarlo"])
def test_every_model_belongs_to_a_subject(layer):
    assert {module for module in GRAPH if top(module) == layer and not subject(module)} <= {
        layer,
        "fits.machine_code",
        "montecarlo.estimate",
    }


def test_imports_within_the_interface_run_one_way():
    rank = {name: place for place, name in enumerate(INTERFACE_ORDER)} | dict.fromkeys(["", *LAYERS], -1)
    assert [(m, other) for m in GRAPH for other in GRAPH[m] if rank[top(other)] > rank[top(m)]] == []


def test_only_commands_and_exports_import_the_front_of_the_package():
    """It leads to everything, so it could hide an import that runs the wrong way."""
    assert {top(module) for module in GRAPH if "" in GRAPH[module]} <= {"cli", "exports"}


def test_there_is_no_import_cycle():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(GRAPH)


def test_formulas_draw_no_random_number():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "analytic").rglob("*.py")]
    attributes = {node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    assert attributes and not attributes & {"random", "rvs", "default_rng"}


def test_validation_uses_public_names_only():
    """The generators of synthetic data are exempt, since they are its inputs and not what it checks."""
    names = [name for path in (ROOT / "validation").rglob("*.py") for name in imports(path)]
    names = [name for name in names if not name.startswith("stormcalm.inputs.cases.examples.")]
    assert "stormcalm" in names and not [name for name in names if name.startswith("stormcalm.")]


@pytest.mark.parametrize(
    "call", ["sc.event_tree_delay(sc.Weibull(1, 40), sc.Weibull(1, 20), 24)", "sc.expected_delay('farm-n', 1.5, 24)"]
)
def test_one_closed_form_question_loads_nothing_heavy(call):
    heavy = "{'pandas', 'xarray', 'sympy', 'matplotlib', 'pydantic'}"
    script = f"import sys, stormcalm as sc; {call}; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(sc, name).__doc__ for name in sc.__all__)
    with pytest.raises(AttributeError):
        sc.no_such_name  # noqa: B018
