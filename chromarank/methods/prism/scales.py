"""Conservative scale recomposition (G. Facciolo, N. Pierazzo and J.-M. Morel, 2017), in the DCT of the whole image."""

from scipy.fft import dctn, idctn

from chromarank.core.arrays import Image


def halve(image: Image) -> Image:
    """Half the size and twice the values, by dropping coefficients. White noise stays white, at the same level."""
    return _from_spectrum(_to_spectrum(image)[: len(image) // 2, : image.shape[1] // 2])


def mix_low_frequencies(fine: Image, coarse: Image, share: float) -> Image:
    """In the lower half of its frequencies on each axis, take a share from `coarse`, the restored halved image."""
    spectrum = _to_spectrum(fine)
    low = slice(len(coarse) // 2), slice(coarse.shape[1] // 2)
    spectrum[low] += share * (_to_spectrum(coarse)[low] - spectrum[low])
    return _from_spectrum(spectrum)


def _to_spectrum(image: Image) -> Image:
    return dctn(image, axes=(0, 1), norm="ortho")  # type: ignore[no-any-return]


def _from_spectrum(spectrum: Image) -> Image:
    return idctn(spectrum, axes=(0, 1), norm="ortho")  # type: ignore[no-any-return]
