from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import stormcalm as sc

TABLE_15 = {
    "Rotor and blades": (1926.4, 1329.7, 1270.0),
    "Main generator": (1865.2, 654.7, 393.9),
    "Control system": (1105.2, 1899.9, 1312.7),
    "Hydraulic system": (1461.5, 722.9, 471.8),
    "Main gearbox": (940.8, 2222.3, 1193.1),
    "High voltage system": (771.7, 2935.0, 830.2),
    "Yaw system": (1069.0, 1751.7, 750.6),
    "Blade pitch system": (760.8, 839.1, 425.1),
    "Tower and nacelle": (637.9, 623.1, 469.8),
    "Mechanical brake system": (247.1, 711.3, 295.3),
    "Main shaft assembly": (279.2, 132.8, 245.1),
}


def ranked(components, **options):
    return sc.run(sc.FmeaScenario(components=components, **options))


def test_table_15():
    result = sc.run("fmea-offshore", check=True, rng=0)
    for name, published in TABLE_15.items():
        assert [result.results[key][name] for key in ("rpn_kernel", "rpn_polynomial", "rpn")] == pytest.approx(
            published, abs=0.2
        )
    assert [result.results["rank"][name] for name in TABLE_15] == [2, 9, 1, 6, 3, 4, 5, 8, 7, 10, 11]
    assert all(found["agrees"] for found in result.check.values())


def test_experts_ties_thresholds_and_cost(cli):
    Path("sheet.csv").write_text(
        "Component;Expert;Weight;Severity;Occurrence;Detection;Wind ratio;Failure rate;Cost\n"
        "Gearbox;A;3;8;4;5;1,5;0,2;1000\nGearbox;B;1;4;4;5;;;\nYaw;A;3;7;6;5;1;;\nBrake;B;1;2;2;2;1;;\n"
    )
    found = cli("fmea sheet.csv --json").json()["results"]
    assert found["onshore_rpn"] == {"Gearbox": 7 * 4 * 5, "Yaw": 210, "Brake": 8}
    assert found["rank"] == {"Gearbox": 1, "Yaw": 1, "Brake": 3} and found["cpn"] == pytest.approx({"Gearbox": 300})
    assert cli("fmea sheet.csv --threshold 100 --report r.html").out.count("tied, over threshold") == 2


def test_the_chance_of_first_place_by_hand():
    found = ranked({"a": {"rpn": 200}, "b": {"rpn": 100}}, rpn_uncertainty=0.5).results
    assert found["chance_first"]["a"] == pytest.approx(ndtr(np.log(2) / np.sqrt(0.5)), abs=5e-4)
    assert ranked({"a": {"rpn": 200}, "b": {"rpn": 100}}, rpn_uncertainty=0).results["chance_first"] == {"a": 1, "b": 0}


@settings(max_examples=20)
@given(st.lists(st.tuples(*[st.integers(1, 10)] * 3), min_size=1, max_size=8))
def test_chances_of_rank_add_up_both_ways(scores):
    sheet = pd.DataFrame(scores, columns=["S", "O", "D"]).assign(component=[f"part {i}" for i in range(len(scores))])
    chances = ranked(sheet).tables["Chance of each rank"]
    assert chances.sum(axis=0).values == pytest.approx(1, abs=0.01) and chances.sum(axis=1).values == pytest.approx(
        1, abs=0.01
    )


def test_scores_from_a_cost_scenario():
    farm = sc.load_scenario("farm-t-point01")
    parts = ranked({"gearbox": {"occurrence": 5}, "LV switchgear": {"occurrence": 5}}, costs=farm).tables["Components"]
    assert (
        parts.detection.tolist() == pytest.approx([10 - 9 * 0.75, 10])
        and parts.severity.iloc[0] > 2 * parts.severity.iloc[1]
    )
    everything = ranked({}, costs="farm-t-point01").tables["Components"]
    assert len(everything) == len(farm.subsystems) and everything.severity.max() == everything.occurrence.max() == 10


@pytest.mark.parametrize(
    ("scores", "options", "message"),
    [
        ({"severity": 11, "occurrence": 1, "detection": 1}, {}, "components.a.severity: 11 is outside the scale"),
        ({"severity": 6, "occurrence": 1, "detection": 1}, {"scale": 5}, "1 to 5"),
        ({"severity": 1, "detection": 1}, {}, "give occurrence"),
        ({"severity": {"X": 1}, "occurrence": 1, "detection": 1}, {"experts": {"Y": 1}}, "unknown expert 'X'"),
        ({}, {"costs": "farm-t-point01"}, "no subsystem of the cost scenario"),
    ],
)
def test_bad_sheets(scores, options, message):
    with pytest.raises(sc.InputError, match=message):
        ranked({"a": scores}, **options)
