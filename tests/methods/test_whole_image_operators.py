import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import RandomState
from scipy import ndimage
from skimage.restoration import denoise_tv_chambolle

from chromarank.imaging.fourier import to_image, to_spectrum
from chromarank.kernels.whole_image.tridiagonal import eigenpairs_above
from chromarank.methods.proximal import total_variation
from chromarank.methods.proximal.deconvolution import Deconvolution
from chromarank.methods.proximal.differences import gradient, gradient_adjoint, laplacian_spectrum
from chromarank.methods.proximal.thresholding import soft_singular_values, soft_tensor
from chromarank.methods.proximal.total_variation import shrink_lengths, split_edges
from chromarank.runtime.execution import BACKENDS, execution


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("shape", [(6, 11), (11, 6)])
@pytest.mark.parametrize("threshold", [0, 0.001, 0.7, 4, 20])
def test_planted_singular_values_shrink_by_the_threshold(backend, dtype, shape, threshold):
    random, values = RandomState(0), np.array([9, 5, 3, 1, 0.5, 0])
    imaginary = 1j if np.issubdtype(dtype, np.complexfloating) else 0
    left, right = (np.linalg.qr(random.randn(size, 6) + imaginary * random.randn(size, 6)).Q for size in shape)
    with execution(1, backend):
        shrunk = soft_singular_values(((left * values) @ right.T).astype(dtype), threshold)
    assert shrunk.dtype == dtype
    np.testing.assert_allclose(shrunk, (left * np.maximum(values - threshold, 0)) @ right.T, atol=1e-5)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
@pytest.mark.parametrize("values", [[5, 5, 5, 2, 2, 0], [1e3, 1, 0.8, 0.6, 0.4, 0], [0.3] * 6, [4]])
def test_single_precision_copes_with_equal_and_with_unlike_singular_values(dtype, values):
    random, values = RandomState(0), np.array(values)
    for left in (np.eye(len(values)), np.linalg.qr(random.randn(len(values), len(values))).Q):
        right = np.eye(len(values), 9) * (1j if dtype == np.complex64 else 1)
        shrunk = soft_singular_values(((left * values) @ right).astype(dtype), 0.5, tolerance=1e-5)
        np.testing.assert_allclose(shrunk, (left * np.maximum(values - 0.5, 0)) @ right, atol=1e-6 * values[0])


@pytest.mark.parametrize("dtype", [np.float32, np.complex64, np.float64])
@pytest.mark.parametrize("tolerance", [None, 1e-5])
@pytest.mark.parametrize("shape", [(220, 240), (240, 220), (1, 140)])
@pytest.mark.parametrize("threshold", [0.1, 3, 11])  # which keep all, most and some
def test_a_matrix_shrinks_in_halves_as_by_its_svd_on_any_threads(dtype, tolerance, shape, threshold):
    real, imaginary = RandomState(0).randn(2, *shape)
    matrix = real + 1j * imaginary if dtype == np.complex64 else real
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    for order in "CF":
        results = []
        for threads in (1, 2):
            with execution(threads):
                results.append(soft_singular_values(matrix.astype(dtype, order=order), threshold, tolerance))
        np.testing.assert_array_equal(*results)
        np.testing.assert_allclose(results[0], (left * np.maximum(values - threshold, 0)) @ right, atol=2e-5)


@pytest.mark.parametrize("coupling", [1, 1e-9, 0])
def test_the_eigenpairs_of_a_tridiagonal_matrix_are_those_of_the_dense_one(coupling):
    diagonal, beside = RandomState(0).randn(50), coupling * RandomState(1).randn(49)
    expected, basis = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    values, vectors = eigenpairs_above(diagonal, beside, 0.2)
    np.testing.assert_allclose(values, expected[expected > 0.2])
    np.testing.assert_allclose(abs(vectors @ basis), np.eye(50)[expected > 0.2], atol=1e-10)


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 7])
def test_tensor_shrinkage_is_that_of_the_block_circulant_matrix(channels):
    planes = RandomState(0).randn(channels, 5, 7)
    circulant = np.block([[planes[row - column] for column in range(channels)] for row in range(channels)])
    left, values, right = np.linalg.svd(circulant, full_matrices=False)
    expected = (left * np.maximum(values - 2, 0)) @ right
    np.testing.assert_allclose(soft_tensor(planes, 2), expected[:, :7].reshape(planes.shape), atol=1e-12)


@pytest.mark.parametrize("backend", BACKENDS)
def test_total_variation_lowers_a_step_by_its_length_over_its_area(backend):
    plane = np.repeat([[0.0] * 4 + [1.0] * 2], 3, axis=0)
    for turn in (np.asarray, np.transpose):
        turned = np.ascontiguousarray(turn(plane))
        with execution(1, backend):
            result = total_variation.denoise(turned, 0.2, np.zeros((2, *turned.shape)), 400)
        np.testing.assert_allclose(turn(result), np.where(plane, 0.9, 0.05), atol=1e-6)


def test_isotropic_total_variation_is_chambolles():
    plane = RandomState(0).rand(9, 12)
    expected = denoise_tv_chambolle(plane, weight=0.1, eps=0, max_num_iter=5000)
    result = total_variation.denoise(plane, 0.1, np.zeros((2, 9, 12)), 1000, isotropic=True)
    np.testing.assert_allclose(result, expected, atol=1e-3)


@settings(deadline=None, derandomize=True, max_examples=40, database=None)
@given(st.integers(1, 20), st.integers(1, 40), st.booleans())
def test_the_total_variation_kernel_takes_the_reference_steps_at_any_size(height, width, isotropic):
    plane, outcomes = RandomState(0).rand(height, width), []
    for backend in BACKENDS:
        dual = np.zeros((2, height, width))
        with execution(1, backend):
            results = [total_variation.denoise(plane, weight, dual, 3, isotropic=isotropic) for weight in (0.1, 0.05)]
        outcomes.append([*results, *dual])
    np.testing.assert_allclose(*outcomes, atol=1e-12)


@pytest.mark.parametrize("shape", [(6, 7), (5, 8, 3)])
def test_the_gradient_its_adjoint_and_their_spectrum_agree(shape):
    image, field = RandomState(0).randn(*shape), RandomState(1).randn(2, *shape)
    assert np.sum(gradient(image) * field) == pytest.approx(np.sum(image * gradient_adjoint(field)))
    filtered = to_image(to_spectrum(image) * laplacian_spectrum(shape), shape)
    np.testing.assert_allclose(filtered, gradient_adjoint(gradient(image)), atol=1e-12)


def test_vectors_shorten_and_keep_their_direction():
    np.testing.assert_allclose(shrink_lengths(np.array([[3, 0.3, 0], [4, 0.4, 0]]), 1), [[2.4, 0, 0], [3.2, 0, 0]])


@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (5, 1), (7, 19)])
def test_the_kernel_splits_edges_as_the_reference_does(shape):
    outcomes = []
    for backend in BACKENDS:
        dual = RandomState(1).randn(2, *shape)
        with execution(1, backend):
            outcomes.append([split_edges(RandomState(0).randn(*shape), dual, 1.5), *dual])
    np.testing.assert_allclose(*outcomes, atol=1e-14)


def test_deconvolution_solves_the_dense_least_squares_problem():
    random = np.random.RandomState(0)
    (blurred, target), kernel = random.rand(2, 6, 7), random.rand(3, 3)
    blur = np.array([ndimage.convolve(unit.reshape(6, 7), kernel, mode="wrap").ravel() for unit in np.eye(42)]).T
    expected = np.linalg.solve(blur.T @ blur + 0.3 * np.eye(42), blur.T @ blurred.ravel() + 0.3 * target.ravel())
    assert np.allclose(Deconvolution(blurred, kernel).near(target, 0.3).ravel(), expected)
