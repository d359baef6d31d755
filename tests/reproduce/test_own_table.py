"""A researcher's own table and figures, with no YAML."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
import skimage.data
from matplotlib.image import BboxImage
from matplotlib.text import Text

import chromarank

SMALL = ("images=[coffee,rocket]", "profile.crop=32", "metrics=psnr", "threads=1", "out=out")
MINE = "def full(image, by=1):\n    return image - by\n\ndef no_tv(image):\n    return image - 2\n"


@pytest.fixture
def mine(workspace):
    (workspace / "mine.py").write_text(MINE)


def table_rows(markdown):
    return [line.strip("| ").split(" | ") for line in markdown.splitlines() if line.startswith("|")]


@pytest.mark.parametrize(
    ("own", "columns"),
    [
        (["own=[mine.py:full,mine.py:no_tv]"], {"full": 1, "no_tv": 2}),
        (["own={a: mine.py:full, Größer: mine.py:full}", "+parameters.a.by=4"], {"a": 4, "Größer": 1}),
    ],
)
def test_columns_take_the_functions_names_or_the_given_ones(command, mine, own, columns):
    run = command(*SMALL, "degradation.sigma=0", *own)
    expected = {name: pytest.approx(20 * math.log10(255 / by), abs=0.05) for name, by in columns.items()}
    assert {name: run.values(name)["rocket", "sigma=0"] for name in run.scores["method"].unique()} == expected


def test_one_of_our_methods_stands_at_two_settings(command):
    run = command(*SMALL, "methods=cbm3d", "own={same: cbm3d, near: cbm3d}", "+parameters.near.radius=2")
    assert run.values("same") == run.values("cbm3d") != run.values("near")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("own=[mine.py:full,mine:full]", "two own columns are named full"),
        ("own={cbm3d: mine.py:full}", "already is a method named cbm3d"),
        ("conditions=[noise=3]", "the form sigma=25"),
    ],
)
def test_what_is_ambiguous_is_refused(command, mine, typed, message):
    assert message in command(*SMALL, typed).err


def test_the_summary_has_means_by_data_set_and_level(command, mine, toy_files):
    typed = "datasets=[samples]", "dataset=folder", "dataset.clean=clean", "conditions=['sigma=0','sigma=25']"
    own = "own={a: mine.py:full, b: mine.py:no_tv, c_&: mine.py:full}", "+parameters.a.by=40"
    run = command(*typed, *own, *SMALL[1:])
    means = run.scores.query("metric == 'psnr'").groupby(["method", "dataset", "condition"], sort=False)["value"].mean()
    header, _, worst, second, best = table_rows(run.text("tables/scores_summary.md"))
    assert header[1:3] == ["Your images, σ = 0", "Your images, σ = 25"]
    assert worst[1:] == [f"{mean:.2f}" for mean in means["a"]]
    assert (second[1], best[1]) == (f"<u>{means['b'].iloc[0]:.2f}</u>", f"**{means['c_&'].iloc[0]:.2f}**")
    assert len(list(run.folder.glob("images/*/*/a/*.png"))) == 14
    latex = [line for line in run.text("tables/scores_summary.tex").splitlines() if not line.startswith("%")]
    assert (latex[0], latex[-1]) == (r"\begin{tabular}{lrrrr}", r"\end{tabular}")
    assert not re.search(r"small|size|thetable|caption|superscript", "".join(latex))
    assert "coffee" not in run.out
    assert f"{means['a'].iloc[3]:.2f}" in run.out


def test_quoted_means_are_ranked_with_ours_and_compile_in_two_columns(command, mine, workspace):
    run = command(
        "+paper=benchmark", "tables=colour", "figures=[]", "action=report", "recorded=.", "out=out", *_empty(workspace)
    )
    rows = table_rows(run.text("tables/colour_summary.md"))
    assert rows[2][0].startswith(("DMID", "MambaIRv2"))
    assert [row[1:3] for row in rows if row[0].startswith("DRUNet†")] == [["yes", "34.30"]]
    assert [row[1:3] for row in rows if row[0] == "CBM3D"] == [["no", "–"]]
    assert "Quoted from https://github.com/cszn/DPIR" in run.text("tables/colour_summary.md")
    if shutil.which("pdflatex"):
        body = r"\begin{table*}\centering\caption{Ours.}\input{out/tables/colour_summary}\end{table*}"
        page = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\textwidth=7.16in\begin{document}"
        (workspace / "paper.tex").write_text(page + body + r"\end{document}")
        log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, text=True)
        assert (log.returncode, "Overfull" in log.stdout) == (0, False)


def test_a_method_with_gaps_is_ranked_by_what_it_has(command, checkout, workspace):
    record = json.loads((checkout / "results/benchmark/trials.json").read_text("utf-8"))
    record["trials"] = {name: it for name, it in record["trials"].items() if not re.search("sigma=15/.*/wt", name)}
    (workspace / "trials.json").write_text(json.dumps(record))
    shutil.copy(checkout / "results/benchmark/layout.json", workspace)
    few = "tables=colour", "datasets=mcmaster", "figures=[]", "metrics=psnr", "action=report", "out=out"
    run = command("+paper=benchmark", *few, "recorded=.")
    rows = table_rows(run.text("tables/colour_summary.md"))
    assert [row[2] for row in rows if row[0].startswith("WT")] == ["–", "–"]
    names = [row[0] for row in rows]
    places = [[name.startswith(it) for name in names].index(True) for it in ("PRISM", "WTNN", "WTSTP", "CBM3D")]
    assert places == sorted(places)


def _empty(folder):
    """A record with no trials, which keeps the paper from taking stand-ins."""
    (folder / "trials.json").write_text('{"format_version":2,"input":{},"settings":{},"behaviour":{},"trials":{}}')
    return ["metrics=psnr"]


def test_a_narrow_terminal_gets_every_number_within_its_width(command, monkeypatch):
    monkeypatch.setattr("chromarank.runtime.console.output._width", 44)
    run = command(*SMALL, "method=degraded", f"conditions=[{','.join(f'sigma={n}' for n in range(10, 18))}]")
    lines = [line for line in run.out.splitlines() if line.startswith("Degraded")]
    assert (len(re.findall(r"\d\d\.\d\d", " ".join(lines))), max(map(len, lines)) <= 44) == (8, True)


def test_a_border_is_not_scored(command, workspace):
    (workspace / "mine.py").write_text("def framed(image):\n    image[:2] = 0\n    return image\n")
    run = command(*SMALL, "method=own", "own=mine.py:framed", "degradation.sigma=0", "border=2")
    assert set(run.values("own").values()) == {math.inf}
    clean, image = np.zeros((2, 10, 10), np.uint8)
    image[:, -1], image[1:-1, 1:-1] = 200, 16
    assert chromarank.score(clean, image, "psnr", border=1) == pytest.approx(20 * math.log10(255 / 16))
    with pytest.raises(ValueError, match="a border of 5 needs"):
        chromarank.score(clean, image, "psnr", border=5)


def test_load_gives_the_images_as_stored():
    images = chromarank.load("samples")
    assert (list(images), images["coffee"].dtype) == (["astronaut", "coffee", "chelsea", "rocket"], np.uint8)
    np.testing.assert_array_equal(images["coffee"], skimage.data.coffee()[40:296, 160:416])
    with pytest.raises(ValueError, match="did you mean kodak500"):
        chromarank.load("kodak50")


def test_figures_take_a_column_the_users_labels_and_several_insets(command, drawn):
    style = (
        "style.width=column",
        "style.small_print=false",
        "style.ylabel=Güte, in dB",
        "style.insets=[[112,116,8],[130,120,6]]",
    )
    command(*SMALL, "method=degraded", *style)
    assert {figure.get_figwidth() for figure in drawn.values()} == {3.5}
    assert drawn["per_image"].axes[0].get_ylabel() == "Güte, in dB"
    assert not any("crops" in text.get_text() for figure in drawn.values() for text in figure.findobj(Text))
    first, second = (image.get_array() for image in drawn["pictures"].findobj(BboxImage)[1:3])
    coffee = chromarank.load("samples")["coffee"]
    np.testing.assert_array_equal(first, coffee[116:124, 112:120])
    np.testing.assert_array_equal(second, coffee[120:126, 130:136])


def test_a_sweeps_axis_has_the_parameters_own_name(command, mine, drawn):
    command("-m", *SMALL, "method=own", "own=mine.py:full", "+parameters.own.by=1,2")
    assert drawn["curve"].axes[0].get_xlabel() == "by"
