"""A run's figures as files. They are drawn only if the cache has none of the same results."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path

import numpy as np

from chromarank.reproduce.results import Results
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.layout import plain_layout
from chromarank.runtime.processes import Pool
from chromarank.storage.archive import load_arrays, save_arrays
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import source_fingerprint


@dataclass(frozen=True)
class SavedFigure:
    """A saved figure, as the report shows it."""

    name: str  # of its files, without the suffix
    title: str
    caption: str
    remarks: Sequence[str] = ()  # too long for the figure itself
    shows_images: bool = False
    table: str | None = None  # the number of the table that it belongs under
    fault: str = ""  # why it could not be drawn

    @property
    def files(self) -> tuple[str, str]:
        """The PNG and the PDF, within the output folder."""
        return f"figures/{self.name}.png", f"figures/{self.name}.pdf"

    @property
    def complaint(self) -> str:
        return f"{self.files[0]} is missing: {self.fault}"


def figures_of(results: Results, folder: Path, pool: Pool) -> list[SavedFigure]:
    if results.plan.request.in_sweep and not results.plan.has_paper:  # the sweep draws all of its jobs together
        return []
    path = Cache().path("figures", _key(results), ".npz")
    if cached := load_arrays(path):
        figures = [SavedFigure(**each) for each in json.loads(str(cached.pop("list")))]
        for name, data in cached.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(data.tobytes())
        return figures
    from chromarank.reporting.figures.drawing import draw_run  # Matplotlib is slow to import

    figures = draw_run(results, folder, pool)
    if figures and not any(each.fault for each in figures):
        files = {name: np.fromfile(folder / name, np.uint8) for each in figures for name in each.files}
        with suppress(OSError):  # a full cache costs only the next run's time
            save_arrays(path, {"list": json.dumps([*map(asdict, figures)]), **files})
    return figures


def _key(results: Results) -> str:
    """A checksum of all that the figures are drawn from."""
    trials = {
        name: (
            it.result,
            it.bands,
            bool(outcome.picture),
            outcome.faults,
            [each.value for each in it.scores.values() if isinstance(each.value, dict)],
        )
        for name, outcome in results.outcomes.items()
        if (it := outcome.shown)
    }
    pictures = sorted(results.pictures.originals), {name: vars(it) for name, it in results.pictures.inputs.items()}
    code = source_fingerprint("chromarank.reporting.figures.drawing"), metadata.version("matplotlib")
    texts = results.scores.to_json(double_precision=15), results.notices, results.warnings
    return digest(json.dumps([plain_layout(results.plan), trials, pictures, code, texts], sort_keys=True, default=str))
