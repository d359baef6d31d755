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


@dataclass(frozen=True)
class Lead:
    """The mean of paired differences, and its interval."""

    mean: float
    margin: float
    pairs: int

    @classmethod
    def of(cls, first: Sequence[float], second: Sequence[float]) -> "Lead":
        differences = [0.0 if a == b else a - b for a, b in zip(first, second, strict=True)]
        return cls(average(differences), margin(differences), len(differences))

    @property
    def is_tie(self) -> bool:
        return not abs(self.mean) > self.margin
