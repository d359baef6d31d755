"""The output folder, and names that must stay text."""

import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

from chromarank.files.reading import read_image
from chromarank.storage.output_folder import OutputFolder

SMOOTH = ("method=smooth", "dataset=folder", "dataset.clean=clean")


def test_the_files_have_the_promised_columns_and_a_version(toy):
    run = toy("+paper=toy")
    key = "table,dataset,image,condition,method,metric"
    assert run.text("scores.csv").startswith(f"{key},value,seed,status,reason,definition,record,threads,run,machine\n")
    assert run.text("comparison.csv").startswith(f"{key},value,published,difference,verdict,basis\n")
    provenance = json.loads(run.text("provenance.json"))
    assert provenance["format_version"] == 3
    assert (len(provenance["data_checksums"]), len(set(provenance["input_checksums"].values()))) == (3, 9)
    assert list(run.folder.glob("images/folder*/sigma=30/smooth/a.png"))


def test_a_run_replaces_what_was_generated_and_nothing_else(toy):
    folder = toy("+paper=toy").folder
    (folder / "tables/mine.md").write_text("mine")
    (folder / f".partial-{'0' * 32}/files").mkdir(parents=True)  # as a killed run leaves it
    toy("+paper=toy", "tables=2")
    assert not (folder / "tables/table1.md").exists()
    assert [path.name for path in folder.glob("images/*/*")] == ["sigma=0"]
    assert not list(folder.glob(".partial*"))
    assert (folder / "tables/mine.md").read_text() == "mine"


def test_a_users_files_are_never_overwritten(toy, toy_files, calls):
    (toy_files / "scores.csv").write_text("mine")
    assert "scores.csv exists and no run generated it" in toy(*SMOOTH, out=".").err
    assert calls() == []
    picture = toy(*SMOOTH).folder / "images/a.png"
    before = picture.read_bytes()
    assert "is an input of this run" in toy(*SMOOTH, "dataset.clean=out/images").err
    assert toy(*SMOOTH, "dataset.clean=out/images", "methods=[smooth,shift]").status == 0  # writes other names
    assert picture.read_bytes() == before


def test_runs_that_share_a_folder_leave_one_whole_result(tmp_path):
    def write(name):
        with OutputFolder(tmp_path).replaced() as draft:
            for file in ("first", "second", name):
                (draft / file).write_text(name)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, map(str, range(12))))
    contents = [path.read_text() for path in tmp_path.glob("[!.]*")]
    assert contents == contents[:1] * 3


def test_photographs_keep_their_alpha_and_a_bad_file_stops_no_other(toy, toy_files, colour_image, add_noise):
    (toy_files / "photos").mkdir()
    alpha = np.arange(64 * 64).reshape(64, 64) % 256
    noisy = np.dstack([add_noise(colour_image, 20).clip(0, 255), alpha]).astype(np.uint8)
    Image.fromarray(noisy).save("photos/good.png")
    (toy_files / "photos/cut.png").write_bytes((toy_files / "photos/good.png").read_bytes()[:500])
    run = toy("method=smooth", "dataset=folder", "dataset.noisy=photos", "degradation=real")
    assert run.status == 1
    assert "cut.png" in run.err
    restored, style = read_image(run.folder / "images/good.png")
    np.testing.assert_array_equal(style.alpha, alpha)
    assert np.std(restored - colour_image) < 12
    assert run.scores.query("image == 'good'")["reason"].tolist() == ["there is no reference image", ""]


@pytest.fixture
def odd_names(toy, toy_files):
    path = toy_files / "conf/method/smooth.yaml"
    path.write_text(path.read_text().replace("Smooth", "'a_b & <c> | 50% #1 {x} \\ ^~'"))
    for old, new in (("a", "=1+1"), ("b", "[é] 猫_x")):
        (toy_files / f"clean/{old}.png").rename(toy_files / f"clean/{new}.png")
    return toy("+paper=toy", "repeats=2")


def test_names_stay_text(odd_names):
    assert ",'=1+1," in odd_names.text("scores.csv")
    assert ",'=1+1," in odd_names.text("comparison.csv")
    assert r"a_b &amp; &lt;c&gt; \| 50%" in odd_names.text("tables/table1.md")
    assert r"a\_b \& \textless{}c\textgreater{}" in odd_names.text("tables/table1.tex")


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_latex_tables_compile(odd_names):
    folder = odd_names.folder / "tables"
    tables = "".join(f"\\input{{{path.name}}}\n" for path in folder.glob("*.tex"))
    document = f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{tables}\\end{{document}}"
    (folder / "all.tex").write_text(document)
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=folder, capture_output=True)
    assert tables.count("input") == 8
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]


def test_list_shows_what_is_ready(command):
    lines = {line.split()[0]: line for line in command("action=list").out.splitlines() if line.strip()}
    assert "ready, 4 images" in lines["samples"]
    assert "0 of 12 images" in lines["sidba"]
    assert "ready" in lines["cbm3d"]
    assert "ready" not in lines["ircnn"]
    assert [line for line in lines.values() if line.startswith("  tvlt")] == [
        lines["tvlt_isotropic"],
        lines["tvlt_printed"],
    ]
    assert ["tvlt" in lines[name].split()[1:] for name in ("tvlt_printed", "tvlt_isotropic")] == [False, True]
    assert "benchmark" in lines["dncnn_blind"]  # which that paper's table marks as the primary


def test_fetch_names_what_cannot_be_had(command):
    run = command("action=fetch", "dataset=real")
    assert run.status == 2
    assert "Dog" in run.err
    assert "2 of 2 images and weights could not be had" in run.err


def test_a_missing_extra_skips_its_column_with_the_command_that_installs_it(toy, toy_files):
    path = toy_files / "conf/method/shift.yaml"
    path.write_text(path.read_text() + "  requires: {module: [numpy, not_installed], extra: cnn}\n")
    run = toy("+paper=toy", "tables=2")
    assert run.status == 0
    assert set(run.scores.query("method == 'shift'")["reason"]) == {
        'shift needs the package not_installed: pip install ".[cnn]" in chromarank\'s folder'
    }


def test_noisy_pictures_are_scored_without_naming_the_degradation(toy, toy_files, clean_pictures):
    (toy_files / "noisy").mkdir()
    for name, picture in clean_pictures.items():
        Image.fromarray(picture.astype(np.uint8) ^ 16).save(f"noisy/{name}.png")
    run = toy("method=degraded", *SMOOTH[1:], "dataset.noisy=noisy")
    assert run.values("degraded") == pytest.approx({(name, "real"): 24.05 for name in "abc"}, abs=0.01)
