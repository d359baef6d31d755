import struct
import zlib

import imagecodecs
import numpy as np
import PIL.Image
import PIL.ImageCms
import PIL.ImageOps
import PIL.PngImagePlugin
import pytest
import tifffile
from numpy.random import RandomState

from chromarank.datasets.folder import folder
from chromarank.errors import InputError
from chromarank.files.folders import Stored
from chromarank.files.reading import read_image, read_picture
from chromarank.files.writing import write_image

RGB = RandomState(0).randint(0, 256, (9, 14, 3)).astype(np.uint8)
GREY = RGB[..., 0]
DEEP = RandomState(1).randint(0, 65536, (9, 14, 4)).astype(np.uint16)
PROFILE = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()


def pillow(pixels, path, **options):
    PIL.Image.fromarray(pixels).save(path, **options)


def tiff(pixels, path, **options):
    tifffile.imwrite(path, pixels, photometric="rgb" if pixels.ndim == 3 else "minisblack", **options)


def associated(samples, path):
    tifffile.imwrite(
        path, samples, photometric="rgb" if samples.shape[2] == 4 else "minisblack", extrasamples=["assocalpha"]
    )


def palette(pixels, path):
    colours, indices = np.unique(
        np.resize(pixels.T, (3, pixels.shape[0] * pixels.shape[1])).T, axis=0, return_inverse=True
    )
    image = PIL.Image.fromarray(indices.reshape(pixels.shape[1::-1]).T.astype(np.uint8))
    image.putpalette(colours.tobytes())
    image.save(path)


LOSSLESS = {
    "plain.png": pillow,
    "plain.BMP": pillow,
    "ü 名.tif": pillow,
    "misnamed.jpg": lambda pixels, path: pillow(pixels, path, format="PNG"),
    "lossless.webp": lambda pixels, path: pillow(pixels, path, lossless=True),
    "lzw.tiff": lambda pixels, path: pillow(pixels, path, compression="tiff_lzw"),
    "alpha.png": lambda pixels, path: pillow(np.dstack([pixels, GREY]), path),
    "alpha.tif": lambda pixels, path: pillow(np.dstack([pixels, GREY]), path),
    "opaque.tif": lambda pixels, path: associated(np.dstack([pixels, np.full_like(GREY, 255)]), path),
    "premultiplied.tif": lambda pixels, path: associated(np.dstack([pixels / 255, np.ones(GREY.shape)]) / 2, path),
    "palette.png": palette,
    "palette.bmp": palette,
    "palette.tif": palette,
    "deep.png": lambda pixels, path: path.write_bytes(imagecodecs.png_encode(pixels * np.uint16(257))),
    "deep.tif": lambda pixels, path: tiff(pixels * np.uint16(257), path, byteorder=">"),
    "planes.tif": lambda pixels, path: tiff(
        pixels.T.swapaxes(-1, -2), path, planarconfig="separate" if pixels.ndim == 3 else None
    ),
    "unit.tif": lambda pixels, path: tiff(pixels / 255, path),
    "bytes.npy": lambda pixels, path: np.save(path, pixels),
    "unit.npy": lambda pixels, path: np.save(path, pixels / 255),
    "float.npy": lambda pixels, path: np.save(path, np.asfortranarray(pixels, dtype=">f4")),
}


@pytest.mark.parametrize("pixels", [RGB, GREY], ids=["colour", "grey"])
@pytest.mark.parametrize("name", LOSSLESS)
def test_every_lossless_form_gives_the_same_pixels(tmp_path, name, pixels):
    LOSSLESS[name](pixels, tmp_path / name)
    np.testing.assert_allclose(read_image(tmp_path / name)[0], pixels.astype(float), atol=1e-12, strict=True)


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.bmp"])
def test_one_bit_is_black_and_white(tmp_path, name):
    pillow(GREY > 127, tmp_path / name)
    np.testing.assert_array_equal(read_image(tmp_path / name)[0], 255 * (GREY > 127))


def test_a_tiff_may_count_from_white_or_have_twelve_bits(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", 255 - GREY, photometric="miniswhite")
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif")[0], GREY)
    try:
        tiff(np.rint(GREY / 255 * 4095).astype(np.uint16), tmp_path / "b.tif", bitspersample=12)
    except NotImplementedError:
        pytest.skip("this version of imagecodecs cannot write twelve bits")
    np.testing.assert_allclose(read_image(tmp_path / "b.tif")[0], GREY, atol=0.04)


@pytest.mark.parametrize(("name", "tolerance"), [("a.tif", 0), ("a.jpg", 3)])
def test_cmyk_becomes_rgb(tmp_path, name, tolerance):
    PIL.Image.new("CMYK", (8, 8), (255, 0, 51, 55)).save(tmp_path / name)
    np.testing.assert_allclose(read_image(tmp_path / name)[0][4, 4], (0, 200, 160), atol=tolerance)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_once(tmp_path, name, orientation):
    exif = PIL.Image.Exif()
    exif[274] = orientation
    pillow(RGB, tmp_path / name, exif=exif)
    with PIL.Image.open(tmp_path / name) as image:
        np.testing.assert_array_equal(read_image(tmp_path / name)[0], PIL.ImageOps.exif_transpose(image))


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.bmp", "a.webp", "a.npy"])
@pytest.mark.parametrize("kept", [0, 0.02, 0.7])
def test_a_truncated_file_is_named(tmp_path, name, kept):
    path, pixels = tmp_path / name, RandomState(2).randint(0, 256, (64, 64, 3)).astype(np.uint8)
    np.save(path, pixels) if name.endswith("npy") else pillow(pixels, path)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=f"cannot read .*{name}"):
        read_image(path)


@pytest.mark.parametrize("side", [12_500, 60_000])
def test_a_huge_image_is_refused_from_its_header(tmp_path, side):
    pillow(GREY, tmp_path / "a.png")
    content = (tmp_path / "a.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + content[24:29]
    (tmp_path / "a.png").write_bytes(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])
    with pytest.raises(InputError, match="more than 150 megapixels"):
        read_image(tmp_path / "a.png")


@pytest.mark.parametrize(
    ("values", "data_range", "cause"),
    [
        (np.full((5, 5), np.nan), None, "NaN"),
        (GREY * 16.0, None, "dataset.data_range"),
        (GREY * 1.0, 1, "does not fit"),
        (np.zeros((9, 14, 9, 14)), None, "shape"),
        (GREY * 1j, None, "complex"),
    ],
)
def test_doubtful_arrays_are_refused(tmp_path, values, data_range, cause):
    np.save(tmp_path / "a.npy", values)
    with pytest.raises(InputError, match=cause):
        read_image(tmp_path / "a.npy", data_range)


def test_twelve_bits_stored_as_sixteen_follow_the_stated_range(tmp_path):
    tiff(np.array([[0, 819, 4095]], np.uint16), tmp_path / "a.tif")
    assert read_image(tmp_path / "a.tif", 4095)[0].tolist() == [[0, 51, 255]]
    with pytest.raises(InputError, match="reach 4095"):
        read_image(tmp_path / "a.tif", 1023)


def test_twelve_bits_of_unstated_range_are_doubted_once_for_a_few_files(tmp_path, caplog):
    for number in range(9):
        tiff(GREY * np.uint16(16), tmp_path / f"{number}.tif")
    for entry in 2 * folder(clean=str(tmp_path), noisy=None):
        entry.load()
    assert caplog.text.count("if white is 4095 or another value, give it as dataset.data_range") == 3
    caplog.clear()
    for white in (4095, 65535):
        folder(clean=str(tmp_path), noisy=None, data_range=white)[0].load()
    assert not caplog.text


def test_a_stated_range_takes_effect_or_is_said_not_to(tmp_path, caplog):
    tiff(GREY.astype(np.uint16), tmp_path / "a.tif")
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif", 255)[0], GREY)
    pillow(GREY, tmp_path / "a.png")
    np.save(tmp_path / "a.npy", GREY[::-1] / 255)
    picture = read_picture("a", {"clean": Stored(tmp_path / "a.png"), "noisy": Stored(tmp_path / "a.npy")}, 1, None)
    np.testing.assert_array_equal(picture.clean, picture.noisy[::-1])
    assert not caplog.text
    read_picture("a", {"clean": Stored(tmp_path / "a.png")}, 4095, None)
    assert "data_range=4095 does not fit a" in caplog.text


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.webp"])
@pytest.mark.parametrize("exif", [b"Exif\0\0garbage, and more of it", b"Exif\0\0II*\0\xff\xff\0\0", b"Exif\0\0MM"])
def test_damaged_exif_does_not_cost_the_picture(tmp_path, name, exif):
    pillow(RGB, tmp_path / name, exif=exif)
    pillow(RGB, tmp_path / f"plain {name}")
    np.testing.assert_array_equal(read_image(tmp_path / name)[0], read_image(tmp_path / f"plain {name}")[0])


def test_metadata_with_a_wrong_checksum_is_ignored(tmp_path):
    pillow(RGB, tmp_path / "a.png", exif=b"Exif\0\0sound")
    (tmp_path / "a.png").write_bytes((tmp_path / "a.png").read_bytes().replace(b"sound", b"wrong"))
    np.testing.assert_array_equal(read_image(tmp_path / "a.png")[0], RGB)


def test_saving_rounds_and_clips(tmp_path):
    path = write_image(tmp_path / "F.print", np.array([[-3, 260, 99.6]]))
    assert path.name == "F.print.png"
    with PIL.Image.open(path) as image:
        assert np.asarray(image).tolist() == [[0, 255, 100]]


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_result_keeps_sixteen_bits_and_alpha(tmp_path, channels):
    stored = np.ascontiguousarray(DEEP[..., :channels].squeeze())
    (tmp_path / "in.png").write_bytes(imagecodecs.png_encode(stored))
    written = write_image(tmp_path / "out", *read_image(tmp_path / "in.png"))
    np.testing.assert_array_equal(imagecodecs.png_decode(written.read_bytes()), stored, strict=True)


@pytest.mark.parametrize("name", ["in.png", "in.tif", "in.webp"])
def test_a_result_keeps_the_colour_profile_and_alpha(tmp_path, name):
    pillow(np.dstack([RGB, GREY]), tmp_path / name, icc_profile=PROFILE)
    with PIL.Image.open(write_image(tmp_path / "out", *read_image(tmp_path / name))) as image:
        assert image.info["icc_profile"] == PROFILE
        np.testing.assert_array_equal(image.getchannel("A"), GREY)


def test_a_float_result_keeps_its_scale_and_is_not_clipped(tmp_path):
    stored = (RGB / 200 - 0.1).astype(np.float32)
    tiff(stored, tmp_path / "in.tif")
    written = write_image(tmp_path / "out", *read_image(tmp_path / "in.tif"))
    np.testing.assert_allclose(tifffile.imread(written), stored, atol=1e-7, strict=True)


@pytest.mark.parametrize("highlights", [1, 10])
def test_highlights_do_not_change_the_scale(tmp_path, highlights):
    stored = RGB / 255
    stored.flat[:highlights] = 30
    tiff(stored, tmp_path / "a.tif")
    np.testing.assert_allclose(read_image(tmp_path / "a.tif")[0], 255 * stored)


@pytest.mark.parametrize("factor", [1, 0.999])
def test_a_black_ground_does_not_change_the_scale(tmp_path, factor):
    stored = np.where(GREY > 240, 30.0 * factor, 0)
    tiff(stored, tmp_path / "a.tif")
    np.testing.assert_allclose(read_image(tmp_path / "a.tif")[0], stored)


def test_a_png_may_have_megabytes_of_text_and_profile(tmp_path):
    info, profile = PIL.PngImagePlugin.PngInfo(), PROFILE + bytes(2**21)
    info.add_text("workflow", "x" * 2**21, zip=True)
    info.add_itxt("XML:com.adobe.xmp", "x" * 2**21, zip=True)
    pillow(RGB, tmp_path / "a.png", pnginfo=info, icc_profile=profile)
    image, style = read_image(tmp_path / "a.png")
    assert (np.array_equal(image, RGB), style.icc_profile == profile) == (True, True)


@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
@pytest.mark.parametrize(("profile", "fault"), [(PROFILE, "for RGB"), (b"no profile", "damaged")], ids=["RGB", "junk"])
def test_cmyk_is_read_without_a_profile_that_does_not_fit(tmp_path, caplog, name, profile, fault):
    PIL.Image.new("CMYK", (8, 8), (255, 0, 51, 55)).save(tmp_path / name, icc_profile=profile)
    np.testing.assert_allclose(read_image(tmp_path / name)[0][4, 4], (0, 200, 160), atol=3)
    assert f"its colour profile is {fault}" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\0\0\0\x18ftypcrx \0\0\0\1crx isom", "a raw file"),
        (b"\0\0\0\x1cftypmp42\0\0\0\0", "a video file"),
        (b"<!DOCTYPE html><title>Not found</title>", "HTML"),
        (b"\xff\xd8\xff\xc1\0\x0b\x0c\0\x08\0\x08\1\1\x11\0", "JPEG of 12 bits"),
        (b"", "empty"),
    ],
)
def test_a_file_of_another_kind_is_not_called_damaged(tmp_path, content, cause):
    (tmp_path / "a.jpg").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_image(tmp_path / "a.jpg")
