"""When a paper's images cannot be had, the bundled samples take their place."""

import functools
import itertools
from dataclasses import replace

import numpy as np

from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.library import Library
from chromarank.datasets.entries import Entry
from chromarank.imaging.picture import Picture
from chromarank.reproduce.planning.grids import Grid

NOTICE = "Stand-ins: the paper's images could not be had, so these are crops of sample pictures, and get no verdict."


def with_stand_ins(grids: list[Grid], library: Library) -> list[Grid]:
    """The grids of one table or figure. Each of their data sets gets samples of its own, as far as they last."""
    datasets = list(dict.fromkeys(grid.dataset.name for grid in grids))
    # The samples start at the place of the first image, so that figures of different images get different samples.
    first = next((list(grid.dataset.entries).index(image) for grid in grids for image in grid.images), 0)
    result = []
    for grid in grids:
        samples = _Samples.named("samples", library, {"grey": bool(grid.dataset.parameters.get("grey"))})
        share = max(1, len(samples.entries) // len(datasets))
        start = first + datasets.index(grid.dataset.name) * share
        names = itertools.islice(itertools.cycle(samples.entries), start, start + share)
        renamed = dict(zip(grid.images, names, strict=False))
        columns = [
            replace(column, images=tuple(renamed[image] for image in renamed if column.runs_on(image)))
            for column in grid.columns
        ]
        result.append(replace(grid, dataset=samples, images=list(renamed.values()), columns=columns))
    return result


class _Samples(Dataset):
    @functools.cached_property
    def entries(self) -> dict[str, Entry]:
        plain = Dataset(self.name, self.parameters, self.changes, self.about).entries
        return {name: replace(entry, load=functools.partial(_with_noise, entry)) for name, entry in plain.items()}


def _with_noise(entry: Entry) -> Picture:
    """Add a noisy version, for the tables on real noise. As in a camera, neighbouring pixels' noise is correlated."""
    picture = entry.load()
    assert picture.clean is not None
    noise = np.random.RandomState(0).normal(0, 4, picture.clean.shape)
    for axis in (0, 1):
        noise = noise + 0.6 * np.roll(noise, 1, axis)
    return replace(picture, noisy=np.rint(picture.clean + noise).clip(0, 255))
