"""The BM3D authors' own package, a closed binary for non-commercial use, to check ours against."""

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.imaging.colour import OPPONENT, transform


def bm3d_official(image: Image, *, sigma: Array, kernel: Array | None = None, channel_wise: bool) -> Image:
    """The `bm3d` package at its default profile: CBM3D on a colour image, and BM3D or its deblurring on each plane.

    Y. Mäkinen, L. Azzari, A. Foi, "Collaborative Filtering of Correlated Noise: Exact Transform-Domain Variance for
    Improved Shrinkage and Patch Matching", IEEE TIP 29, 2020.
    """
    import bm3d

    if kernel is not None:  # the package centres a kernel as we do only if its sides are odd
        kernel = np.pad(kernel, [(0, 1 - taps % 2) for taps in kernel.shape])
    require_size(image, 9 if kernel is None else max(9, *kernel.shape), "the bm3d package")
    planes = np.atleast_3d(image) / PEAK
    levels = np.broadcast_to(sigma, planes.shape[2]) / PEAK
    if kernel is None and not levels.any():
        return image.copy()
    profile = bm3d.BM3DProfile()
    profile.num_threads = 1  # with more, the order of summation varies between runs
    if not hasattr(np, "trapz"):
        vars(np)["trapz"] = np.trapezoid  # the package's deblurring calls it, and NumPy 2.4 dropped it

    def restore_plane(channel: int) -> Image:
        plane, level = planes[..., channel : channel + 1], levels[channel]
        if kernel is not None:
            return np.reshape(bm3d.bm3d_deblurring(plane, max(level, 1e-6), kernel, profile), plane.shape)
        return np.reshape(bm3d.bm3d(plane[..., 0], level, profile), plane.shape) if level else plane

    # The package's CBM3D divides each opponent plane by its range, which gives NaN for a constant one.
    jointly = image.ndim == 3 and kernel is None and not channel_wise
    if jointly and np.ptp(transform(planes, OPPONENT), axis=(0, 1)).min() > 1e-9:
        restored = bm3d.bm3d_rgb(planes, list(levels), profile, "opp")
    else:
        restored = np.dstack([restore_plane(channel) for channel in range(len(levels))])
    return PEAK * np.asarray(restored, np.float64).reshape(image.shape)
