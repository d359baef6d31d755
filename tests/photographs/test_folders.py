"""Where results land, what is never touched, and what a second run does."""

import base64
import io
import re
import shutil
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from chromarank.errors import InputError
from chromarank.photographs import ledger

STORED = Path(__file__).parents[1] / "stored"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".photographs" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files if path.suffix != ".html"}


def statuses(outcomes):
    return {name: outcome.status for name, outcome in outcomes.items()}


def test_the_tree_is_mirrored_and_every_file_is_accounted_for(tmp_path, save, clean, noisy, capsys):
    good = ["a.png", "a.bmp", "2024/Año 1/a.png", "n" * 251 + ".png"]
    for name in [*good, ".thumbnails/t.png", "._a.png"]:
        save(f"in/{name}")
    save("in/icon.png", noisy[:16, :16])
    save("in/moving.png", save_all=True, append_images=[PIL.Image.fromarray(noisy[::-1])])
    save("in/pages.tif", noisy[..., 0], save_all=True, append_images=[PIL.Image.fromarray(noisy[..., 1])] * 2)
    for name in ("broken.jpg", "b.DNG", "c.mp4", "notes.txt", "Thumbs.db", ".DS_Store"):
        (tmp_path / "in" / name).write_bytes(b"something else")
    (tmp_path / "in/phone.jpg").write_bytes(b"\0\0\0\x18ftypcrx " + bytes(40))
    (tmp_path / "in/gone.jpg").symlink_to("nowhere")
    (tmp_path / "in/2024/loop").symlink_to(tmp_path / "in")
    skipped = [".thumbnails", "icon.png", "moving.png", "pages.tif", "b.DNG", "c.mp4", "notes.txt", "2024/loop"]
    groups = {"cleaned": good, "skipped": [*skipped, "phone.jpg"], "failed": ["broken.jpg", "gone.jpg"]}
    assert statuses(clean()) == {name: status for status, names in groups.items() for name in names}
    assert contents(tmp_path / "out").keys() == set(good)
    said = capsys.readouterr()
    assert "4 cleaned, 9 skipped, 2 failed" in said.out
    assert all(words in said.err for words in ("b.DNG: a raw", "c.mp4: a video", "Failed broken.jpg: cannot read"))


def test_a_picture_too_large_for_the_memory_fails_alone(save, clean, noisy, monkeypatch):
    save("in/large.png"), save("in/small.png", noisy[:24, :24])
    monkeypatch.setattr("chromarank.catalogue.resources.available_memory", lambda: 100_000)
    outcomes = clean()
    assert "GB of memory" in outcomes["large.png"].reason
    assert statuses(outcomes) == {"large.png": "failed", "small.png": "cleaned"}


def test_one_file_may_be_given(tmp_path, save, clean):
    save("in/a.png"), save("in/b.png")
    clean("in/a.png")
    assert contents(tmp_path / "out").keys() == {"a.png"}


@pytest.mark.parametrize(
    ("source", "out", "cause"),
    [
        ("in", "in", "never overwritten"),
        ("in", "link", "never overwritten"),
        ("in/a.png", "in", "never overwritten"),
        ("in", "in/sub", "files of its own"),
        ("in", "in/a.png", "cannot write"),
        ("absent", "out", "no such file"),
        ("empty", "out", "no photograph"),
    ],
)
def test_a_bad_place_is_refused_before_any_work(tmp_path, save, clean, source, out, cause):
    save("in/a.png"), save("in/sub/a.png")
    (tmp_path / "link").symlink_to("in")
    (tmp_path / "empty").mkdir()
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=cause):
        clean(source, out)
    assert sorted(tmp_path.rglob("*")) == before


def test_links_in_the_output_do_not_lead_to_the_originals(tmp_path, save, clean):
    save("in/a.png"), save("in/b.png"), save("in/sub/c.png")
    before = contents(tmp_path / "in")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a.png").symlink_to(tmp_path / "in/a.png")
    (tmp_path / "out/b.png").hardlink_to(tmp_path / "in/b.png")
    (tmp_path / "out/sub").symlink_to(tmp_path / "in/sub")
    assert statuses(clean()) == {"a.png": "cleaned", "b.png": "cleaned", "sub/c.png": "failed"}
    assert contents(tmp_path / "in") == before


def test_results_inside_the_source_are_not_cleaned_again(save, clean):
    save("in/a.png")
    clean(out="in/cleaned")
    assert statuses(clean(out="in/cleaned")) == {"a.png": "already cleaned"}
    assert statuses(clean(out="in/other")) == {"a.png": "cleaned", "cleaned": "skipped"}


def test_a_second_folder_with_the_same_names_costs_no_result(tmp_path, save, clean, noisy):
    save("in/a.png"), save("second/a.png", noisy[::-1]), save("out/mine.png"), save("second/mine.png")
    (tmp_path / "out/report.html").write_text("my own")
    clean()
    first = contents(tmp_path / "out")
    for strength in (1, 0.5):
        assert "saved as a (2).png" in clean("second", strength=strength)["a.png"].reason
    both = contents(tmp_path / "out")
    assert both.items() >= first.items()
    assert both.keys() - first.keys() == {"a (2).png", "mine (2).png"}
    assert (tmp_path / "out/report.html").read_text() == "my own"
    assert "./a.png" in (tmp_path / "out/report (2).html").read_text()


@pytest.mark.parametrize("dates", [("", ""), ("2000:01:01 00:00:00",) * 2, ("2024:05:01", "2024:05:02")])
def test_another_picture_at_the_same_path_does_not_replace_the_only_copy(tmp_path, save, clean, noisy, dates):
    results = []
    for pixels, date in zip((noisy, noisy[::-1]), dates, strict=True):
        exif = PIL.Image.Exif()
        exif.update({306: date} if date else {})
        save("in/scan001.png", pixels, exif=exif)
        clean()
        results.append(contents(tmp_path / "out"))
    assert results[1].keys() == {"scan001.png", "scan001 (2).png"}
    assert results[1].items() >= results[0].items()


def test_the_output_names_no_folder_of_this_machine(tmp_path, save, clean):
    save("in/a.png"), save("in/sub/b.png")
    (tmp_path / "in/broken.jpg").write_bytes(b"something else")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/sub").symlink_to(tmp_path / "in/sub")
    assert list(statuses(clean()).values()) == ["cleaned", "failed", "failed"]
    files = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert [path.name for path in files if tmp_path.name.encode() in path.read_bytes()] == []


def test_a_folder_of_format_2_opens_whole_and_loses_its_paths(tmp_path, clean):
    shutil.copytree(STORED / "photographs2", tmp_path, dirs_exist_ok=True)
    (tmp_path / "in/b.jpg").unlink()
    only_copy = (tmp_path / "out/b.jpg").read_bytes()
    assert clean(strength=0.5)["a.png"].record.name == "a.png"  # it is known as a result, and is made anew
    assert contents(tmp_path / "out").keys() == {"a.png", "b.jpg"}
    assert (tmp_path / "out/b.jpg").read_bytes() == only_copy
    assert "./b.jpg" in (tmp_path / "out/report.html").read_text()
    assert not any("/home/" in path.read_text() for path in (tmp_path / "out/.photographs").glob("*.json"))


def test_a_folder_of_format_1_stays_whole(tmp_path, clean):
    """That release cleaned photographs in an ordinary run, and kept no record of the originals."""
    shutil.copytree(STORED / "photographs1", tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path / "out")
    assert set(statuses(clean()).values()) == {"cleaned"}
    assert contents(tmp_path / "out").items() >= before.items()


def test_only_what_changed_is_done_again(tmp_path, save, clean, noisy):
    for name in "abcd":
        save(f"in/{name}.png")
    clean()
    save("in/a.png", noisy[::-1])
    (tmp_path / "out/b.png").unlink()
    edited = save("out/c.png", noisy[:30]).read_bytes()
    assert list(statuses(clean()).values()) == ["cleaned", "cleaned", "cleaned", "already cleaned"]
    assert (tmp_path / "out/c.png").read_bytes() == edited
    shutil.move(tmp_path / "in", tmp_path / "moved")
    assert set(statuses(clean("moved")).values()) == {"already cleaned"}


def test_a_lower_strength_changes_less_and_none_nothing(tmp_path, save, clean, noisy):
    save("in/a.png")
    changes = []
    for strength in (1, 0.5, 0):
        clean(strength=strength)
        changes.append(np.abs(np.asarray(PIL.Image.open(tmp_path / "out/a.png"), float) - noisy).mean())
    assert changes[0] > changes[1] > changes[2] == 0


@pytest.mark.parametrize("writes", [2, 3])
def test_a_run_that_is_stopped_between_any_two_writes_resumes(tmp_path, save, clean, monkeypatch, writes):
    save("in/a.png"), save("in/b.png")
    clean(strength=0.5), clean(out="unbroken")
    allowed, replacing = iter(range(writes)), ledger.replacing

    def stopping(path):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return replacing(path)

    with monkeypatch.context() as patch:
        patch.setattr(ledger, "replacing", stopping)
        with pytest.raises(KeyboardInterrupt):
            clean()
    assert statuses(clean()) == {"a.png": "already cleaned", "b.png": "cleaned"}
    assert contents(tmp_path / "out") == contents(tmp_path / "unbroken")


def test_the_page_shows_upright_crops_of_the_files_and_the_level(tmp_path, save, clean, noisy):
    exif, name = PIL.Image.Exif(), "<img src=x> #1.png"
    exif[274] = 3
    save(f"in/{name}", noisy[:48], exif=exif)
    levels = clean()[name].record.levels
    page = (tmp_path / "out/report.html").read_text()
    before, after = (PIL.Image.open(io.BytesIO(base64.b64decode(data))) for data in re.findall('base64,(.*?)"', page))
    np.testing.assert_array_equal(before, noisy[:48][::-1, ::-1])
    np.testing.assert_array_equal(after, PIL.Image.open(tmp_path / "out" / name).rotate(180))
    assert levels == pytest.approx([12] * 3, rel=0.25)
    assert f"noise level {levels[0]:.1f} / " in page
    assert "<img src=x>" not in page
    assert "%231.png" in page


def test_the_page_keeps_its_crops_while_their_results_are_unchanged(tmp_path, save, clean, noisy):
    def crops():
        return sorted(re.findall('base64,(.*?)"', (tmp_path / "out/report.html").read_text()))

    save("in/a.png"), save("other/b.png", noisy[::-1])
    clean()
    first = crops()
    clean()
    assert crops() == first != []
    (tmp_path / "in/a.png").unlink()
    clean("other")
    both = crops()
    assert {*first} < {*both}
    (tmp_path / "out/a.png").unlink()
    clean("other")
    assert {*crops()} == {*both} - {*first}
