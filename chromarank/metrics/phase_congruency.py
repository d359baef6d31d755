"""P. Kovesi's phase congruency, with the settings and the noise threshold that FSIM uses."""

import functools

import numpy as np
import scipy.fft

from chromarank.imaging.arrays import Array

_WAVELENGTHS = (6, 12, 24, 48)
_ORIENTATIONS = 4
_RADIAL_WIDTH = np.log(0.55)
_ANGULAR_WIDTH = np.pi / 4.8
_THRESHOLD = (np.sqrt(np.pi / 2) + 2 * np.sqrt(2 - np.pi / 2)) / 1.7  # a Rayleigh variable's mean plus two deviations


def phase_congruency(plane: Array) -> Array:
    """How well the phases of all scales agree at each pixel, from 0 to 1. A constant plane has 0 throughout."""
    energy, amplitude = np.zeros(plane.shape), np.zeros(plane.shape)
    if np.ptp(plane) == 0:
        return energy  # its responses would be rounding errors, which the ratio magnifies
    spectrum = scipy.fft.fft2(plane)
    for filters, noise_gain in _filter_bank(*plane.shape):
        responses = scipy.fft.ifft2(spectrum * filters, overwrite_x=True)
        magnitudes, total = np.abs(responses), responses.sum(axis=0)
        aligned = responses * (total.conj() / (np.abs(total) + 1e-4))
        noise = np.sqrt(noise_gain * np.median(magnitudes[0] ** 2))
        energy += np.maximum((aligned.real - np.abs(aligned.imag)).sum(axis=0) - _THRESHOLD * noise, 0)
        amplitude += magnitudes.sum(axis=0)
    return np.divide(energy, amplitude, out=energy, where=amplitude > 0)


@functools.lru_cache(maxsize=2)
def _filter_bank(height: int, width: int) -> list[tuple[Array, float]]:
    """For each orientation: its log-Gabor filters, and the noise's energy per median power at the finest scale."""
    down, across = (scipy.fft.ifftshift(np.arange(n) - n // 2) / (n - n % 2) for n in (height, width))
    radius, angle = np.hypot(across, down[:, None]), np.arctan2(-down[:, None], across)
    radius[0, 0] = 1
    radial = np.exp(-(np.log(np.multiply.outer(_WAVELENGTHS, radius)) ** 2) / (2 * _RADIAL_WIDTH**2))
    radial /= 1 + (radius / 0.45) ** 30
    radial[:, 0, 0] = 0
    bank = []
    for orientation in np.arange(_ORIENTATIONS) * np.pi / _ORIENTATIONS:
        turn = (angle - orientation + np.pi) % (2 * np.pi) - np.pi
        filters = radial * np.exp(-(turn**2) / (2 * _ANGULAR_WIDTH**2))
        response = scipy.fft.ifft2(filters.sum(axis=0)).real
        bank.append((filters, height * width * np.sum(response**2) / (np.log(2) * np.sum(filters[0] ** 2))))
    return bank
