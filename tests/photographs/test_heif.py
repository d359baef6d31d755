"""HEIC and AVIF. The originals are written by libheif and Pillow, which also read the results, as does exiftool."""

import io
import json
import struct
import sys

import imagecodecs
import numpy as np
import PIL.Image
import PIL.ImageCms
import PIL.ImageOps
import pytest
from scipy.ndimage import gaussian_filter

from chromarank.errors import InputError
from chromarank.files.formats import decode
from chromarank.files.reading import read_image
from chromarank.files.rewriting import rewrite

PROFILE = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()
XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    b'<rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="4"/></rdf:RDF></x:xmpmeta>'
)
VIDEO = b"\0\0\0\x10ftypmp42\0\0\0\0" + b"\0\0\0\x08moov" + b"\0\0\0\x0cmdatfilm"


def libheif():
    return pytest.importorskip("pillow_heif")


def heic(pixels, bits=8, **options):
    mode = {1: "L", 3: "RGB", 4: "RGBA"}[np.atleast_3d(pixels).shape[2]] + f";{bits}" * (bits > 8)
    file, coding = io.BytesIO(), {"quality": 90, "enc_params": {"preset": "ultrafast"}}
    libheif().encode(mode, pixels.shape[1::-1], pixels.tobytes(), file, **coding | options)
    return file.getvalue()


def avif(pixels, bits=8, **options):
    if bits > 8:  # Pillow has only 8
        return bytes(imagecodecs.avif_encode(pixels, 98, speed=10, bitspersample=bits, **options))
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "AVIF", **{"quality": 98, "speed": 10} | options)
    return file.getvalue()


def opened(content):
    return libheif().open_heif(content, convert_hdr_to_8bit=False, hdr_to_16bit=False)


def shown(content):
    if content[8:12] != b"avif":
        return np.asarray(opened(content))
    if (samples := imagecodecs.avif_decode(content)).dtype != np.uint8:
        return samples
    return np.asarray(PIL.ImageOps.exif_transpose(PIL.Image.open(io.BytesIO(content))))


def exif(orientation):
    tags = PIL.Image.Exif()
    tags.update({0x0112: orientation, 0x010F: "Phone"})
    return tags.tobytes()


def box(kind, body):
    return (len(body) + 8).to_bytes(4) + kind + body


def error(image, reference):
    return np.sqrt(np.mean((image.astype(float) - reference) ** 2))


def at_depth(pixels, bits):
    return np.rint(pixels * ((2**bits - 1) / 255)).astype(np.uint8 if bits == 8 else np.uint16)


@pytest.fixture
def recoded(tmp_path):
    """Write a file anew, with its samples as they are."""

    def recoded(content):
        (tmp_path / "a").write_bytes(content)
        return rewrite(decode(tmp_path / "a"), content)

    return recoded


@pytest.fixture
def smooth(colour_image):
    """As a cleaned picture is. At 141 x 99, it is odd, and fills no whole number of tiles."""
    return np.rint(gaussian_filter(np.tile(colour_image, (3, 2, 1))[:141, :99], (2, 2, 0))).astype(np.uint8)


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize(("name", "write"), [("IMG_1.HEIC", heic), ("a.avif", avif)])
def test_it_is_cleaned_at_its_depth_and_keeps_its_alpha(round_trip, noisy, colour_image, name, write, bits):
    alpha = np.arange(noisy[..., 0].size).reshape(noisy.shape[:2]) % 251
    original = write(at_depth(np.dstack([noisy, alpha]), bits), bits)
    result, notes = round_trip(name, original)
    before, after, truth = shown(original), shown(result.read_bytes()), at_depth(colour_image[:, :48], bits)
    assert (result.read_bytes()[:12], notes) == (original[:12], "")
    assert error(after[..., :3], truth) < 0.85 * error(before[..., :3], truth)
    np.testing.assert_array_equal(after[..., 3], before[..., 3])
    assert "data:image/png" in (result.parent / "report.html").read_text()


@pytest.mark.parametrize(
    ("write", "bits", "options"),
    [
        (heic, 8, {}),
        (heic, 8, {"tile_size": 64, "icc_profile": PROFILE, "save_nclx_profile": False}),
        (heic, 8, {"matrix_coefficients": 1, "full_range_flag": 0, "color_primaries": 12}),
        (heic, 10, {"matrix_coefficients": 9, "color_primaries": 9, "transfer_characteristics": 18, "chroma": 422}),
        (avif, 8, {}),
        (avif, 8, {"range": "limited", "subsampling": "4:4:4", "icc_profile": PROFILE}),
        (avif, 10, {"matrix": 9, "primaries": 9, "transfer": 16, "pixelformat": "yuv420"}),
    ],
)
def test_coding_shifts_no_colour(recoded, smooth, write, bits, options):
    original = write(at_depth(smooth, bits), bits, **options)
    result, notes = recoded(original)
    change = (shown(result) - shown(original).astype(float)) * (255 / (2**bits - 1))
    assert error(change, 0) < 1.5
    assert np.abs(change.mean(axis=(0, 1))).max() < 0.3
    assert (notes, result.partition(b"nclx")[2][:4]) == ([], original.partition(b"nclx")[2][:4])


@pytest.mark.parametrize(("planes", "expected"), [((81, 203, 111), (45, 69, 234)), ((81,), 76)])
def test_the_limited_range_is_read_by_the_standard(tmp_path, planes, expected):
    """Y, Cb and Cr are stored as if they were green, blue and red, and then declared as limited BT.709."""
    samples = np.full((32, 32, len(planes)), np.roll(planes, 1), np.uint8).squeeze()
    content = bytes(imagecodecs.avif_encode(samples, 100, matrix=int(samples.ndim == 2), primaries=1, transfer=13))
    stated = content.partition(b"nclx")[2][:7]
    (tmp_path / "a").write_bytes(content.replace(b"nclx" + stated, b"nclx" + struct.pack(">HHHB", 1, 13, 1, 0)))
    np.testing.assert_allclose(decode(tmp_path / "a").samples[9, 9], expected, atol=1)


@pytest.mark.parametrize("write", [heic, avif])
def test_grey_stays_grey_and_is_read_on_its_own_scale(tmp_path, recoded, smooth, write):
    dark = smooth[..., 1] // 8
    (tmp_path / "b").write_bytes(recoded(write(at_depth(dark, 12), 12))[0])
    np.testing.assert_allclose(read_image(tmp_path / "b")[0], dark, atol=1.5)


@pytest.mark.parametrize(
    ("write", "bits", "options"),
    [
        (heic, 8, {"quality": -1, "chroma": 444, "matrix_coefficients": 0}),
        (avif, 10, {"matrix": 0, "pixelformat": "yuv444"}),
    ],
)
def test_a_file_in_rgb_is_coded_without_loss(recoded, noisy, write, bits, options):
    original = write(at_depth(noisy, bits), bits, **options)
    np.testing.assert_array_equal(shown(recoded(original)[0]), shown(original))


@pytest.mark.parametrize("orientation", range(2, 9))
@pytest.mark.parametrize("write", [heic, avif])
def test_it_is_turned_once(tmp_path, recoded, smooth, write, orientation):
    original = write(smooth[:50, :30], exif=exif(orientation))
    result, _ = recoded(original)
    assert shown(original).shape[:2] == ((30, 50) if orientation > 4 else (50, 30))
    assert error(decode(tmp_path / "a").samples, shown(original)) < 1
    assert error(shown(result), shown(original)) < 2


def test_what_a_crop_hides_is_kept(recoded, smooth):
    original = heic(smooth)
    crop = original.partition(b"clap")[2][:32]
    narrow = struct.pack(">8i", 40, 1, 60, 1, -20, 1, 11, 1)
    result, _ = recoded(original.replace(crop, narrow))
    assert shown(result).shape == (60, 40, 3)
    assert error(shown(result.replace(narrow, crop)), shown(original)) < 2


@pytest.mark.parametrize("write", [heic, avif])
def test_the_metadata_is_kept(round_trip, tmp_path, noisy, exiftool, write):
    def tags(path):
        groups = ["-EXIF:all", "-XMP:all", "-ICC_Profile:all", "-Rotation", "-FileType", "-Warning"]
        return json.loads(exiftool(path, "-json", "-n", *groups))[0] | {"SourceFile": ""}

    result, _ = round_trip("a.hif", write(noisy, exif=exif(6), xmp=XMP, icc_profile=PROFILE))
    assert tags(result) == tags(tmp_path / "in/a.hif")
    assert {"Make", "Rating", "ProfileDescription", "Rotation"} <= tags(result).keys()


def test_a_depth_map_and_a_thumbnail_are_kept(recoded, smooth):
    with_alpha = heic(np.dstack([smooth, smooth[::-1, :, 0]]), thumbnails=[32])
    original = with_alpha.replace(b"2015:auxid:1", b"2015:auxid:2")  # which makes the alpha a depth map
    result, notes = recoded(original)
    before, after = opened(original), opened(result)
    np.testing.assert_array_equal(after.info["depth_images"][0], before.info["depth_images"][0])
    assert (after.info["thumbnails"], notes) == ([32], [])


def test_a_second_picture_is_kept_with_a_note(recoded, smooth, noisy):
    file, both = io.BytesIO(), libheif().from_pillow(PIL.Image.fromarray(noisy))
    both.add_from_pillow(PIL.Image.fromarray(smooth))
    both.save(file, primary_index=1)
    result, notes = recoded(file.getvalue())
    np.testing.assert_array_equal(opened(result)[0], opened(file.getvalue())[0])
    assert (shown(result).shape, notes) == (
        smooth.shape,
        ["its embedded preview or second view is kept, but is not cleaned"],
    )


def test_premultiplied_colours_are_not_divided_twice(recoded, smooth):
    original = avif(np.dstack([smooth, np.full(smooth.shape[:2], 128, np.uint8)]), alpha_premultiplied=True)
    assert error(shown(recoded(original)[0]), shown(original)) < 3


def test_an_appended_video_is_kept_and_a_signature_is_dropped(recoded, smooth):
    signature = box(b"uuid", bytes.fromhex("d8fec3d61b0e483c92975828877ec481") + b"manifest")
    result, notes = recoded(avif(smooth) + signature + VIDEO)
    assert (result.endswith(VIDEO), b"manifest" in result, "C2PA" in notes[0]) == (True, False, True)


def test_the_pointer_to_a_motion_photo_follows_its_video(recoded, smooth):
    picture = avif(smooth, quality=50)
    pointer = b"MotionPhoto_Datampv2" + struct.pack(">II", len(picture) + 8, len(VIDEO))
    result, _ = recoded(picture + box(b"mpvd", VIDEO) + box(b"sefd", pointer))
    start, length = struct.unpack(">II", result[-8:])
    assert (result[start : start + length], start == len(picture) + 8) == (VIDEO, False)


def test_without_the_extra_heic_is_skipped_with_the_command(tmp_path, clean, save, noisy, monkeypatch, capsys):
    for name in ("a.heic", "b.jpg"):
        (tmp_path / "in" / name).write_bytes(heic(noisy))
    save("in/c.avif", quality=98), save("in/d.HEIC", format="JPEG", quality=98)
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    assert [each.status for each in clean().values()] == ["skipped", "skipped", "cleaned", "cleaned"]
    assert 'a.heic, b.jpg: HEIC needs the package pillow-heif: pip install ".[heic]"' in capsys.readouterr().err
    assert PIL.Image.open(tmp_path / "out/d.HEIC").format == "JPEG"


@pytest.mark.parametrize("write", [heic, avif])
def test_a_bad_file_is_refused_with_its_cause(tmp_path, noisy, write):
    whole = write(noisy)
    size = whole.partition(b"ispe")[2][:12]
    causes = {whole[:end]: "truncated" for end in range(12, len(whole), 97)} | {
        whole.replace(size, struct.pack(">III", 0, 30_000, 30_000)): "150 megapixels",
        avif(noisy, save_all=True, append_images=[PIL.Image.fromarray(noisy[::-1])]): "animation",
    }
    for content, cause in causes.items():
        (tmp_path / "a").write_bytes(content)
        with pytest.raises(InputError, match=cause):
            decode(tmp_path / "a")
