"""How a weight that was calibrated at one noise level is carried to a much lower one."""


def fading(sigma: float, faint_sigma: float) -> float:
    """The factor by which a weight in proportion to sigma comes to follow the variance, below `faint_sigma`.

    Total variation erodes every edge and texture by its weight, while the noise that it removes becomes a small part of
    them. So the weight must vanish faster than sigma does, as a posterior's would. A `faint_sigma` of 0 gives 1.
    """
    return sigma / faint_sigma if sigma < faint_sigma else 1.0
