import numpy as np
import PIL.Image
import pytest
import scipy.io

from chromarank.datasets.kernels import kernel_name, load_kernel
from chromarank.errors import InputError

TAPS = np.array([[0.1, 0.25, 0], [0.15, 0.3, 0.2]])


def test_the_named_kernels_have_matlabs_values():
    motion = load_kernel("motion")
    assert (motion.shape, np.sum(motion > 1e-12)) == ((19, 11), 41)
    assert (motion[9, 5], np.sum(motion**2)) == pytest.approx((0.0498626091, 0.0327874471), abs=1e-10)
    assert motion[0, -1] == pytest.approx(0.009365, abs=1e-6)
    assert load_kernel("gaussian")[12, 12] == pytest.approx(0.0621698996, abs=1e-10)


def test_a_kernel_is_recognised_by_its_taps():
    assert kernel_name(np.ones((9, 9), np.float32) / 81) == "average"
    assert kernel_name(load_kernel("motion")[::-1]) is None


@pytest.mark.parametrize(
    "content",
    [
        b"0.1 0.25 0\n0.15 0.3 0.2",
        b"\xef\xbb\xbf0.1,0.25,0\r\n\r\n0.15, 0.3, 0.2\r\n,,\r\n",
        b"Kernel 2 x 3\n\n0,1;0,25;0\n0,15;0,3;0,2\n",
        b"PSF 1\n0,1 0,25 0\n0,15 0,3 0,2\n",
        b'a,b,c\n"0.1","0.25","0"\n"0.15","0.3","0.2"\n',
        b"% from MATLAB\n[1e-1 .25 0; 0.15 0.3 0.2]",
        b"[[2, 5, 0],  # scaled\n [3, 6, 4]]",
        "0.1\t0.25\t0\r\n0.15\t0.3\t0.2\r\n".encode("utf-16"),
    ],
)
def test_a_text_file_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "k.csv").write_bytes(content)
    np.testing.assert_allclose(load_kernel(str(tmp_path / "k.csv")), TAPS)


def test_a_kernel_may_be_an_array_or_a_picture(tmp_path):
    np.save(tmp_path / "k.npy", TAPS)
    PIL.Image.fromarray(np.rint(TAPS * 200).astype(np.uint8)).convert("RGB").save(tmp_path / "k.png")
    scipy.io.savemat(tmp_path / "k.mat", {"psf": TAPS, "angle": 30, "sizes": [2, 3]})
    scipy.io.savemat(tmp_path / "old.mat", {"h": TAPS}, format="4")
    scipy.io.savemat(tmp_path / "exported.mat", {"image": np.ones((9, 9)), "kernel": TAPS})
    for kernel in (*tmp_path.iterdir(), 7 * TAPS, TAPS.tolist()):
        np.testing.assert_allclose(load_kernel(kernel), TAPS)


@pytest.mark.parametrize(
    ("taps", "cause"),
    [
        ([[1, -1]], "sum is positive"),
        ([[np.inf]], "finite"),
        ([1, 2], "two-dim"),
        ([[1j]], "real"),
        ([[1], []], "differ"),
    ],
)
def test_an_array_is_checked_like_a_file(taps, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel(taps)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("1 2 3\n4 5", "line 2 has 2 numbers"),
        ("1 x 3\n4 5 6", "line 1"),
        ("1 oops 3\n4 5 6", "line 1"),
        ("about 0.1,0.2,0.3\n4,5,6", "line 1"),
        ("1,,3\n4,5,6", "line 1"),
        (",2,3\n,5,6\n7,8,9", "line 3"),
        ("#N/A,2,3\n4,5,6", "line 1"),
        ("1 -1", "sum is positive"),
        ("nan nan\n1 1", "finite"),
        ("0,1,2\n0.1,0.2,0.7", "header"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "k.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_kernel(str(tmp_path / "k.txt"))


def test_a_kernel_of_a_cell_array_is_chosen_by_its_number(tmp_path):
    scipy.io.savemat(tmp_path / "k.mat", {"kernels": np.fromiter([np.ones((5, 5)), TAPS], object)})
    np.testing.assert_allclose(load_kernel(f"{tmp_path}/k.mat:2"), TAPS)
    for choice in ("", ":0", ":3"):
        with pytest.raises(InputError, match="holds 2 kernels"):
            load_kernel(f"{tmp_path}/k.mat{choice}")


def test_levins_kernels_are_read_from_matlabs_format_73(real_data):
    kernels = [load_kernel(f"levin{number}") for number in range(1, 9)]
    assert [len(kernel) for kernel in kernels] == [19, 17, 15, 27, 13, 21, 23, 23]
