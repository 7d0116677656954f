"""Worksheets as the trade keeps them. All are synthetic, and each expected RPN is multiplied out by hand."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import stormcalm as sc

pytestmark = pytest.mark.filterwarnings("error::stormcalm.ResultWarning")

TWO_ROW_HEADER = """\
Design FMEA,,,,,,,,,,,,,
FMEA number:,12,,Date (original):,2020-01-05,,Revised:,2021-03-01,,,,,,
Item / Function,Potential Failure Mode,Potential Effect(s) of Failure,S E V,Potential Cause(s),Current design,,,R.P.N.,\
Action Results,,,,
,,,,,Occurrence,Detection controls,Detection,,Actions taken,Severity,Occurrence,Detection,RPN
Gearbox,Crack,Stop,8,Dirt,4,Oil test,5,160,Filter,8,2,3,48
,,,,Gusts,3,None,6,144,,,,,0
,Leak,Derate,4,Seal,6,Visit,2,48,,,,,0
"""
AIAG_VDA = """\
STRUCTURE ANALYSIS (STEP 2),,FAILURE ANALYSIS (STEP 4),,,,RISK ANALYSIS (STEP 5),,,,OPTIMIZATION (STEP 6),,,
1. Next Higher Level,2. Focus Element,1. Failure Effects (FE),Severity (S) of FE,\
2. Failure Mode (FM) of the Focus Element,3. Failure Cause (FC) of the Next Lower Element,Occurrence (O) of FC,\
Current Detection Controls (DC) of FC or FM,Detection (D) of FC/FM,DFMEA AP,\
DFMEA Detection Action,Severity (S),Occurrence (O),Detection (D)
Drive,Gearbox,Stop,8,Crack,Dirt,4,Oil test,5,M,Sensor,8,2,3
,,,,,Gusts,3,None,6,M,,,,
,,Derate,4,Leak,Seal,6,Visit,2,L,,,,
"""
BEFORE = {"Gearbox: Crack (Dirt)": 160, "Gearbox: Crack (Gusts)": 144, "Gearbox: Leak": 48}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def results(text, **keys):
    Path("sheet.csv").write_text(text, encoding="utf-8")
    return sc.run(sc.FmeaScenario(components="sheet.csv", **keys)).results


def write_book(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, text in sheets.items():
        page = book.create_sheet(title)
        for line in text.splitlines():
            page.append([int(cell) if cell.isdecimal() else cell or None for cell in line.split(",")])
    book.save("book.xlsx")
    return book


@pytest.mark.parametrize("form", [TWO_ROW_HEADER, AIAG_VDA], ids=["two rows", "AIAG-VDA"])
def test_forms_before_and_after_action(form):
    before, after = results(form), results(form, scores="after")
    assert before["rpn"] == before["initial_rpn"] == after["initial_rpn"] == BEFORE
    assert after["rpn"] == before["residual_rpn"] == BEFORE | {"Gearbox: Crack (Dirt)": 48}
    assert after["rank"]["Gearbox: Crack (Gusts)"] == before["rank"]["Gearbox: Crack (Dirt)"] == 1


def test_merged_cells_beside_a_key_to_the_scores():
    key = "Rating,Severity,Occurrence\n" + "".join(f"{n},Level {n},Rare\n" for n in range(1, 40))
    book = write_book(Key=key, FMEA=TWO_ROW_HEADER)
    for cells in ("A3:A4", "F3:H3", "A5:A7", "B5:B6", "D5:D6"):
        book["FMEA"].merge_cells(cells)
    book.save("book.xlsx")
    assert sc.run(sc.FmeaScenario(components="book.xlsx")).results["rpn"] == BEFORE


def test_several_scored_sheets_are_chosen_or_joined(cli):
    write_book(Rotor="Item,S,O,D\nBlade,9,3,6\nHub,8,1,5", Tower="Item,S,O,D\nBolt,7,2,3\nDoor,2,2,2")
    assert "'Rotor', 'Tower'" in cli("fmea book.xlsx").err
    assert cli("fmea book.xlsx --sheet Tower --json").json()["results"]["rpn"] == {"Bolt": 42, "Door": 8}
    assert len(cli("fmea book.xlsx#Rotor book.xlsx#Tower --json").json()["results"]["rpn"]) == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("item,S,O,D,action\nA,8,4,5,Sample; filter\nB,7,3,4,Grease; align", {"A": 160, "B": 84}),
        ("item,rpn,action\nA,160,Sample; filter\nB,84,Grease; align", {"A": 160, "B": 84}),
        ("item,mode,S,O,D\nA,x,8,3,5\n,y,4,6,2", {"A: x": 120, "A: y": 48}),
        ("item,mode,S,O,D\nA,,,,\n,x,8,3,5\n,y,4,6,2", {"A: x": 120, "A: y": 48}),
        ("item,mode,S,O,D\nA,x,2,2,2\nB,y,3,3,3\n,z,5,5,5", {"A: x": 8, "B: y": 27, "B: z": 125}),
        ("Item,Potential Failure Mode,S,O,D\nA,x,8,3,5\nA,y,4,6,2", {"A: x": 120, "A: y": 48}),
        ("item,mode,effect,cause,S,O,D\nA,x,e,c,8,3,5\n,,f,,4,,", {"A: x (e)": 120, "A: x (f)": 60}),
        ("system,item,mode,S,O,D\nG,A,x,8,3,5\nH,A,x,4,6,2", {"A: x (G)": 120, "A: x (H)": 48}),
        ("#,Item,Component,S,O,D\n1,1.1,A,8,3,5\n2,1.2,B,4,6,2", {"A": 120, "B": 48}),
        ("item,S,O,D\nWhat?,How bad is it?,How often is it?,How hidden is it?\nA,8,3,5", {"A": 120}),
        ("item,S,O,D\n1,2,3,4\nA,8,3,5\nitem,S,O,D\nB,4,6,2", {"A": 120, "B": 48}),
        ("item,S,O,D\nA,8 - High,3 (Rare),5\nB,4 - Low,6 (Often),2", {"A": 120, "B": 48}),
        ("item,ResidualSeverity,Residual O,Initial S,Initial O\nA,2,1,5,4", {"A": 20}),
        ("item,Severity,,Occurrence,\n,After,Before,After,Before\nA,2,5,1,4", {"A": 20}),
        ("item,S,Occurrence (new design),D\nA,8,3,5", {"A": 120}),
        ("item,S,O,D,Action,S,O,D,RPN\nA,8,3,5,Fix,8,1,5,40", {"A": 120}),
        ("Rating,Severity,Occurrence\n1,None,Rare\n\nitem,S,O\nA,8,3\nB,2,2", {"A": 24, "B": 4}),
        ("item,S,Probability,D,Action,S,Occur- rence,D\nA,8,3,5,Fix,8,1,5", {"A": 120}),
        ("item,SEV,OCC,DET,pSEV,pOCC,pDET\nA,8,3,5,8,1,5", {"A": 120}),
        ("system,item,mode,S,O,D\nG,A,x,8,3,5\nH,,y,4,6,2", {"A: x": 120, "H: y": 48}),
        ('item,"Failure\nmode","S\nE\nV",Now,\n,,,O,D\nA,"x\ny",8,3,5\n,z,4,6,2', {"A: x y": 120, "A: z": 48}),
        ("item,mode,cause,S,O,ratio\nA,x,c,8,4,2\n,y,c,5,2,3\n,,d,,1,", {"A: x": 64, "A: y (c)": 30, "A: y (d)": 15}),
        ("item,expert,weight,S,O\nA,Ann,3,8,2\nA,Bo,1,4,2\nB,ann,3,1,1\nB,Bo,1,5,1", {"A": 14, "B": 2}),
        ("item,S,O,Measured wind ratio\nA,8,3,2", {"A": 48}),
        ("item,probability,severity\nA,2,5\nB,3,3", {"A": 10, "B": 9}),
        ("item,Detection method,Severity class,Likelihood,RPN\nA,By eye,4,3,12", {"A": 12}),
    ],
)
def test_layouts(text, expected):
    assert results(text)["rpn"] == expected


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("item,S,O,D,RPN\nA,8,3,5,210", "A has 210 for 120", {"A": 120}),
        ("item,S,O,D,RPN,New O,New RPN\nA,8,3,5,120,1,50", "after action.*A has 50 for 40", {"A": 120}),
        ("item,S,O,Risk\nA,4,3,12\nB,2,2,9", "not severity times occurrence.*line 3", {"A": 12, "B": 4}),
        ("item,mode,S,O,D\nA,x,8,3,5\n,y,,,", r"left out, on line 3 \('y'\)", {"A: x": 120}),
        ("item,S,O,D,S,O,D\nA,8,3,5,7,2,4", "taken as those after action", {"A": 120}),
        ("item,S,O,RPN\nA,8,3,120\nB,4,6,48", "the given RPN is used", {"A": 120, "B": 48}),
        ("item,mode,S,O,D,RPN\nA,x,8,3,5,120\n,Subtotal,,,,120", "line 3 was left out", {"A: x": 120}),
        ("item,mode,S,O,RPN\nA,x,8,3,24\n,,,,24\nB,x,2,2,4", "line 3 was left out", {"A: x": 24, "B: x": 4}),
        ("item,S,Occurrences per year,D\nA,8,3,5", "If it holds rates", {"A": 120}),
        ("item,S,O,Detection\nA,8,3,Low", "holds words", {"A": 24}),
        ("item,mode,S,O\nA,x,8,3\n,y,2,1\n,Average,5,2", "line 4 was left out", {"A: x": 24, "A: y": 2}),
        ("item,S,O,Failure mode ratio\nA,8,3,0.3", "'Failure mode ratio' is not used", {"A": 24}),
        ("item,S,O,Cost benefit ratio\nA,8,3,2.5", "'Cost benefit ratio' is not used", {"A": 24}),
        ("item,S,O,Cost of action\nA,8,3,500", "'Cost of action' is not used", {"A": 24}),
        ("item,S,O,Gear ratio\nA,8,3,2", "'Gear ratio' multiplies each RPN", {"A": 48}),
        ("assembly,component,mode,S,O\nG,A,x,9,9\n,,y,1,1", "can hide a high one", {"G": 41}),
        ("item,S,O,Action,S,O\nA,8,1,Fix,8,3", "higher after action.*A has 24 for 8", {"A": 8}),
        (
            "item,mode,cause,S,O,Action,S,O\nA,x,c,8,4,Guard,5,2\n,,d,,3,Limit,,2",
            "line 3 shares its severity with line 2, but keeps 8",
            {"A: x (c)": 32, "A: x (d)": 24},
        ),
        (
            "item,mode,cause,S,O\nA,x,c,8,4\n,,d,3,2\n,,e,,5",
            "line 4 was taken as 8, the highest",
            {"A: x (c)": 32, "A: x (d)": 6, "A: x (e)": 40},
        ),
        ("item,S,O,Control rating\nA,8,3,5", "'Control rating' is not used", {"A": 24}),
    ],
)
def test_what_is_assumed_is_said(text, message, expected):
    with pytest.warns(sc.ResultWarning, match=message):
        assert results(text)["rpn"] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,Severity safety,Severity cost,O,D\nA,8,2,3,5", "several columns that could be severity"),
        (",Onshore,,Offshore,\nitem,S,O,S,O\nA,8,2,7,5", "several columns that could be severity"),
        ("item,mode,S,O,D\nA,x,8,3,5\n,y,,6,2", "A: y: give severity"),
        ("system,item,mode,S,O\nG,A,x,8,3\nH,A,x,,6", r"A: x \(H\): give severity"),
        ("item,S,O,D\nA,8,3,5\nB,4,6,", "B: give detection"),
        ("item,S,O,D\nA,8,3,5\n,4,6,2", "line 3.*no name"),
        ('item,S,O,D\n"A\nB",8,3,5\nC,4,bad,2', "line 4, column 'O'"),
        ("item,S,O,D\nA,II,3,5", "found 'II'"),
        ("item,S,O,D,New O\nA,8,3,5,12", "after.occurrence: 12 is outside"),
    ],
)
def test_a_guess_is_refused(text, message):
    with pytest.raises(sc.InputError, match=message):
        results(text)


def test_a_rate_is_no_score():
    with pytest.raises(sc.InputError, match="give occurrence"), pytest.warns(sc.ReadingWarning, match="is not used"):
        results("item,Frequency (per year),S\nA,2,5")


@pytest.mark.filterwarnings("default::stormcalm.ResultWarning")
def test_a_column_can_be_chosen(cli):
    Path("sheet.csv").write_text("item,Severity safety,Severity cost,O,D\nA,8,2,3,5")
    assert cli("fmea --column severity=severity_cost --json", "sheet.csv").json()["results"]["rpn"] == {"A": 30}


def test_there_must_be_scores_after_action_to_rank_by():
    with pytest.raises(sc.InputError, match="no component has scores after action"):
        results("item,S,O,D,New O\nA,8,3,5,", scores="after")


def test_scores_after_action_are_saved_and_checked():
    results(AIAG_VDA)
    sc.save(sc.FmeaScenario(components="sheet.csv", scores="after"), "copy.toml")
    result = sc.run("copy.toml", check=True, rng=0)
    assert result.results["rpn"]["Gearbox: Crack (Dirt)"] == 48
    assert all(found["agrees"] for found in result.check.values())
    assert result.tables["By item"].loc["Gearbox"].tolist() == [3, 144, 48 + 144 + 48]


def test_failure_modes_take_the_ratio_of_their_item():
    results(AIAG_VDA)
    figures = {"ratio": 1.5, "ratio_low": 1.2, "ratio_high": 1.9, "failures": 20}
    days = pd.DataFrame({"wind": [5.0, 6.0]}, pd.date_range("2020-01-01", periods=2))
    translation = SimpleNamespace(
        results={key: {"gearbox": value} for key, value in figures.items()},
        scenario=sc.TranslationScenario(failures="sheet.csv", source=days, target=days),
    )
    translated = sc.FmeaScenario(components="sheet.csv").with_translation(translation)
    assert sc.run(translated).results["rpn"] == {name: 1.5 * rpn for name, rpn in BEFORE.items()}
