"""report.html, as text and in a browser."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import yaml
from PIL import Image

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
PHOTOGRAPHS = ("method=own", "own=mine.py:green", "dataset=folder", "dataset.noisy=noisy", "degradation=real")
RED, GREEN, BLUE = (200, 0, 0), (0, 200, 0), (0, 0, 200)
MOVE = """
<style>header, section:not(#slider) { display: none }</style>
<script>
document.querySelectorAll("input[type=range]:not([hidden])").forEach((divider, index) => {
  divider.value = %s[index];
  divider.dispatchEvent(new Event("input"));
});
</script>
"""


def text_of(page):
    return " ".join(re.sub(r"<(style|script).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL).split())


@pytest.fixture
def flat_pictures(toy_files):
    """The noisy picture is red, its restoration green, and its reference blue."""
    for folder, colour in (("noisy", RED), ("reference", BLUE)):
        (toy_files / folder).mkdir()
        Image.new("RGB", (100, 70), colour).save(toy_files / folder / "flat.png")
    (toy_files / "mine.py").write_text(f"def green(image):\n    return 0 * image + {GREEN}\n")


def test_the_share_comes_first_and_leaves_out_errata_and_calibration(toy, toy_files, declare):
    with (toy_files / "conf/paper/toy.csv").open("a") as published:
        published.write("2,folder,c,sigma=0,smooth,psnr,10.00,\n")
    claim = {"says": "Smoothing wins.", "rule": "wins", "tables": [1]}
    declare(claims=[claim], departures=["Ours is a toy."], bibtex="@misc{toy}")
    page = toy("+paper=toy").text("report.html")
    sections = ["agreement", "claims", "tables", "slider", "departures", "provenance", "bibtex"]
    assert re.findall('<section id="(.*?)"', page) == sections
    for words in ("33% of the restored PSNR cells (1 of 3)", "1 errata", "1 on calibration images", "1 quoted"):
        assert words in text_of(page)
    for words in ("Ours is a toy.", "width calibrated 0.5 (σ ≤ 10); 1 (otherwise)", "@misc{toy}"):
        assert words in text_of(page)


def test_a_cell_that_differs_from_print_has_its_reason_or_is_unexplained(toy, toy_files, declare):
    tables = yaml.safe_load((toy_files / "conf/paper/toy.yaml").read_text())["tables"]
    tables["2"]["reasons"] = [{"where": {"method": "shift", "image": ["a", "b"]}, "note": "Another <lens>."}]
    declare(tables=tables)
    run = toy("+paper=toy", "tables=2")
    page, beside = text_of(run.text("report.html")), run.text("tables/table2_comparison.md")
    assert "Table 2 0 1 -0.35 Another &lt;lens&gt;." in page
    assert "Table 2 1 0 +0.35 Unexplained." in page
    assert all(f"| {verdict} |" in beside for verdict in ("matches", "better"))
    assert "| worse |" not in beside  # it has the footnote's mark
    assert "lens" in beside


def test_the_page_needs_nothing_else_and_is_rebuilt_from_the_folder(toy, drawn, calls):
    first = toy("+paper=toy").text("report.html")
    calls()
    second = toy("recorded=out", "action=report", out="again").text("report.html")
    assert calls() == []
    assert first.partition('id="provenance"')[0] == second.partition('id="provenance"')[0]
    assert set(re.findall(r'(?:src|<link[^>]*href)="(.{5})', first)) == {"data:"}
    assert not re.search(r"https?:|@import|url\(", first)


def test_names_stay_text(toy, toy_files):
    path = toy_files / "conf/method/smooth.yaml"
    path.write_text(path.read_text().replace("Smooth", "'a_b & <c></script>'"))
    page = toy("+paper=toy", "tables=1").text("report.html")
    assert "a_b &amp; &lt;c&gt;&lt;/script&gt;" in page
    assert "<c>" not in page
    assert page.count("</script>") == page.count("<script")


def test_a_large_photograph_is_shown_reduced_and_in_detail(toy, flat_pictures, drawn):
    Image.new("RGB", (900, 40), RED).save("noisy/wide.png")
    page = toy(*PHOTOGRAPHS).text("report.html")
    scenes = re.findall(r"<option>(\w+) [^<]*estimated σ[^:<]*(.*?)</option>", page)
    assert scenes == [("flat", ""), ("wide", ": a detail at full size"), ("wide", ": the whole, reduced")]
    assert list(drawn) == ["pictures"]


def test_pictures_beyond_the_budget_are_counted(toy, monkeypatch):
    monkeypatch.setattr("chromarank.reporting.page.slider._BUDGET", 1)
    page = toy("method=smooth", "dataset=folder", "dataset.clean=clean").text("report.html")
    assert page.count("<option>") == 1
    assert "2 more images" in page


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
@pytest.mark.parametrize(
    ("overrides", "dividers", "shares"),
    [(["dataset.clean=reference"], [10, 80], [0.1, 0.7, 0.2]), ([], [75], [0.75, 0.25, 0])],
)
def test_the_slider_moves_in_a_browser(toy, flat_pictures, tmp_path, overrides, dividers, shares):
    page, screenshot = tmp_path / "moved.html", tmp_path / "screenshot.png"
    page.write_text(toy(*PHOTOGRAPHS, *overrides).text("report.html") + MOVE % dividers, encoding="utf-8")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path / 'browser'}", *offline]
    command = [CHROMIUM, *options, "--window-size=1000,700", f"--screenshot={screenshot}", page.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    row = np.asarray(Image.open(screenshot).convert("RGB"))[400]
    widths = np.array([(row == colour).all(axis=1).sum() for colour in (RED, GREEN, BLUE)])
    assert widths / 900 == pytest.approx(shares, abs=0.02)
