"""Averages, rankings, and the intervals that tell a lead from noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from chromarank.imaging.arrays import Array

CONFIDENCE = 0.95


def average(values: ArrayLike, rule: str = "mean") -> float:
    """NaN if any value is. `pooled` is the PSNR of the mean squared error of all images."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if rule == "pooled":
            return float(-10 * np.log10(np.mean(10 ** (-np.asarray(values, float) / 10))))
        return float(np.mean(np.asarray(values, float)))


def standings(merits: pd.DataFrame) -> pd.Series:
    """Each row's wins less its losses, per match. Two rows meet on the columns that both have, so gaps are fair."""
    return pd.Series({name: (row - merits).mean(axis=1).apply(np.sign).mean() for name, row in merits.iterrows()})


def margin(values: Sequence[float] | Array) -> float:
    """Half the width of Student's interval for the mean. NaN for one value."""
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan
    from scipy.special import stdtrit  # Student's quantile, without the slow import of scipy.stats

    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * np.std(values, ddof=1) / len(values) ** 0.5)


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p of Wilcoxon's signed-rank test. Equal pairs are dropped, and 1 is returned if all are equal."""
    import scipy.stats  # it is slow to import

    differences = _differences(first, second)
    return float(scipy.stats.wilcoxon(differences).pvalue) if any(differences) else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """The p of each test of one family, with Holm's correction for their number."""
    ascending = np.sort(p_values)
    corrected = np.maximum.accumulate(ascending * np.arange(len(ascending), 0, -1)).clip(max=1)
    return [float(corrected[np.searchsorted(ascending, p)]) for p in p_values]


def _differences(first: Sequence[float], second: Sequence[float]) -> list[float]:
    """Two infinite scores are equal."""
    return [0.0 if a == b else a - b for a, b in zip(first, second, strict=True)]


@dataclass(frozen=True)
class Lead:
    """The mean of paired differences, and its interval."""

    mean: float
    margin: float
    pairs: int

    @classmethod
    def of(cls, first: Sequence[float], second: Sequence[float]) -> "Lead":
        differences = _differences(first, second)
        return cls(average(differences), margin(differences), len(differences))

    @property
    def is_tie(self) -> bool:
        return not abs(self.mean) > self.margin
