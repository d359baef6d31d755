import numpy as np
import PIL.Image
import pytest

from chromarank.datasets.degradations import real
from chromarank.datasets.entries import pixel_checksum
from chromarank.datasets.folder import folder
from chromarank.datasets.samples import samples
from chromarank.errors import InputError
from chromarank.reproduce.planning.trials import cropped


def save(path, value=0, size=(6, 4)):
    path.parent.mkdir(exist_ok=True)
    PIL.Image.new("L", size, value).save(path)


def test_files_pair_by_name_across_formats_and_strays_are_passed_over(tmp_path, caplog):
    save(tmp_path / "clean/caf\u00e9 1.PNG", 10)
    save(tmp_path / "noisy/cafe\u0301 1.bmp", 20)
    for stray in ("Thumbs.db", "._a.png", ".DS_Store", "raw.heic"):
        (tmp_path / "noisy" / stray).write_bytes(b"not an image")
    (entry,) = folder(clean=str(tmp_path / "clean"), noisy=str(tmp_path / "noisy"))
    picture = entry.load()
    assert (picture.name, picture.clean.mean(), picture.noisy.mean()) == ("caf\u00e9 1", 10, 20)
    assert "raw.heic" in caplog.text
    assert "Thumbs" not in caplog.text


@pytest.mark.parametrize(
    ("extra", "size", "message"),
    [
        ("noisy/b.png", (6, 4), r"b\.png has no partner"),
        ("clean/a.bmp", (6, 4), r"a\.bmp and .*a\.png have the same name"),
        ("noisy/a.png", (6, 5), r"a\.png is 4 x 6 and .*a\.png is 5 x 6"),
    ],
)
def test_a_bad_pairing_names_the_file(tmp_path, extra, size, message):
    save(tmp_path / "clean/a.png")
    save(tmp_path / "noisy/a.png")
    save(tmp_path / extra, size=size)
    with pytest.raises(InputError, match=message):
        folder(clean=str(tmp_path / "clean"), noisy=str(tmp_path / "noisy"))[0].load()


def test_no_folder_or_an_empty_one_is_an_error(tmp_path):
    for clean, message in ((None, "needs dataset.clean"), (tmp_path, "no images"), (tmp_path / "x", "cannot open")):
        with pytest.raises(InputError, match=message):
            folder(clean=clean, noisy=None)


def test_the_checksum_follows_the_pixels_and_not_the_format(tmp_path):
    for name, value in (("a.png", 1), ("b.bmp", 1), ("c.png", 2)):
        save(tmp_path / name, value)
    a, b, c = (pixel_checksum(entry.load().clean) for entry in folder(clean=str(tmp_path), noisy=None))
    assert a == b != c


def test_samples_are_at_hand_in_colour_and_grey():
    for colour, grey in zip(samples(), samples(grey=True), strict=True):
        assert colour.available()
        assert colour.load().clean.shape == (256, 256, 3)
        np.testing.assert_allclose(grey.load().clean, colour.load().clean @ (0.299, 0.587, 0.114), atol=0.5001)


@pytest.mark.parametrize(
    ("clean", "noisy"),
    [
        ("all/000{}_GT_SRGB_010.png", "all/000{}_NOISY_SRGB_010.png"),
        ("all/d800_{}_mean.png", "all/d800_{}_real.png"),
        ("all/{}.png", "all/noisy{}.png"),
        ("hr/080{}.png", "lr/080{}x2.png"),
    ],
)
def test_files_pair_as_data_sets_name_them(tmp_path, clean, noisy):
    for number in (1, 2):
        save(tmp_path / clean.format(number), 100 + number), save(tmp_path / noisy.format(number), 110 + number)
    folders = {"clean": str((tmp_path / clean).parent), "noisy": str((tmp_path / noisy).parent)}
    pictures = [entry.load() for entry in folder(**folders)]
    assert [(each.clean.mean(), each.noisy.mean()) for each in pictures] == [(101, 111), (102, 112)]
    assert [entry.load().clean.mean() for entry in folder(clean=folders["clean"], noisy=None)] == [101, 102]
    assert [entry.load().noisy.mean() for entry in folder(clean=None, noisy=folders["noisy"])] == [111, 112]


def test_no_file_is_scored_against_itself_in_silence(tmp_path, caplog):
    save(tmp_path / "clean/a.png"), save(tmp_path / "copy/a.bmp")
    (tmp_path / "link").mkdir()
    (tmp_path / "link/a.png").symlink_to(tmp_path / "clean/a.png")
    for noisy in ("clean", "link"):
        with pytest.raises(InputError, match="against itself"):
            folder(clean=str(tmp_path / "clean"), noisy=str(tmp_path / noisy))
    folder(clean=str(tmp_path / "clean"), noisy=str(tmp_path / "copy"))[0].load()
    assert "against itself" in caplog.text


@pytest.mark.parametrize(
    ("clean", "noisy", "name"),
    [
        ("000{0}_S6/GT_SRGB_010.PNG", "000{0}_S6/NOISY_SRGB_010.PNG", "0002_S6_GT_SRGB_010"),
        ("000{0}_S6/000{0}_GT_SRGB_010.PNG", "000{0}_S6/000{0}_NOISY_SRGB_010.PNG", "0002_GT_SRGB_010"),
        ("gt/{}.png", "input/{}.png", "gt_2"),
        ("080{}.png", "080{}x2.png", "0802"),
    ],
)
def test_one_folder_may_hold_both_versions_in_the_fields_layouts(tmp_path, clean, noisy, name):
    for scene in (1, 2):
        save(tmp_path / clean.format(scene), 100 + scene)
        save(tmp_path / noisy.format(scene), 110 + scene)
    _, second = (entry.load() for entry in folder(clean=str(tmp_path), noisy=str(tmp_path)))
    assert (second.name, second.clean.mean(), second.noisy.mean()) == (name, 102, 112)
    assert [entry.load().clean.mean() for entry in folder(clean=str(tmp_path), noisy=None)] == [101, 102]


def test_an_input_that_is_smaller_by_a_factor_is_a_reduction_of_its_reference(tmp_path):
    large = PIL.Image.fromarray(np.random.RandomState(0).randint(60, 200, (98, 73), np.uint8))
    large.save(tmp_path / "baby.png")
    large.crop((0, 0, 72, 96)).resize((24, 32), PIL.Image.BICUBIC).save(tmp_path / "babyx3.png")
    picture = folder(clean=str(tmp_path), noisy=str(tmp_path))[0].load()
    np.testing.assert_array_equal(picture.clean, np.asarray(large)[:96, :72])
    observation = real(picture, None, estimator="auto")
    assert (observation.degradation, observation.facts) == ("downsample", {"factor": 3})
    assert np.abs(observation.operator.forward(picture.clean) - observation.image)[2:-2, 2:-2].max() < 1.5
    part = real(picture := cropped(picture, 32), None, estimator="auto", sigma=0)
    assert (picture.clean.shape, part.sigma.tolist()) == ((30, 30), [0])
    assert np.abs(part.operator.forward(picture.clean) - part.image)[2:-2, 2:-2].max() < 1.5
