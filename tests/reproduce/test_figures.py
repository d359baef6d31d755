"""What each kind of figure shows, read back from Matplotlib's own objects."""

import json
import math
import re
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.text import Text
from PIL import Image

from chromarank.catalogue.library import Library
from chromarank.reporting.figures.pixels import detail
from chromarank.reporting.figures.plot import Plot
from chromarank.reporting.figures.style import house_style, legible, look
from chromarank.reproduce.config.request import Style

SAVE = Figure.savefig
TOY = {"dataset": {"name": "folder", "clean": "clean"}, "conditions": [{"sigma": 10}]}
EXACT = TOY | {"conditions": [{"sigma": 0}], "scoring": "raw"}  # a shift of d scores 20 log10(255 / d)
FREE = ("dataset=folder", "dataset.clean=clean")
PROBES = """
import numpy as np
def halving(image, *, sigma, width):
    return {"step": width * sigma[0] / 2.0 ** np.arange(4)}
def error(clean, image):
    return np.abs(image - clean)[..., 0] + 0.25
"""


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def line(panel, method):
    return next(each for each in panel.lines if each.get_color() == look(method)["color"] and each.get_marker())


def test_pictures_show_each_result_with_its_own_inset_and_score(toy, declare, drawn, clean_pictures):
    declare(figures={4: TOY | {"kind": "pictures", "images": ["c"], "methods": ["smooth"], "inset": [0, 1]}})
    run = toy("+paper=toy", "figures=4")
    shown = [image.get_array() for image in drawn["figure4"].findobj(BboxImage)]
    restored = np.asarray(Image.open(next(run.folder.glob("images/*/*/smooth/c.png"))))
    assert len(shown) == 6
    for at, expected in ((0, clean_pictures["c"]), (4, restored)):
        np.testing.assert_array_equal(shown[at], expected)
        np.testing.assert_array_equal(shown[at + 1], expected[-12:, :12])
    assert f"Smooth † {run.values('smooth')['c', 'sigma=10']:.2f} dB" in words(drawn["figure4"])


def test_a_recorded_report_names_the_command_that_fills_in_its_pictures(toy, declare, drawn):
    declare(figures={4: TOY | {"kind": "pictures", "images": ["c"], "methods": ["smooth"]}})
    toy("+paper=toy", "figures=4", out="kept")
    toy("action=clear_cache")
    shutil.rmtree("kept/images")
    page = toy("+paper=toy", "figures=4", "recorded=kept", "action=report").text("report.html")
    advice = re.search("To fill in the pictures, run: chromarank ([^<]*)", page)[1].split()
    assert "only the scores were kept" in words(drawn["figure4"])
    assert "To fill in" not in toy(*(word for word in advice if not word.startswith("out="))).text("report.html")
    assert "only the scores were kept" not in words(drawn["figure4"])


def test_the_inset_keeps_its_place_in_a_crop(toy, declare, drawn, clean_pictures):
    declare(figures={4: TOY | {"kind": "pictures", "images": ["c"], "methods": ["degraded"], "inset": [0.375, 0.6]}})
    toy("+paper=toy", "figures=4", "profile.crop=30")
    np.testing.assert_array_equal(drawn["figure4"].findobj(BboxImage)[1].get_array(), clean_pictures["c"][18:30, 12:24])
    toy("+paper=toy", "figures=4", "profile.crop=6")
    assert "inset lies outside the crop" in words(drawn["figure4"])


def test_the_inset_finds_the_detail():
    pixels = np.full((300, 600), 128, np.uint8)
    pixels[200:240, 400:440] = np.kron(np.indices((4, 4)).sum(axis=0) % 2 * 255, np.ones((10, 10)))
    assert detail(Image.fromarray(pixels), 40) == pytest.approx((400, 200, 440, 240), abs=6)
    assert detail(Image.new("L", (200, 1)), 12)[3] == 1


def test_scores_by_image_have_intervals_and_the_own_method(toy, toy_files, declare, drawn):
    (toy_files / "mine.py").write_text("def dim(image):\n    return 0.9 * image\n")
    declare(figures={4: TOY | {"kind": "per_image", "methods": ["smooth"]}})
    run = toy("+paper=toy", "figures=4", "repeats=2", "own=mine.py:dim")
    panel, scores = drawn["figure4"].axes[0], run.scores.query("metric == 'psnr'")
    for method in ("smooth", "own"):
        draws = scores[scores["method"] == method].pivot(index="image", columns="seed", values="value")
        assert line(panel, method).get_ydata() == pytest.approx(draws.mean(axis=1).tolist())
    bars = [abs(top[1] - bottom[1]) for bottom, top in panel.collections[-1].get_segments()]
    assert bars == pytest.approx((12.7062 * abs(draws[0] - draws[1])).tolist(), rel=1e-4)


def test_a_curve_has_no_mean_over_a_gap(toy, declare, drawn):
    curves = {"kind": "curves", "methods": ["shift"], "sweep": {"by": [4, 8]}, "axis": {"label": "by / 4", "unit": 4}}
    declare(figures={5: EXACT | curves})
    toy("+paper=toy", "figures=5")
    curves["sweep"]["by"].append(16)
    declare(figures={5: EXACT | curves})
    toy("+paper=toy", "figures=5", "images=a")
    assert "1 of 3 images" in words(drawn["figure5"])
    toy("+paper=toy", "figures=5", "action=report")
    expected = [[1, 20 * math.log10(255 / 4)], [2, 20 * math.log10(255 / 8)], [4, math.nan]]
    np.testing.assert_allclose(line(drawn["figure5"].axes[0], "shift").get_xydata(), expected)
    assert "Gaps: Shift (2 of 9 not run)" in words(drawn["figure5"])


def test_series_are_measured_once_and_travel_with_the_recorded_scores(toy, toy_files, declare, drawn, calls):
    (toy_files / "probes.py").write_text(PROBES)
    shifted = [{"name": "shift", "parameters": {"by": 3}}]
    declare(
        figures={
            1: TOY | {"kind": "gallery", "methods": ["degraded"]},
            3: TOY | {"kind": "convergence", "function": "probes.halving", "images": ["a"], "methods": ["smooth"]},
            15: EXACT | {"kind": "error_counts", "function": "probes.error", "up_to": 5, "methods": shifted},
        }
    )
    first = toy("+paper=toy", "tables=[]", "figures=[1,3,15]", out="first")
    plots = json.loads(first.text("provenance.json"))["plots"]
    assert {name.partition(".")[0] for name in plots} == {"figures/figure3", "figures/figure15"}
    assert len(drawn["figure1"].findobj(BboxImage)) == 3
    shutil.rmtree(toy_files / "cache")
    calls()
    drawn.clear()
    toy("+paper=toy", "figures=[3,15]", "recorded=first", "action=report")
    assert calls() == []
    assert drawn["figure3"].axes[0].lines[0].get_ydata().tolist() == [5, 2.5, 1.25, 0.625]
    np.testing.assert_array_equal(drawn["figure15"].axes[0].lines[0].get_ydata(), [*[math.nan] * 3, 40 * 48, math.nan])


def test_a_table_is_plotted_against_print_and_crops_are_not_paired(toy, drawn):
    toy("+paper=toy", "tables=2", "methods=shift")
    ours, difference = (line(panel, "shift").get_xydata() for panel in drawn["table2_comparison"].axes)
    np.testing.assert_allclose(ours, [[24.3, 24.048], [24.4, 24.048], [23.7, 24.048]], atol=1e-3)
    np.testing.assert_allclose(difference[:, 1], [-0.252, -0.352, 0.348], atol=1e-3)
    toy("+paper=toy", "tables=2", "profile=quick", "profile.crop=20")
    assert "not paired" in words(drawn["table2_comparison"])


def test_a_sweep_of_one_parameter_gets_a_curve_and_quality_against_time(toy, drawn):
    run = toy("-m", *FREE, "images=[a,b]", "method=smooth,shift", "degradation.sigma=30,10")
    means = run.scores.query("metric == 'psnr' and method == 'smooth'").groupby("degradation.sigma")["value"].mean()
    assert set(drawn) == {"curve", "quality_against_time"}
    np.testing.assert_allclose(line(drawn["curve"].axes[0], "smooth").get_xydata(), list(means.items()))
    timed = {panel.get_title(): line(panel, "smooth").get_ydata()[0] for panel in drawn["quality_against_time"].axes}
    assert timed == pytest.approx({f"folder, σ = {sigma}": mean for sigma, mean in means.items()})


def test_a_sweep_of_two_parameters_gets_a_heat_map_with_its_gaps(toy, drawn):
    run = toy("-m", *FREE, "images=a", "method=smooth", "method.width=0.5,2", "degradation.sigma=10,[40,20,30],-1")
    cells = drawn["heat_map"].axes[0].images[0].get_array()
    assert cells.ravel().tolist() == pytest.approx(run.scores.query("metric == 'psnr'")["value"].iloc[[0, 2, 1, 3]])
    assert "2 of 6 jobs failed" in words(drawn["heat_map"])
    assert "2 of 6 jobs failed" in run.text("report.html")


def test_files_are_written_with_hostile_names_as_text_and_nothing_cut_off(toy, toy_files, declare, drawn, tmp_path):
    path = toy_files / "conf/method/smooth.yaml"
    path.write_text(path.read_text().replace("Smooth", r"'_a_b & <c> $\x$'"))
    (toy_files / "clean/a.png").rename(toy_files / f"clean/猫 {'long' * 30}.png")
    kinds = {1: "pictures", "2/b": "per_image"}
    declare(figures={n: TOY | {"kind": kind, "methods": ["smooth"]} for n, kind in kinds.items()})
    toy("+paper=toy", "tables=[]", "figures=[1,2/b]")
    assert len(drawn) == 2
    for figure in drawn.values():
        assert all(name in words(figure) for name in (r"_a_b & <c> $\x$", "(U+732B)"))
        with house_style(Style(), []):  # which the layout was made for
            SAVE(figure, tmp_path / "figure.png")
            SAVE(figure, tmp_path / "figure.pdf")
        pixels = np.asarray(Image.open(tmp_path / "figure.png").convert("L"))
        assert min(edge.min() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1])) == 255
        assert pixels.min() < 30


def test_a_figure_that_cannot_be_drawn_costs_nothing_else(toy, toy_files, declare, drawn):
    (toy_files / "probes.py").write_text(PROBES)
    declare(figures={3: TOY | {"kind": "convergence", "function": "probes.error", "methods": ["smooth"]}})
    run = toy("+paper=toy", "tables=2", "figures=3")
    assert run.status == 1
    assert "figure3.png is missing: error raised TypeError" in run.err
    assert "This figure is missing" in run.text("report.html")
    assert list(drawn) == ["table2_comparison"]


def test_a_long_name_keeps_both_its_ends():
    assert legible("holiday_in_the_mountains_0001", 13) == "holida…s_0001"


@pytest.mark.parametrize("paper", Library().names("paper"))
def test_methods_that_meet_in_a_paper_differ_in_colour(paper):
    node = Library().read("paper", paper)
    for experiment in (*node["tables"].values(), *node["figures"].values()):
        for part in experiment.get("parts", [{}]):
            columns = [{"name": each} if isinstance(each, str) else each for each in (experiment | part)["methods"]]
            colours = [look(column["name"])["color"] for column in columns if not column.get("quoted")]
            assert len(set(colours)) == len(colours)


def test_quality_against_time_can_be_read_without_colour():
    columns = Library().read("paper", "benchmark")["figures"]["1"]["methods"]
    markers = [look(each if isinstance(each, str) else each["name"])["marker"] for each in columns]
    assert len(set(markers)) == len(markers) > 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "picture"}, "did you mean pictures"),
        ({"kind": "pictures", "inset": [3, 4]}, "`inset` of figure 1 must be"),
        ({"kind": "gallery", "captoin": "A"}, "did you mean caption"),
        ({"kind": "curves"}, "values of one parameter"),
    ],
)
def test_a_faulty_figure_is_refused_before_any_work(toy, declare, calls, keys, message):
    declare(figures={1: TOY | {"methods": ["smooth"]} | keys})
    run = toy("+paper=toy")
    assert run.status != 0
    assert re.search(message, run.err)
    assert calls() == []


def test_the_legend_of_many_methods_stays_on_the_page():
    labels = ["CBM3D", "MCWSNM (rescaled)", "WTNN", "WTSTP", "PRISM", "FFDNet", "DnCNN (blind)", "Own"]
    with house_style(Style(), ["Own"]):
        plot = Plot(1, [])
        for label in labels:
            plot.line(plot.panels[0], label, label, [1], [(1, np.nan)])
        figure = plot.finished()
        figure.draw_without_rendering()
    (legend,) = figure.legends
    assert len(legend.get_texts()) == len(labels)
    assert 0 <= legend.get_window_extent().x0 < legend.get_window_extent().x1 <= figure.bbox.width
