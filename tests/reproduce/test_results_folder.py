"""A results folder stands alone: it is shown again, merged and added to with no code, image or cache."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

MINE = ("own=mine.py:denoise", "dataset=folder", "dataset.clean=clean")


@pytest.fixture
def mine(toy_files):
    """mine(offset): write a method that adds so much."""
    return lambda offset: (toy_files / "mine.py").write_text(
        f"def denoise(image, weights=None):\n    return image + {offset}\n"
    )


@pytest.fixture
def forget(toy_files):
    """forget(): delete the code, the YAML files, the images and the cache."""

    def delete():
        for name in ("conf", "clean", "cache"):
            shutil.rmtree(toy_files / name, ignore_errors=True)
        for path in toy_files.glob("*.py"):
            path.unlink()

    return delete


def is_picture(artist):
    return hasattr(artist, "get_interpolation")


def files(folder, pattern):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob(pattern) if path.is_file()}


def test_a_paper_is_shown_again_from_its_folder_alone(toy, command, declare, mine, forget, drawn):
    mine(3)
    shown = {"dataset": {"name": "folder", "clean": "clean"}, "images": ["a"], "methods": ["smooth"]}
    declare(figures={4: shown | {"kind": "pictures"}, 5: shown | {"kind": "curves", "sweep": {"width": [0.5, 2]}}})
    first = toy("+paper=toy", "own=mine.py:denoise", out="theirs")
    tiles = [image.get_array() for image in drawn.pop("figure4").findobj(is_picture)]
    forget()
    again = command("recorded=theirs", "action=report", "out=again", folder="again")
    assert again.status == 0
    assert again.scores.drop(columns="record").equals(first.scores.drop(columns="record"))
    assert set(again.scores["record"]) == {"unchecked"}
    for pattern in ("tables/*", "images/**/*", "comparison.csv", "layout.json"):
        assert files(again.folder, pattern) == files(first.folder, pattern) != {}
    redrawn = [image.get_array() for image in drawn["figure4"].findobj(is_picture)]
    assert [np.array_equal(*pair) for pair in zip(tiles, redrawn, strict=True)] == [True] * len(tiles) != []
    narrow = command("recorded=theirs", "action=report", "tables=1", "methods=shift", "out=narrow", folder="narrow")
    assert narrow.scores[["table", "method"]].drop_duplicates().values.tolist() == [["1", "shift"], ["1", "own"]]


def test_a_report_never_leaves_less_than_it_found(toy, command, mine, forget):
    mine(3)
    run = toy("methods=shift", *MINE)
    values, pictures = run.scores["value"].tolist(), files(run.folder, "images/**/*")

    def is_whole(report):
        kept = files(run.folder, "images/**/*") == pictures
        return (report.status, report.scores["value"].tolist(), kept) == (0, values, True)

    shutil.rmtree("cache")
    mine(4)
    assert is_whole(toy("methods=shift", *MINE, "action=report"))
    assert is_whole(toy("method=shift", *MINE[1:], "images=a", "action=report"))
    forget()
    assert is_whole(command("action=report", "out=out"))
    other = command("method=degraded", "images=coffee", "seed=1", "action=report", "out=out")
    assert "held other results" in other.err
    assert files(run.folder / "set-aside/1", "images/**/*") == pictures
    assert (
        command("recorded=out/set-aside/1", "action=report", "out=back", folder="back").scores["value"].tolist()
        == values
    )


def test_a_later_run_into_the_folder_drops_no_score(toy):
    toy("method=cbm3d", *MINE[1:])
    toy("method=degraded", *MINE[1:])
    shutil.rmtree("cache")
    assert "Trials: 3 cached" in toy("method=cbm3d", *MINE[1:], "action=report").out


def test_folders_are_merged_and_two_methods_of_one_name_stay_apart(toy, command, mine, forget):
    expected = {}
    for folder, offset, rival, name in (("mine", 3, "shift", "own"), ("theirs", 9, "smooth", "own (theirs)")):
        mine(offset)
        run = toy(f"methods=[degraded,{rival}]", *MINE, out=folder)
        expected |= {name: run.values("own"), rival: run.values(rival), "degraded": run.values("degraded")}
    forget()
    both = command("recorded=[mine,theirs]", "action=report", "out=both", folder="both")
    assert {name: both.values(name) for name in set(both.scores["method"])} == expected
    assert {path.name for path in both.folder.glob("images/*")} == expected.keys()
    assert (
        command("recorded=both", "action=report", "out=again", folder="again").values("own (theirs)")
        == expected["own (theirs)"]
    )


def test_columns_that_disagree_about_an_input_are_refused_by_name(toy):
    toy("method=shift", *MINE[1:], out="mine")
    toy("method=smooth", *MINE[1:], "seed=1", out="reseeded")
    Image.open("clean/c.png").save("clean/a.png")
    toy("method=smooth", *MINE[1:], out="theirs")
    run = toy("recorded=[mine,theirs]", "action=report")
    assert run.status == 2
    assert "shift of mine and smooth of theirs had different inputs for folder/a/sigma=25/seed=0" in run.err
    assert "shift of mine and the columns smooth of reseeded" in toy("recorded=[mine,reseeded]", "action=report").err


def test_a_recorded_column_joins_a_paper_without_its_code(toy, toy_files, mine):
    mine(3)
    theirs = toy("+paper=toy", "tables=1", "own=mine.py:denoise", out="theirs").values("own")
    (toy_files / "mine.py").rename(toy_files / "theirs.txt")
    (toy_files / "other.py").write_text("def denoise(image):\n    return image\n")
    assert toy("+paper=toy", "tables=1", "recorded=theirs", "action=report").values("own") == theirs
    run = toy("+paper=toy", "tables=1", "recorded=theirs", "own=other.py:denoise", out="beside")
    assert (run.values("own (theirs)"), run.values("own")) == (theirs, run.values("shift"))


def test_an_edited_file_is_set_aside_with_a_word(toy):
    folder = toy("method=cbm3d", *MINE[1:]).folder
    generated = files(folder, "*/*.*")
    edited = [Path("tables/scores_summary.tex"), Path("images/a.png")]
    for name in edited:
        (folder / name).write_text("my edit")
    assert "images/a.png, tables/scores_summary.tex had been edited" in toy("method=cbm3d", *MINE[1:]).err
    assert files(folder / "set-aside/1", "*/*") == dict.fromkeys(edited, b"my edit")
    assert files(folder, "*/*.*") == generated
    assert "edited" not in toy("method=cbm3d", *MINE[1:]).err


def test_no_file_holds_the_home_folder(toy, command, toy_files, mine, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: toy_files)
    mine(3)
    np.savetxt("kernel.txt", np.ones((3, 3)))
    (toy_files / "mine.py").write_text("def denoise(image, kernel, weights):\n    return image\n")
    keys = [f"own={toy_files}/mine.py:denoise", f"+parameters.own.weights={toy_files}/w.pth", "method=own"]
    keys += [
        "dataset=folder",
        f"dataset.clean={toy_files}/clean",
        "degradation=blur",
        f"degradation.kernel={toy_files}/kernel.txt",
    ]
    run = toy(*keys, out=toy_files / "out")
    assert [
        name for name, data in files(run.folder, "**/*").items() if toy_files.name.encode() in data + bytes(name)
    ] == []
    assert command("recorded=out", "action=report", "out=again", folder="again").values("own") == run.values("own")
    assert run.scores["value"].count() == 6


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("name", ["paper", "own"])
def test_a_users_folder_of_every_format_opens_alone(command, checkout, workspace, version, name):
    stored = shutil.copytree(checkout / f"tests/stored/users{version}/{name}", workspace / "theirs")
    run = command("recorded=theirs", "action=report", "out=out")
    for table, columns in (("scores.csv", slice(0, 11)), ("comparison.csv", slice(0, 7))):
        then, now = (
            [line.split(",")[columns] for line in (it / table).read_text().splitlines()] for it in (stored, run.folder)
        )
        assert [row for row in now if row not in then and row[5] != "seconds"] == []
        assert len(now) == len(then)
    assert files(run.folder, "images/**/*") == files(stored, "images/**/*") != {}


def test_an_old_folder_keeps_the_figure_whose_pictures_it_lacks(command, checkout, workspace, drawn):
    stored = shutil.copytree(checkout / "tests/stored/users2/own", workspace / "out")
    before = files(stored, "figures/pictures.png")
    assert command("action=report", "out=out").status == 0
    assert files(stored, "figures/pictures.png") == before


def test_unchanged_figures_are_not_drawn_again(toy, drawn):
    before = files(toy("method=cbm3d", *MINE[1:]).folder, "figures/*")
    drawn.clear()
    assert (files(toy("method=cbm3d", *MINE[1:]).folder, "figures/*"), drawn) == (before, {})
    Image.open("clean/c.png").save("clean/a.png")
    toy("method=cbm3d", *MINE[1:])
    assert drawn.keys() == {"pictures", "per_image"}


def test_a_failed_run_does_not_cost_the_finished_one(toy, command, mine):
    mine(3)
    run = toy(*MINE)
    values, pictures = run.values("own"), files(run.folder, "images/*")
    mine("missing")
    assert toy(*MINE).status == 1
    back = command("recorded=out/set-aside/1", "action=report", "out=back", folder="back")
    assert (back.values("own"), files(back.folder, "images/*")) == (values, pictures)


def test_one_of_our_methods_never_gets_the_scores_of_the_users(toy, mine):
    mine(30)
    toy(*MINE, "images=a")
    assert toy("own=cbm3d", *MINE[1:], "images=a").values("own") == toy(
        "method=cbm3d", *MINE[1:], "images=a", out="plain"
    ).values("cbm3d")


def test_three_folders_of_one_name_keep_their_columns(toy, command, mine):
    for offset in (1, 2, 3):
        mine(offset)
        toy(*MINE, "images=a", out=f"{offset}/res")
    assert command("recorded=[1/res,2/res,3/res]", "action=report", "out=out").scores["method"].unique().tolist() == [
        "own",
        "own (res)",
        "own (res 2)",
    ]
    assert "holds no finished run" in command("action=report", "out=typo").err


def test_a_sweep_over_paths_names_no_home_folder(toy, toy_files, mine, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: toy_files)
    mine(3)
    run = toy("-m", *MINE, "images=a", f"+parameters.own.weights={toy_files}/a,{toy_files}/b")
    assert set(run.scores["parameters.own.weights"]) == {"~/a", "~/b"}
    assert [name for name, data in files(run.folder, "**/*").items() if str(toy_files).encode() in data] == []
