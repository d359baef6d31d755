"""What every method's and every paper's YAML must satisfy."""

import csv
import inspect
import json
import re
import shlex

import pytest

from chromarank.catalogue.about import ANY, LINEAR
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.catalogue.resources import missing_package
from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan

LIBRARY = Library()
PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")


def plan_of(*overrides):
    return make_plan(request_of(overrides))


@pytest.mark.parametrize("name", [name for name in LIBRARY.names("method") if name != "own"])
def test_a_method_is_fully_described(name):
    method = Method.named(name, LIBRARY)
    assert method.about.name == name
    assert method.about.citation
    assert {each for names in method.about.sources.values() for each in names} >= set(method.defaults)
    if reason := missing_package(method.about.requires):
        pytest.skip(reason)
    for degradation in set(method.degradations) - {ANY, LINEAR}:
        for settings in method.settings(example := Degradation.named(degradation, LIBRARY).example()):
            known = filter(method.takes, ("sigma", "kernel", "mask", "operator", "degradation", *example.facts))
            supplied = dict.fromkeys([*known, *method.about.files, *method.about.trained])
            inspect.signature(method.function.load()).bind(None, **settings, **supplied)
            assert method.changed(settings).parameters == settings  # so no `auto` is left, and all are within limits


@pytest.mark.parametrize("paper", LIBRARY.names("paper"))
def test_every_published_value_has_exactly_one_primary_cell(unscored, paper):
    results = unscored(f"+paper={paper}", "action=plan", "figures=[]")
    cells = [cell for cell in results.cells if cell.column.primary]
    keys = [(*cell.key[:4], cell.column.printed, cell.metric.name) for cell in cells if cell.printed]
    assert sorted(keys) == sorted(results.plan.published)
    for cell in cells:
        doubted = (cell.dataset, cell.metric.name) == ("set27", "ssim") and cell.column.name != "degraded"
        if doubted or (cell.column.name, cell.condition) == ("saist", "sigma=30"):
            assert cell.printed.suspect


@pytest.mark.parametrize("paper", LIBRARY.names("paper"))
def test_declarations_survive_being_stored(paper):
    plan = plan_of(f"+paper={paper}", "action=plan")
    methods = [it.method for each in plan.experiments for grid in each.grids for it in grid.columns if it.method]
    for declared in (plan.paper, *{method.name: method.about for method in methods}.values()):
        assert type(declared).model_validate(json.loads(declared.model_dump_json())) == declared


def test_the_released_variant_is_the_primary():
    columns = plan_of("+paper=qwnnm", "action=plan", "tables=2").tables[0].grids[1].columns
    assert [each.name for each in columns if each.printed == "qwnnm" and each.primary] == ["qwnnm_released"]
    assert next(each.images for each in columns if each.name == "qwnnm_printed") == ("House", "Starfish")


def test_tables_that_need_one_trial_share_it():
    plan = plan_of("+paper=wtnn", "action=plan", "tables=[2,3]", "figures=[]")
    assert len(plan.trials) == 12 * (4 + 1)


@pytest.mark.parametrize(
    ("filters", "tables", "figures"),
    [
        (["figures=[]"], "12345", ""),
        (["tables=[]"], "", "345678"),
        (["figures=8"], "", "8"),
        (["tables=5"], "5", "8"),
        (["tables=5", "figures=[]"], "5", ""),
    ],
)
def test_choosing_tables_and_figures(filters, tables, figures):
    plan = plan_of("+paper=wtnn", "action=plan", *filters)
    assert [each.number for each in plan.tables] == list(tables)
    assert [each.number for each in plan.figures] == list(figures)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_commands_on_a_papers_page_select_trials(paper, checkout):
    text = (checkout / "docs" / "papers" / f"{paper}.md").read_text("utf-8")
    lines = re.findall(r"^python reproduce.py (.*)", text, re.MULTILINE)
    assert lines
    for line in lines:
        assert plan_of(*shlex.split(line, comments=True), "action=plan").trials


@pytest.mark.parametrize("paper", LIBRARY.names("paper"))
def test_stand_ins_are_distinct_crops_of_samples(unscored, paper):
    plan = (results := unscored(f"+paper={paper}")).plan  # offline, and with no data
    assert plan.stand_ins
    assert {trial.case.dataset for trial in plan.trials} == {"samples"}
    assert all(trial.case.crop for trial in plan.trials if not trial.is_input)
    shapes = {}
    for case in {plan.entry(trial.case): trial.case for trial in plan.trials[::7]}.values():
        assert shapes.setdefault(case.picture_name, ndim := plan.entry(case).load().clean.ndim) == ndim
    for table in plan.tables:
        keys = [cell.key for cell in results.cells_of(table) if cell.image != "Average"]
        assert len(keys) == len(set(keys))


def test_the_published_values_are_copied_unchanged(shared, checkout):
    for paper in PAPERS:
        ours = checkout / "chromarank" / "reproduce" / "published" / f"{paper}.csv"
        assert ours.read_text("utf-8") == (shared / "published" / ours.name).read_text("utf-8")


def test_the_benchmark_quotes_each_mean_with_its_source_and_its_training(unscored, shared):
    cells = {
        (it.dataset, it.condition, it.column.printed, it.metric.name): it
        for it in unscored("+paper=benchmark", "action=plan").cells
        if it.printed
    }
    rows = list(csv.DictReader((shared / "published/leaderboard.csv").read_text("utf-8").splitlines()))
    for row in csv.DictReader((shared / "published/leaderboard_tasks.csv").read_text("utf-8").splitlines()):
        condition = row["condition"].replace(";std=", "").replace("bayer", "bayer=RGGB")
        if row["task"] != "denoise" and row["dataset"] != "cbsd68" and "image=" not in condition:
            rows.append(row | {"condition": condition + ";sigma=0" * ("sigma" not in condition)})
    assert len(cells) == len(rows)
    for row in rows:
        cell = cells[row["dataset"], row["condition"], row["method"], row["metric"]]
        assert (cell.printed.text, cell.printed.notes[0]) == (row["value"], f"source: {row['source']}")
        assert cell.column.trained == (row["trained"] == "true")
        assert ("second-hand" in row["note"]) == any(note.startswith("second-hand") for note in cell.printed.notes)


def test_calibration_may_be_on_single_cells(unscored):
    results = unscored("+paper=wtstp", "action=plan", "tables=3")
    marked = {cell.key[2:5] for cell in results.cells if cell.calibration}
    assert marked == {(image, "sigma=10;impulse=0.2", "wtstp") for image in ("Lena", "Barbara")}
