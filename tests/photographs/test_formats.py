"""A result is its original's file in all but the noise."""

import struct

import imagecodecs
import numpy as np
import PIL.Image
import PIL.ImageCms
import PIL.ImageOps
import PIL.PngImagePlugin
import pytest
import tifffile
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

PROFILE = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()


def error(pixels, truth):
    return np.sqrt(np.mean((np.asarray(pixels, float) - truth) ** 2))


def camera_exif():
    exif = PIL.Image.Exif()
    exif.update({Tag.Orientation: 6, Tag.Make: "Maker", Tag.Copyright: "© Zoë".encode()})
    exif[IFD.Exif] = {Tag.DateTimeOriginal: "2024:05:06 07:08:09", Tag.ISOSpeedRatings: 3200}
    exif[IFD.GPSInfo] = {1: "N", 2: (51.0, 30.0, 0.0)}
    return exif.tobytes()


@pytest.mark.parametrize("name", ["a.JPG", "a.png", "a.tiff", "a.webp"])
def test_format_exif_resolution_and_profile_are_kept(tmp_path, save, clean, colour_image, name):
    quality = {} if name == "a.tiff" else {"quality": 98}
    original = save(f"in/{name}", exif=camera_exif(), icc_profile=PROFILE, dpi=(300, 150), **quality)
    assert clean()[name].reason == ""
    with PIL.Image.open(original) as before, PIL.Image.open(tmp_path / "out" / name) as after:
        assert (after.format, after.mode, after.size) == (before.format, before.mode, before.size)
        assert (after.info["icc_profile"], after.info.get("dpi")) == (PROFILE, before.info.get("dpi"))
        old, new = before.getexif(), after.getexif()
        assert [new[tag] for tag in (Tag.Orientation, Tag.Make, Tag.Copyright)] == [6, "Maker", old[Tag.Copyright]]
        assert all(new.get_ifd(group) == old.get_ifd(group) != {} for group in (IFD.Exif, IFD.GPSInfo))
        truth = np.rot90(colour_image[:, :48], -1)
        assert error(PIL.ImageOps.exif_transpose(after), truth) < 0.85 * error(
            PIL.ImageOps.exif_transpose(before), truth
        )
    assert (tmp_path / "out" / name).stat().st_mtime_ns == original.stat().st_mtime_ns


@pytest.mark.parametrize("options", [{"quality": 60}, {"quality": 100, "subsampling": 0}, {"keep_rgb": True}])
def test_no_step_of_a_jpeg_is_coarser_than_its_own(tmp_path, save, clean, colour_image, options):
    original = save("in/a.jpg", comment="a comment", xmp=b"<x/>", **options)
    clean(strength=2)
    with PIL.Image.open(original) as before, PIL.Image.open(tmp_path / "out/a.jpg") as after:
        for old, new in zip(before.layer, after.layer, strict=True):
            assert np.all(np.less_equal(after.quantization[new[3]], before.quantization[old[3]]))
        assert (after.info["comment"], after.info["xmp"]) == (b"a comment", b"<x/>")
        assert error(after, colour_image[:, :48]) < 20  # so the colours are decoded as they were meant
        assert not np.array_equal(after, before)


def test_a_png_keeps_its_colour_description_and_text(tmp_path, save, clean):
    described, info = {b"gAMA": struct.pack(">I", 55555), b"cICP": bytes([12, 13, 0, 1])}, PIL.PngImagePlugin.PngInfo()
    for kind, body in described.items():
        info.add(kind, body)
    info.add_itxt("Title", "Año")
    save("in/a.png", pnginfo=info)
    clean()
    assert all(kind + body in (tmp_path / "out/a.png").read_bytes() for kind, body in described.items())
    with PIL.Image.open(tmp_path / "out/a.png") as after:
        assert after.text == {"Title": "Año"}


def write_tiff(path, samples, **options):
    extra = ["unassalpha"] if samples.shape[2:] in ((2,), (4,)) else None
    space = "rgb" if samples.shape[2:] in ((3,), (4,)) else "minisblack"
    tifffile.imwrite(path, samples, photometric=space, extrasamples=extra, **options)


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize(
    ("name", "write", "factor"),
    [
        ("a.png", lambda path, samples: path.write_bytes(imagecodecs.png_encode(samples)), np.uint16(257)),
        ("a.tif", lambda path, samples: write_tiff(path, samples, byteorder=">"), np.uint16(16)),
        ("a.tif", lambda path, samples: write_tiff(path, samples, bigtiff=True), np.float32(1 / 255)),
    ],
    ids=["16 bits", "12 bits in 16", "floats"],
)
def test_depth_scale_and_alpha_are_kept(tmp_path, clean, noisy, colour_image, name, write, factor, channels):
    stored = np.dstack([noisy[..., : channels - 1], noisy[::-1, :, 0]]) * factor
    write(tmp_path / "in" / name, stored)
    assert clean()[name].reason == ""
    result = imagecodecs.imread(tmp_path / "out" / name)
    np.testing.assert_array_equal(result[..., -1], stored[..., -1], strict=True)
    assert error(result[..., :-1] / factor, colour_image[:, :48, : channels - 1]) < 8
    assert len(np.unique(result[..., 0])) > 256


def test_lossless_formats_give_one_result(tmp_path, save, clean, noisy):
    for name in ("a.png", "a.bmp", "a.tif", "a.webp"):
        save(f"in/{name}", lossless=True)
    save("in/misnamed.jpg", format="PNG")
    tifffile.imwrite(tmp_path / "in/planar.tif", np.moveaxis(noisy, 2, 0), photometric="rgb", planarconfig="separate")
    results = [np.asarray(PIL.Image.open(tmp_path / "out" / name)) for name in clean()]
    assert all(np.array_equal(results[0], other) for other in results[1:])
    assert b"shape" not in (tmp_path / "out/planar.tif").read_bytes()


def test_grey_in_three_channels_is_cleaned_as_grey_and_stays_three(tmp_path, save, clean, noisy):
    save("in/one.png", noisy[..., 1])
    save("in/three.png", noisy[..., [1, 1, 1]])
    clean()
    one, three = (imagecodecs.imread(tmp_path / "out" / name) for name in ("one.png", "three.png"))
    np.testing.assert_array_equal(three, np.dstack([one] * 3), strict=True)


def test_what_cannot_be_kept_is_said(tmp_path, save, clean, noisy, capsys):
    image = PIL.Image.fromarray(noisy)
    save("in/palette.png", image.quantize())
    save("in/inks.jpg", image.convert("CMYK"), quality=98)
    outcomes = clean()
    for name, note in (("palette.png", "not as a palette"), ("inks.jpg", "not as CMYK")):
        assert note in outcomes[name].reason
        with PIL.Image.open(tmp_path / "out" / name) as after:
            assert error(after, noisy) < 15
    assert "inks.jpg: saved as RGB" in capsys.readouterr().err


def test_damaged_exif_is_carried_along(tmp_path, save, clean):
    for name in ("a.png", "a.jpg"):
        save(f"in/{name}", exif=b"Exif\0\0not really EXIF")
    for name, outcome in clean().items():
        assert outcome.status == "cleaned"
        assert b"not really EXIF" in (tmp_path / "out" / name).read_bytes()


def test_a_picture_without_noise_is_copied(tmp_path, save, clean, noisy):
    ramp = np.add.outer(np.arange(64), np.arange(64)).astype(np.uint8)
    originals = save("in/ramp.jpg", ramp, quality=95), save("in/scan.tif", noisy[..., 0] > 128)
    clean()
    assert all((tmp_path / "out" / each.name).read_bytes() == each.read_bytes() for each in originals)


def test_a_highlight_does_not_change_the_scale_of_floats(tmp_path, clean, noisy):
    plain, bright = (noisy / np.float32(255) for _ in range(2))
    bright[0, 0] = 30
    write_tiff(tmp_path / "in/plain.tif", plain), write_tiff(tmp_path / "in/bright.tif", bright)
    outcomes = clean()
    assert outcomes["bright.tif"].record.levels == pytest.approx(outcomes["plain.tif"].record.levels, rel=0.2)
    assert tifffile.imread(tmp_path / "out/bright.tif")[0, 0] == pytest.approx([30] * 3, rel=0.02)
