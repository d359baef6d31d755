import numpy as np
import PIL.Image
import pytest
import scipy.io
from numpy.random import RandomState

from chromarank.datasets.degradations import missing
from chromarank.errors import InputError
from chromarank.imaging.picture import Picture
from chromarank.reproduce.planning.trials import cropped

PICTURE = Picture("wall_1", RandomState(0).uniform(10, 200, (20, 24, 3)))
KNOWN = RandomState(1).random_sample((20, 24)) < 0.8


def masked(path, picture=PICTURE):
    return missing(picture, RandomState(2), rate=0.4, mask=str(path))


def test_a_mask_reads_the_same_however_it_was_saved(tmp_path):
    picture = PIL.Image.fromarray(KNOWN)
    for mode in ("1", "L", "P", "RGB", "RGBA"):
        picture.convert(mode).save(tmp_path / f"{mode}.png")
    picture.convert("L").save(tmp_path / "lossy.jpg")
    PIL.Image.fromarray(KNOWN.astype(np.uint8)).save(tmp_path / "ones.png")
    np.save(tmp_path / "floats.npy", KNOWN * 1.0)
    scipy.io.savemat(tmp_path / "exported.mat", {"image": PICTURE.clean, "mask": KNOWN})
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(masked(path).image, PICTURE.clean * KNOWN[..., None], path.name)


def test_each_channel_and_each_picture_may_have_its_own(tmp_path):
    known = np.dstack([KNOWN, ~KNOWN, KNOWN])
    np.save(tmp_path / "wall_1_mask.npy", known)
    np.save(tmp_path / "wall_10.npy", ~known)
    np.testing.assert_array_equal(masked(tmp_path).mask, known)
    with pytest.raises(InputError, match=r"one mask named like wall\.png"):
        masked(tmp_path, Picture("wall", PICTURE.clean))


def test_a_mask_that_may_be_inverted_is_pointed_out(tmp_path, caplog):
    for name, known in (("right", KNOWN), ("inverted", ~KNOWN)):
        np.save(tmp_path / f"{name}.npy", known)
        masked(tmp_path / f"{name}.npy")
    assert ["inverted.npy keeps only" in line for line in caplog.messages] == [True]


def test_it_is_cut_as_the_picture_is(tmp_path):
    np.save(tmp_path / "m.npy", KNOWN)
    seen = masked(tmp_path / "m.npy", cropped(Picture("grey", PICTURE.clean[..., 0]), 10).part(0, 0, 8, 8))
    np.testing.assert_array_equal(seen.image, (PICTURE.clean[..., 0] * KNOWN)[5:13, 7:15])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (KNOWN.T, "is 24 x 20, and wall_1 is 20 x 24 x 3"),
        (KNOWN * 0, "black all over"),
        (PICTURE.clean, "not black and white"),
        (np.where(KNOWN, 1, np.nan), "finite"),
    ],
)
def test_what_is_no_mask_for_it_is_refused(tmp_path, values, cause):
    np.save(tmp_path / "m.npy", values)
    with pytest.raises(InputError, match=cause):
        masked(tmp_path / "m.npy")
