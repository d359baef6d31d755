"""Round trips of metadata and trailers. The originals are built byte by byte, and exiftool reads the results."""

import io
import json
import struct
import zlib

import numpy as np
import PIL.Image
import PIL.ImageCms
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from chromarank.files.formats import decode
from chromarank.files.jpeg_files import rewrite_jpeg

PROFILE = PIL.ImageCms.ImageCmsProfile(PIL.ImageCms.createProfile("sRGB")).tobytes()
VIDEO = b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom" + b"\0\0\0\x10mdat\xff\xd9\xff\xd8 end"
SIGNATURE = b"\0\0\0\x26jumb\0\0\0\x1ejumdc2pa\0\x11\0\x10\x80\0\0\xaa\x008\x9bq\3c2pa\0"
IPTC = b"\x1c\x02\0\0\x02\0\x04\x1c\x02\x78\0\x0cA fine day!!"


def jpeg(pixels, **options):
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "JPEG", **{"quality": 98} | options)
    return file.getvalue()


def segment(marker, body):
    return bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + body


def xmp(properties):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<rdf:Description xmlns:GCamera="http://ns.google.com/photos/1.0/camera/" '
        f'xmlns:dcterms="http://purl.org/dc/terms/" {properties}/></rdf:RDF></x:xmpmeta>'
    ).encode()


def directory(order, *entries):
    """Each entry is a tag, a type, a count and a value or offset."""
    packed = (struct.pack(order + "HHII", *entry) for entry in entries)
    return b"".join([struct.pack(order + "H", len(entries)), *packed, bytes(4)])


def header(order):
    return {"<": b"II*\0", ">": b"MM\0*"}[order] + struct.pack(order + "I", 8)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_video_after_the_picture_is_kept(round_trip, save, kind):
    picture = save("a", format=kind, quality=98, xmp=xmp(f'GCamera:MicroVideoOffset="{len(VIDEO)}"')).read_bytes()
    result, notes = round_trip("a.jpg", picture + VIDEO)
    assert (result.read_bytes().endswith(VIDEO), notes) == (True, "")
    assert not result.read_bytes().startswith(picture)


@pytest.mark.parametrize(("order", "kind"), [("<", 0), (">", 0x20002)], ids=["gain map", "second view"])
def test_a_further_picture_is_found_where_its_index_says(round_trip, noisy, exiftool, order, kind):
    picture, gains = jpeg(noisy), jpeg(noisy[::2, ::2, 0])
    signature = segment(0xEB, b"JP\0\1\0\0\0\1" + SIGNATURE)  # dropping it moves the index as well

    def index(size):
        entries = struct.pack(order + "IIIIIIII", 0x30000, size, 0, 0, kind, len(gains), size - len(signature) - 10, 0)
        tags = directory(order, (0xB001, 4, 1, 2), (0xB002, 7, 32, 38))
        return segment(0xE2, b"MPF\0" + header(order) + tags + entries)

    start = picture[:2] + signature
    result, notes = round_trip(
        "a.jpg", start + index(len(signature + index(99) + picture)) + picture[2:] + gains + VIDEO
    )
    assert exiftool(result, "-b", "-MPImage2") == gains
    assert ("is not cleaned" in notes) == bool(kind)
    with PIL.Image.open(result) as image:
        assert image._getmp()[0xB002][0]["Size"] == result.stat().st_size - len(gains + VIDEO)


def test_an_index_whose_pictures_are_gone_is_dropped(round_trip, save, noisy, exiftool):
    both = save("a", format="MPO", save_all=True, append_images=[PIL.Image.fromarray(noisy)], quality=98).read_bytes()
    result, notes = round_trip("a.jpg", both[: both.rindex(b"\xff\xd8\xff")])
    assert ("MPF" in notes, exiftool(result, "-MPF:all")) == (True, b"")


@pytest.mark.parametrize("order", "<>")
def test_a_maker_note_still_points_to_its_preview(round_trip, noisy, exiftool, order):
    picture, preview = jpeg(noisy), jpeg(noisy[:16, :16])

    def exif(offset):
        first = directory(order, (0x10F, 2, 8, 38), (0x8769, 4, 1, 46)) + b"Minolta\0"
        note = directory(order, (0x88, 4, 1, offset), (0x89, 4, 1, len(preview)))
        return segment(0xE1, b"Exif\0\0" + header(order) + first + directory(order, (0x927C, 7, 30, 64)) + note)

    result, _ = round_trip("a.jpg", picture[:2] + exif(len(exif(0) + picture) - 12) + picture[2:] + preview)
    assert exiftool(result, "-b", "-PreviewImage") == preview


def test_a_trailer_that_counts_from_the_start_is_mended(round_trip, noisy, exiftool):
    picture = jpeg(noisy)
    trailer = struct.pack(">4sHHI4sII", b"AXS!", 0x100, 1, 0, b"IPTC", len(IPTC), len(picture) + 24) + IPTC
    result, _ = round_trip("a.jpg", picture + trailer + struct.pack(">4sII", b"AXS!", len(picture), 0))
    assert exiftool(result, "-s3", "-Warning", "-Caption-Abstract") == b"A fine day!!\n"


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.webp"])
def test_a_signature_of_the_old_pixels_is_dropped_with_a_word(round_trip, save, noisy, exiftool, tmp_path, name):
    packet = xmp('dcterms:provenance="self#jumbf=/c2pa/1" GCamera:BurstID="kept"')
    content = save(name, xmp=packet, quality=98).read_bytes() if name != "a.tif" else b""
    if name == "a.jpg":
        parts = segment(0xEB, b"JP\0\1\0\0\0\1" + SIGNATURE) + segment(0xEB, b"JP\0\1\0\0\0\2" + SIGNATURE[:8])
        content = content[:2] + parts + content[2:]
    elif name == "a.png":
        chunks = b"caBX" + SIGNATURE, b"iTXtXML:com.adobe.xmp\0\0\0\0\0" + packet
        added = b"".join((len(each) - 4).to_bytes(4) + each + zlib.crc32(each).to_bytes(4) for each in chunks)
        content = content[:33] + added + content[33:]
    elif name == "a.webp":
        body = content[8:] + b"C2PA" + len(SIGNATURE).to_bytes(4, "little") + SIGNATURE
        content = b"RIFF" + len(body).to_bytes(4, "little") + body
    else:
        tifffile.imwrite(tmp_path / name, noisy, extratags=[(52545, 7, 38, SIGNATURE), (700, 1, len(packet), packet)])
        content = (tmp_path / name).read_bytes()
    result, notes = round_trip(name, content)
    assert notes.count("C2PA") == 1
    assert b"jumb" not in result.read_bytes()
    assert exiftool(result, "-s3", "-Warning", "-BurstID", "-Provenance") == b"kept\n"


@pytest.mark.parametrize("marker", [b"\xff\xda", b"\xff\xd9"], ids=["after the frame", "after the scan"])
def test_a_late_profile_is_kept(round_trip, noisy, exiftool, marker):
    before, _, after = jpeg(noisy).rpartition(marker)
    result, _ = round_trip("a.jpg", before + segment(0xE2, b"ICC_PROFILE\0\1\1" + PROFILE) + marker + after)
    assert exiftool(result, "-b", "-ICC_Profile") == decode(result).icc_profile == PROFILE


@pytest.mark.parametrize("version", [b"\0\x64", b"\x64\0", b"\1\1"])
def test_adobes_marker_does_not_outlive_the_coding_that_it_describes(round_trip, noisy, version):
    result, _ = round_trip("a.jpg", jpeg(noisy, keep_rgb=True).replace(b"Adobe\0\x64", b"Adobe" + version))
    assert np.abs(np.asarray(PIL.Image.open(result), float) - noisy).mean() < 12


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("options", [{}, {"tile": (16, 16), "compression": "lzw", "predictor": True}])
def test_a_tiff_keeps_every_tag_with_its_type_and_byte_order(round_trip, noisy, exiftool, tmp_path, order, options):
    path, as_words = tmp_path / "a.tif", struct.unpack(order + "6I", IPTC)  # Photoshop gives IPTC the type LONG
    extra = [(33723, 4, 6, as_words), (33550, 12, 3, (0.5, 0.5, 0)), (65000, 8, 3, (-1, 2, 3)), (271, 2, 0, "Canon")]
    tifffile.imwrite(path, noisy, byteorder=order, extratags=[*extra, (34664, 4, 1, 0)], metadata=None, **options)
    content = path.read_bytes() + bytes(path.stat().st_size % 2)
    end, placeholder = len(content), struct.pack(order + "HHII", 34664, 4, 1, 0)
    content = content.replace(placeholder, struct.pack(order + "HHII", 34665, 4, 1, end))
    content += directory(order, (0x9286, 7, 12, end + 30), (0x927C, 7, 34, end + 42)) + b"ASCII\0\0\0Nice"
    path.write_bytes(content + directory(order, (9, 2, 16, end + 60)) + b"The owner".ljust(16, b"\0"))
    result, notes = round_trip("a.tif", path.read_bytes())
    before, after = (json.loads(exiftool(each, "-j", "-u", "-n", "--System:all"))[0] for each in (path, result))
    assert [after[tag] for tag in ("OwnerName", "Caption-Abstract", "UserComment")] == [
        "The owner",
        "A fine day!!",
        "Nice",
    ]
    coding = ("SourceFile", "Strip", "Tile", "Rows", "Compression", "Predictor", "Planar", "SampleFormat")
    assert ([tag for tag in before if before[tag] != after.get(tag) and not tag.startswith(coding)], notes) == ([], "")
    assert 2 < np.abs(np.asarray(PIL.Image.open(result), float) - noisy).mean() < 12
    assert result.stat().st_size < path.stat().st_size + 400  # the old pixels left their room to the new


def test_a_tiffs_layers_and_previews_go_with_a_word(round_trip, noisy, tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(noisy[::4, ::4], subfiletype=1, subifds=1, metadata=None, extratags=[(315, 2, 0, "An artist")])
        file.write(noisy, metadata=None, extratags=[(37724, 7, 10, b"old layers")])
    result, notes = round_trip("a.tif", (tmp_path / "a.tif").read_bytes())
    assert ("layers are dropped" in notes, "previews" in notes, b"old layers" in result.read_bytes()) == (
        True,
        True,
        False,
    )
    with PIL.Image.open(result) as image:
        assert (image.n_frames, image.size, image.tag_v2[315]) == (1, (48, 64), "An artist")


def test_a_bmp_keeps_its_header_and_profile(round_trip, save):
    plain = save("a.bmp").read_bytes()
    fields = struct.pack("<16x4s52xIII", b"DEBM", len(plain) + 70, len(PROFILE), 0)
    head = plain[:10] + struct.pack("<II", 138, 124) + plain[18:54] + fields
    result, _ = round_trip("a.bmp", head + plain[54:] + PROFILE)
    assert result.read_bytes().startswith(head)
    assert result.read_bytes()[len(plain) + 84 :] == PROFILE


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([b"Exif\0\0II", b"MPF\0MM", b"JP"]), st.binary(max_size=60)), max_size=3),
    st.lists(st.sampled_from([b"AXS!", b"\xff\xd8\xff", b"\xff\xd9"]) | st.binary(max_size=20)).map(b"".join),
)
def test_no_metadata_or_trailer_costs_the_picture(tmp_path_factory, bodies, trailer):
    pixels, path = np.full((8, 8), 100, np.uint8), tmp_path_factory.getbasetemp() / "any.jpg"
    plain = jpeg(pixels)
    path.write_bytes(plain[:2] + b"".join(segment(0xE1, b"".join(body)) for body in bodies) + plain[2:] + trailer)
    result = rewrite_jpeg(pixels + 20, decode(path), path.read_bytes(), [])
    assert result.endswith(b"\xff\xd9" + trailer)
    path.write_bytes(result)
    np.testing.assert_array_equal(decode(path).samples, pixels + 20)
