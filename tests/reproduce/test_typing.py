"""What people type: it does the evident thing, or gets one line that shows what to type."""

import codecs
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromarank.reproduce.config.overrides import parsed


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("+paper=wtn", ["'wtn'", "mcwsnm, qwnnm"]),
        ("method=nlm", ["'nlm'", "cbm3d"]),
        ("+paper=toy images=d", ["'d'", "a, b, c"]),
        ("+paper=toy methods=[wtnn]", ["'wtnn'", "shift, smooth"]),
        ("+paper=toy tables=3", ["'3'", "1, 2"]),
        ("+paper=toy +parameters.smooth.radius=1", ["'radius'", "width"]),
        ("+paper=toy +parameters.wtnn.c=1", ["'wtnn'", "shift, smooth"]),
        ("+paper=toy +parameters.shift.by=400", ["at most 300"]),
        ("+paper=toy degradation.sigma=5", ["conditions=['sigma=20']"]),
        ("+paper=toy method=shift", ["methods=wtnn"]),
        ("+paper=toy conditions=[sigma=10", ["closing bracket"]),
        ("method.size=3", ["'size'", "patch_size"]),
        ("+image=a", ["did you mean images?"]),
        ("~method", ["cannot be removed"]),
        ("tables=2", ["+paper="]),
        ("degradation.sigma=40,20,30", ["degradation.sigma=[40,20,30]", "add -m"]),
        ("degradation.sigma=-1", ["degradation.sigma", "-1"]),
        ("repeats=1000000000", ["repeats", "at most 500000"]),
        ("+paper=toy repeats=100000", ["trials", "the limit is 500,000"]),
        ("-m seed=range(1000000000)", ["at most 10,000 jobs"]),
        ("hydra.run.dir=elsewhere", ["out and hydra.run.dir"]),
        ("hydra.job.chdir=true", ["hydra.job.chdir acts only"]),
        ("hydra.mode=MULTIRUN", ["add -m"]),
        ("threads=true", ["threads", "whole number"]),
        ("repeats=0", ["repeats", "1 or more"]),
        ("shard=9/8", ["shard=3/8"]),
        ("action=go", ["'go'", "clear_cache"]),
        ("hydra/launcher=joblib", ["add -m"]),
        ("+paper=wtnn tables=1 own=toy_methods.py:shift", ["own= would not run", "Table 2, Table 3"]),
        ("method=own", ["own=mine.py:denoise"]),
        ("own=toy_methods.py:shift own=toy_methods.py:smooth", ["own is given twice"]),
        ("degradation.sigma=10 conditions=sigma=20", ["degradation.sigma would have no effect"]),
        ("degradation.sigma=10 conditions=blur=motion", ["add degradation=blur"]),
        ("method=shift method.by=3 +parameters.shift.by=4", ["the same parameter"]),
        pytest.param("degradation.sigma=" + "[" * 5000, ["20 levels"], id="brackets"),
        pytest.param("--cfg job seed=" + "int(" * 5000, ["20 levels"], id="parentheses"),
        pytest.param("images=" + "a," * 1000, ["1,000 values"], id="long"),
        ("method=own own=toy_methods.py:blur", ["'blur'", "smooth, shift"]),
        ("recorded=clean", ["trials.json"]),
        ("-m method=shift,nlm", ["'nlm'"]),
    ],
)
def test_a_slip_gets_one_line_and_no_work(toy, calls, typed, expected):
    run = toy(*shlex.split(typed))
    assert run.status == 2
    assert len(run.err.splitlines()) == 1
    assert all(words in run.err for words in expected), run.err
    assert calls() == []


def test_filters_take_a_bare_name_in_any_case(toy):
    run = toy("paper=toy", "tables=1", "images=B", "methods=[Smooth]", "conditions='sigma = 30.0'")
    rows = run.scores[["table", "image", "condition", "method", "metric"]].to_numpy().tolist()
    assert rows == [["1", "b", "sigma=30", "smooth", metric] for metric in ("psnr", "seconds")]


@pytest.mark.parametrize("name", ["2025_03_01", "007", "1e3", "true", "l'été (2)", "猫, a=b"])
def test_paths_and_names_are_text_as_typed(toy, toy_files, name):
    (toy_files / "clean/a.png").rename(toy_files / f"clean/{name.partition(',')[0]}.png")
    (toy_files / "clean").rename(toy_files / name)
    typed = "method=degraded", "dataset=folder", f"dataset.clean={name}", f"images=[{name.partition(',')[0]},b]"
    assert len(toy(*typed, out=f"{name}0").values("degraded")) == 2


@given(st.text(st.characters(exclude_categories=["C", "Z"], exclude_characters="'\"\\$[{"), min_size=1))
@settings(derandomize=True, deadline=None)
def test_any_path_reaches_the_config_unchanged(path):
    assert str(parsed([f"out=x{path}"])[0].value()) == f"x{path}"


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("own={Ours: mine.py:full, Año 2:m.py:f}", [["Ours", "mine.py:full"], ["Año 2", "m.py:f"]]),
        ("own=[mine.py:full, é.py:f]", ["mine.py:full", "é.py:f"]),
        ("recorded=2025_03_01", "2025_03_01"),
        ("recorded=[007,'a, b',~/Año]", ["007", "a, b", "~/Año"]),
        ("conditions=[blur=motion;sigma=25,sigma=40/20/30]", ["blur=motion;sigma=25", "sigma=40/20/30"]),
        ("tables=[2,3]", [2, 3]),
        ("figures=[]", []),
        ("own=null", None),
        ("out=[old]", "[old]"),
        (r"out=My\ Scans", "My Scans"),
        (r"out=\\server\scans", r"\\server\scans"),
        ("out=${oc.env:HOME}/a", "${oc.env:HOME}/a"),
    ],
)
def test_lists_and_mappings_hold_text(typed, value):
    assert parsed([typed])[0].value() == value


def test_a_sweep_over_names_keeps_them_as_text():
    [folders, tables] = parsed(["dataset.clean=2025_03,Año", "tables=range(1,3)"], sweeping=True)
    assert list(folders.sweep_string_iterator()) == ["'2025_03'", "'Año'"]
    assert list(tables.sweep_iterator()) == [1, 2]


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ALIASES, "the limit is 10,000"),
        ("a: " + "[" * 5000, "the limit is 20 levels"),
        ("a: &a [*a]", "the limit is 20 levels"),
        ("a0: &a0 []\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 99)), "the limit is 20 levels"),
        ("a: " + "x" * 2_000_000, "at most 1,000,000 bytes"),
    ],
    ids=["aliases", "brackets", "recursive", "chained", "large"],
)
@pytest.mark.parametrize("group", ["+paper", "method", "hydra/launcher"])
def test_yaml_past_a_limit_is_refused(toy, toy_files, group, text, message):
    (folder := toy_files / "conf" / group.lstrip("+")).mkdir(exist_ok=True, parents=True)
    (folder / "huge.yaml").write_text(text)
    run = toy("-m", f"{group}=huge")
    assert (run.status, len(run.err.splitlines())) == (2, 1)
    assert message in run.err


def test_interpolations_cannot_multiply_past_the_limit(toy, toy_files):
    lines = [f"a{n}: '" + f"${{.a{n + 1}}}" * 9 + "'" for n in range(12)]
    (toy_files / "conf/paper/huge.yaml").write_text("\n".join([*lines, "a12: x"]))
    assert "counting interpolations" in toy("+paper=huge").err
    assert toy("+paper=toy", "action=plan", "repeats=2", "seed=${repeats}").status == 0


def test_aliases_within_the_limits_are_read_and_a_file_cannot_inherit_from_itself(toy, toy_files):
    (toy_files / "conf/method/a.yaml").write_text("defaults: [shift, _self_]\nabout: {label: &x A, note: *x}")
    assert toy("method=a", "dataset=folder", "dataset.clean=clean", "action=plan").status == 0
    (toy_files / "conf/method/a.yaml").write_text("defaults: [a, _self_]")
    assert "inherits from itself" in toy("method=a").err


@pytest.mark.parametrize("flags", [[], ["-m"]])
def test_hydras_own_key_names_the_output_folder(command, flags):
    run = command(*flags, "method=degraded", "images=coffee", "metrics=psnr", "hydra.run.dir=2025_03", folder="2025_03")
    assert len(run.values("degraded")) == 1


def test_a_paper_saved_on_windows_reads_the_same(toy, toy_files):
    expected = toy("+paper=toy", "tables=2").text("comparison.csv")
    for path in (toy_files / "conf/paper").iterdir():
        text = path.read_text().replace("\n", "\r\n\r\n")
        path.write_bytes(codecs.BOM_UTF8 + (text.replace(",", ";") if path.suffix == ".csv" else text).encode())
    assert toy("+paper=toy", "tables=2").text("comparison.csv") == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: f"My paper\n{text}".encode(), "remove 'My paper', or put a # before it"),
        (lambda text: text.replace("    caption", "\tcaption").encode(), "spaces, not tabs"),
        (lambda text: text.encode("utf-16"), "save it as UTF-8"),
        (lambda text: text.replace("conditions:", "condition:").encode(), "did you mean conditions?"),
        (lambda text: text.replace("[shift, smooth]", "shift").encode(), "must be a list"),
        (lambda text: text.replace("[shift, smooth]", "[shift; smooth]").encode(), "unknown method 'shift; smooth'"),
        (lambda text: text.replace("scoring: raw", "rows: [images]").encode(), "`rows`"),
    ],
)
def test_a_malformed_paper_is_named_with_the_cause(toy, toy_files, calls, change, message):
    path = toy_files / "conf/paper/toy.yaml"
    path.write_bytes(change(path.read_text()))
    run = toy("+paper=toy")
    assert (run.status, calls()) == (2, [])
    assert message in run.err


def test_an_edited_copy_of_a_paper_is_not_ignored_in_silence(toy, toy_files):
    (toy_files / "conf/paper/toy.yaml").rename(toy_files / "conf/paper/wtnn.yaml")
    assert "rename it" in toy("+paper=wtnn").err


def test_a_misspelt_published_row_is_named(toy, toy_files):
    path = toy_files / "conf/paper/toy.csv"
    path.write_text("Copied from Table 2\n" + path.read_text().replace("b,sigma=0,shift", "b,sigma=0,Shift"))
    assert (
        "1 published values fit no cell, such as 2,folder,b,sigma=0,Shift,psnr" in toy("+paper=toy", "action=plan").err
    )
