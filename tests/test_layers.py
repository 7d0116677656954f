import ast
import subprocess
import sys
from pathlib import Path

import pytest

import stormcalm as sc

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {"inputs": [], "fits": ["inputs"], "analytic": ["inputs", "fits"], "montecarlo": ["inputs", "fits"]}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    names = [name for path in (ROOT / layer).rglob("*.py") for name in imports(path)]
    used = {f"{name}.".split(".")[1] for name in names if name.split(".")[0] == "stormcalm"}
    assert layer in used
    assert used <= {layer, *MAY_IMPORT[layer]}


def test_formulas_draw_no_random_number():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "analytic").rglob("*.py")]
    attributes = {node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    assert attributes and not attributes & {"random", "rvs", "default_rng"}


def test_validation_uses_public_names_only():
    names = [name for path in (ROOT / "validation").rglob("*.py") for name in imports(path)]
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
