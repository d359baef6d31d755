import h5py
import numpy as np
import PIL.Image
import pytest
import scipy.io
import tifffile
from numpy.random import RandomState

from chromarank.datasets.folder import folder
from chromarank.errors import InputError
from chromarank.files.folders import Stored
from chromarank.files.reading import read_image, read_result
from chromarank.files.writing import write_image

CUBE = RandomState(0).randint(0, 256, (40, 36, 31)).astype(np.uint8)
RGB = CUBE[..., :3]


def pages(path, *images, **options):
    with tifffile.TiffWriter(path) as file:
        for image in images:
            file.write(image, **options)


def bands_of(cube):
    return np.moveaxis(cube, 2, 0)


def pillow_pages(path, cube):
    first, *others = map(PIL.Image.fromarray, bands_of(cube))
    first.save(path, save_all=True, append_images=others)


def matlab_73(path, cube):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value, kind in (("cube", cube / 255, "double"), ("by", np.ones((9, 9), np.uint16), "char")):
            file.create_dataset(name, data=value.T).attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


FORMS = {
    "hdf5.mat": matlab_73,
    "array.npy": np.save,
    "double.mat": lambda path, cube: scipy.io.savemat(path, {"cube": cube / 255, "nm": np.arange(31), "by": "me"}),
    "deep.mat": lambda path, cube: scipy.io.savemat(path, {"cube": cube * np.uint16(257)}, do_compression=True),
    "contiguous.tif": lambda path, cube: pages(path, cube, photometric="minisblack", planarconfig="contig"),
    "planar.tif": lambda path, cube: pages(path, bands_of(cube), photometric="minisblack", planarconfig="separate"),
    "page by page.tif": lambda path, cube: pages(path, *bands_of(cube)),
    "bare pages.tif": lambda path, cube: pages(path, *bands_of(cube), metadata=None),
    "bands first.tif": lambda path, cube: pages(path, bands_of(cube), photometric="minisblack"),
    "bands last.tif": lambda path, cube: pages(path, cube, photometric="minisblack"),
    "pillow.tif": pillow_pages,
    "imagej.tif": lambda path, cube: tifffile.imwrite(path, bands_of(cube), imagej=True),
    "ome.tif": lambda path, cube: tifffile.imwrite(path, bands_of(cube), ome=True, photometric="minisblack"),
}


@pytest.mark.parametrize("count", [2, 3, 4, 31])
@pytest.mark.parametrize("name", FORMS)
def test_a_cube_is_read_and_written_whole(tmp_path, name, count):
    FORMS[name](tmp_path / name, CUBE[..., :count])
    image, style = read_image(tmp_path / name)
    np.testing.assert_array_equal(image, CUBE[..., :count].astype(float), strict=True)
    assert style.alpha is None
    np.testing.assert_array_equal(read_image(write_image(tmp_path / "out", image, style))[0], image)


def test_four_bands_are_never_written_as_a_png_with_alpha(tmp_path):
    path = write_image(tmp_path / "out", CUBE[..., :4].astype(float))
    with tifffile.TiffFile(path) as file:
        assert tifffile.EXTRASAMPLE.UNASSALPHA not in file.pages[0].extrasamples
        np.testing.assert_array_equal(file.asarray(), CUBE[..., :4])


@pytest.mark.parametrize(("extra", "bands"), [("unspecified", 4), ("unassalpha", 3)])
def test_only_the_file_tells_alpha_from_infrared(tmp_path, caplog, extra, bands):
    pages(tmp_path / "a.tif", CUBE[..., :4], photometric="rgb", extrasamples=[extra])
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif")[0], CUBE[..., :bands])
    assert ("as alpha" in caplog.text) == (bands == 3)


@pytest.mark.parametrize("form", ["marked", "unmarked", "parent", "last"])
def test_a_thumbnail_is_not_the_picture(tmp_path, form):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        if form != "last":
            options = {"subfiletype": int(form != "unmarked"), "subifds": int(form == "parent")}
            file.write(RGB[::4, ::4], metadata=None, **options)
        file.write(RGB, metadata=None)
        if form == "last":
            file.write(RGB[::2, ::2], metadata=None, subfiletype=1)
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif")[0], RGB)


@pytest.mark.parametrize(
    ("images", "cause"),
    [
        ((RGB, RGB), "stack of 2 colour"),
        ((CUBE[..., 0], CUBE[2:, :, 1]), "differ in size"),
        ((CUBE[..., 0], CUBE[..., 1] / 255), "differ in depth"),
    ],
)
def test_pages_that_are_no_bands_are_refused(tmp_path, images, cause):
    pages(tmp_path / "a.tif", *images)
    with pytest.raises(InputError, match=cause):
        read_image(tmp_path / "a.tif")


def test_a_cube_that_lost_its_last_pages_is_refused(tmp_path):
    pages(tmp_path / "a.tif", *bands_of(CUBE), metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        end = file.pages[20].offset
    (tmp_path / "a.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:end])
    with pytest.raises(InputError, match="truncated"):
        read_image(tmp_path / "a.tif")


def test_a_matlab_file_must_say_which_array_is_meant(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"noisy": CUBE, "truth": CUBE})
    with pytest.raises(InputError, match=r"noisy \(uint8\), truth \(uint8\).*`image`"):
        read_image(tmp_path / "a.mat")


def test_doubles_that_matlab_packed_into_sixteen_bits_are_doubles(tmp_path):
    values = CUBE[..., 0] + np.uint16(20)
    scipy.io.savemat(tmp_path / "a.mat", {"image": values})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    assert content[144] == 11  # the array's class, uint16
    content[144] = 6  # double
    (tmp_path / "a.mat").write_bytes(content)
    np.testing.assert_array_equal(read_image(tmp_path / "a.mat")[0], values)


def test_a_folder_takes_matlab_pictures_and_leaves_other_data_out(tmp_path, caplog):
    np.save(tmp_path / "a.npy", CUBE)
    for name, value in (("a", CUBE[..., 0]), ("b", CUBE), ("wavelengths", np.arange(31))):
        scipy.io.savemat(tmp_path / f"{name}.mat", {"x": value})
    assert [entry.paths[0].name for entry in folder(clean=str(tmp_path), noisy=None)] == ["a.npy", "b.mat"]
    assert "a.mat, wavelengths.mat" in caplog.text


@pytest.mark.parametrize("name", ["array.npy", "double.mat", "hdf5.mat", "bands last.tif"])
@pytest.mark.parametrize("shape", [(36, 36, 31), (40, 36, 3), (40, 36, 12), (20, 20, 31)])
def test_a_cube_with_its_bands_first_is_the_same_cube(tmp_path, name, shape):
    cube = CUBE[: shape[0], : shape[1], : shape[2]]
    FORMS[name](tmp_path / name, bands_of(cube))
    np.testing.assert_array_equal(read_image(tmp_path / name)[0], cube)


def test_a_cube_whose_shape_does_not_tell_needs_its_axis(tmp_path):
    np.save(tmp_path / "a.npy", bands_of(CUBE))
    with pytest.raises(InputError, match=r"31 bands or 36.*dataset\.channel_axis"):
        read_image(tmp_path / "a.npy")
    for axis, expected in ((0, CUBE), (-1, bands_of(CUBE))):
        (entry,) = folder(clean=str(tmp_path), noisy=None, channel_axis=axis)
        np.testing.assert_array_equal(entry.load().clean, expected)


@pytest.mark.parametrize("bands", [1, 3, 31])
def test_a_result_may_be_a_batch_of_one_with_its_bands_first(tmp_path, bands):
    np.save(tmp_path / "a.npy", bands_of(CUBE[..., :bands])[None])
    given = CUBE[..., :bands].squeeze().astype(float)
    np.testing.assert_array_equal(read_result(Stored(tmp_path / "a.npy"), given), given, strict=True)


@pytest.mark.parametrize("name", ["array.npy", "deep.mat", "hdf5.mat"])
def test_sidds_blocks_are_pictures(tmp_path, name):
    blocks = RandomState(1).randint(0, 250, (2, 3, 8, 8, 3)).astype(np.uint8)
    for role, stack in (("Gt", blocks), ("Noisy", blocks + 5)):
        FORMS[name](tmp_path / f"Validation{role}BlocksSrgb{name[-4:]}", stack)
    for clean, noisy in ((tmp_path, tmp_path), sorted(tmp_path.iterdir())):
        entries = folder(clean=str(clean), noisy=str(noisy))
        assert [entry.name for entry in entries] == ["01_01", "01_02", "01_03", "02_01", "02_02", "02_03"]
        np.testing.assert_array_equal(entries[3].load().clean, blocks[1, 0])
        np.testing.assert_array_equal(entries[3].load().noisy, blocks[1, 0] + 5)


def test_a_grey_result_may_be_saved_as_rgb(tmp_path):
    PIL.Image.fromarray(CUBE[..., 0]).convert("RGB").save(tmp_path / "a.png")
    given = CUBE[..., 0].astype(float)
    np.testing.assert_array_equal(read_result(Stored(tmp_path / "a.png"), given), given, strict=True)


def test_a_cube_with_more_bands_than_pixels_to_a_side_is_not_misread_in_silence(tmp_path, caplog):
    cube = RandomState(0).randint(0, 256, (51, 22, 21)).astype(np.uint8)
    np.save(tmp_path / "a.npy", cube)
    with pytest.raises(InputError, match="51 bands or 21"):
        read_image(tmp_path / "a.npy")
    scipy.io.savemat(tmp_path / "a.mat", {"cube": cube})
    read_image(tmp_path / "a.mat")
    assert "read as 21 bands of 51 x 22" in caplog.text
