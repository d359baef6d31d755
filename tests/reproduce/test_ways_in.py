"""One picture, or one table, gives one result however it comes in."""

import warnings
from dataclasses import replace

import imagecodecs
import numpy as np
import PIL.Image
import pytest
import scipy.io
import tifffile

import chromarank
from chromarank.catalogue.library import Library
from chromarank.catalogue.own import own_method
from chromarank.errors import InputError
from chromarank.files.folders import Stored
from chromarank.files.spreadsheets import read_rows
from chromarank.imaging.observation import Observation


@pytest.fixture
def picture(colour_image):
    return colour_image.astype(np.uint8)


@pytest.mark.parametrize(
    ("mode", "shown_as"), [("P", "RGB"), ("PA", "RGB"), ("RGBA", "RGB"), ("CMYK", "RGB"), ("LA", "L"), ("1", "L")]
)
def test_a_pillow_image_is_the_picture_that_it_shows(picture, mode, shown_as):
    image = PIL.Image.fromarray(picture).quantize().convert(mode)
    shown = np.asarray(image.convert(shown_as))
    assert chromarank.score(shown, image, "psnr") == chromarank.score(image, shown, "psnr") == np.inf
    np.testing.assert_allclose(chromarank.restore(image, "degraded") * (255 if mode == "1" else 1), shown)


def test_a_pillow_image_of_sixteen_bits_or_another_space(picture):
    deep = picture[..., 0] * np.uint16(257)
    assert chromarank.score(PIL.Image.fromarray(deep.astype(">u2")), deep + 257, "psnr") == pytest.approx(
        48.13, abs=0.01
    )
    with pytest.warns(UserWarning, match="YCbCr"):
        chromarank.score(picture, PIL.Image.fromarray(picture).convert("YCbCr"), "psnr")


def test_a_doubtful_range_warns_at_the_callers_line_until_it_is_stated(picture):
    twelve = picture * np.uint16(16)
    for call in (
        lambda: chromarank.score(twelve, twelve + 16, "psnr"),
        lambda: chromarank.score(picture / 255, picture / 256, "psnr", data_range=255),
        lambda: chromarank.restore(twelve, "degraded"),
    ):
        with pytest.warns(UserWarning, match="give it as data_range") as caught:
            call()
        assert [each.filename for each in caught] == [__file__]
    with pytest.warns(UserWarning, match="not to be on one scale"):
        chromarank.score(picture * np.uint16(257), twelve, "psnr")
    with pytest.raises(ValueError, match="clean seems to be on the scale 0-1"):
        chromarank.score(picture / 255, picture, "psnr", data_range=255)
    with warnings.catch_warnings(action="error"):
        assert chromarank.score(twelve, twelve + 16, "psnr", data_range=4080) == pytest.approx(48.13, abs=0.01)


def test_bands_come_last(picture):
    with pytest.raises(ValueError, match="bands last"):
        chromarank.score(*[np.moveaxis(picture, 2, 0)] * 2, "ssim")


def test_an_array_kernel_is_scaled_like_a_files(picture):
    results = [chromarank.restore(picture, "bm3d", kernel=each, sigma=2) for each in (np.ones((9, 9)), "average")]
    np.testing.assert_allclose(*results, atol=1e-3)


SAVERS = {
    "a.mat": lambda path, result: scipy.io.savemat(path, {"image": result * 0, "restored": result}),
    "a.npy": np.save,
    "a.tif": tifffile.imwrite,
    "a.png": lambda path, result: path.write_bytes(imagecodecs.png_encode(result)),
    "function": None,
}


@pytest.mark.parametrize("name", SAVERS)
def test_an_own_result_has_one_scale_in_every_form(tmp_path, picture, add_noise, name):
    def read(result):
        if name == "function":
            return own_method("own", lambda image: result, Library()).prepared()(given)
        SAVERS[name](tmp_path / name, result)
        return replace(own_method("own", str(tmp_path), Library()), stored=(Stored(tmp_path / name),)).prepared()(given)

    given = Observation(add_noise(picture, 20), "gaussian", np.full(3, 20.0))
    for result in (picture, picture.astype(np.uint16), picture * np.uint16(257)):
        np.testing.assert_array_equal(read(result), picture)
    with pytest.raises(InputError, match="must be on 0-255"):
        read(picture * np.uint16(16))


@pytest.mark.parametrize(
    "text",
    [
        "image,value,note\na,28.080,\nb,0.9,\n",
        "sep=;\r\nImage;Value\r\na;28,080\r\nc;\r\nd;n/a\r\ne;#N/A\r\nb;0,9\r\n;\r\n",
        '\ufeffTable 2\n\nimage, value\na, "28,080"\nc,–\n# a comment\nimage,value\nb,"0,9",,\nFrom the paper\n',
        "value\timage\n 28.080\u00a0\ta\nNaN\tc\n0.9\tb",
    ],
)
def test_published_values_read_alike_however_they_were_saved(tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode())
    rows = read_rows(tmp_path / "a.csv", ["image"]).values()
    assert {row["image"]: row["value"] for row in rows} == {"a": "28.080", "b": "0.9"}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,x,28,08", "splits 28,08 into two cells"),
        ('a,x,"1,234",', "may be 1.234 or 1234"),
        ("a,x,28.08 dB,", "must be a number"),
        ("a,x,#DIV/0!,", "must be a number"),
        ("a,28.08", "lacks a cell"),
        ("a,x,28.08,,more", "more fields"),
    ],
)
def test_a_doubtful_published_value_is_refused_with_its_line(tmp_path, row, cause):
    (tmp_path / "a.csv").write_text(f"image,method,value,note\n\n{row}\n")
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        read_rows(tmp_path / "a.csv", ["image", "method"])
