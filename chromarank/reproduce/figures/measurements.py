"""Series that a figure takes from a finished trial, such as a histogram of its errors.

They are cached like scores, and written beside the figures, so that `recorded=` can draw them without the images.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from chromarank.core.arrays import Array
from chromarank.core.errors import NotApplicableError
from chromarank.reproduce.digest import digest
from chromarank.reproduce.outputs.folder import FORMAT_VERSION
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Pictures, Results

FILE = "figures/measurements.json"

Series = dict[str, Array]


class Measurements:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._used: dict[str, Series] = {}
        self._recorded: dict[str, Series] = {}
        if folder := results.plan.request.recorded:
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):  # the figure then shows its gaps
                stored = json.loads((folder / FILE).read_bytes())
                for key, series in stored["series"].items() if stored["format_version"] == FORMAT_VERSION else ():
                    self._recorded[key] = {name: np.array(values, dtype=float) for name, values in series.items()}

    def of(self, trial: Trial, recipe: object, measure: Callable[[Trial, Pictures], Series]) -> Series | None:
        """`recipe` is all that decides what `measure` makes of the trial. None if the result is not at hand."""
        outcome, cache = self._results.runner.outcomes[trial], self._results.runner.cache
        if outcome.state != "finished":
            return None
        key = digest(outcome.key, trial.scoring, recipe)
        series = self._recorded.get(key) or cache.series(key)
        if series is None:
            if (pictures := self._results.pictures(trial)) is None or pictures.restored is None:
                return None
            try:
                series = measure(trial, pictures)
            except NotApplicableError:
                return None
            cache.save_series(key, series)
        self._used[key] = series
        return series

    def write(self, folder: Path) -> list[str]:
        """Return the names of the files written."""
        if not self._used:
            return []
        series = {key: {name: each.tolist() for name, each in self._used[key].items()} for key in sorted(self._used)}
        text = json.dumps({"format_version": FORMAT_VERSION, "series": series}, separators=(",", ":"))
        (folder / FILE).write_text(text.replace("]},", "]},\n") + "\n", encoding="utf-8", newline="\n")
        return [FILE]
