"""Draw and save all figures of a run, or of a sweep."""

import errno
import functools
import pickle
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from chromarank.catalogue.methods import DEGRADED, OWN, Method
from chromarank.catalogue.metrics import SECONDS, Metric, find_metric
from chromarank.errors import explained
from chromarank.reporting.figures import sweeps
from chromarank.reporting.figures.agreement import agreement
from chromarank.reporting.figures.annotations import interval_note, metrics_of, notes_of, remarks_of, sweep_notes
from chromarank.reporting.figures.pictures import gallery, pictures
from chromarank.reporting.figures.saved import SavedFigure
from chromarank.reporting.figures.saving import save
from chromarank.reporting.figures.scores import against_time, curves, per_image
from chromarank.reporting.figures.series import convergence, error_counts
from chromarank.reporting.figures.style import house_style
from chromarank.reproduce.config.request import Request, Style
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import file_name
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import COLUMNS, as_written
from chromarank.runtime.processes import Pool

Drawings = Iterator[tuple[SavedFigure, Callable[[], Figure | None]]]

_KINDS: dict[str, Callable[[Results, Experiment], Figure]] = {
    "gallery": gallery,
    "pictures": pictures,
    "per_image": per_image,
    "against_time": against_time,
    "curves": curves,
    "convergence": convergence,
    "error_counts": error_counts,
}
_MOST_PICTURED = 4  # images in the figure of a run without a paper; the report's slider has more
_TIME = SavedFigure("quality_against_time", "Quality against time", "Each panel has the times of one run.")
_FIGURES_FOR_A_PROCESS = 3  # with fewer, starting it takes longer than drawing them


def draw_run(results: Results, folder: Path, pool: Pool) -> list[SavedFigure]:
    request, own = results.plan.request, [column.name for column in results.plan.columns if column.is_own]
    drawings = list(_of_paper(results) if results.plan.has_paper else _without_paper(results))
    workers = min(request.threads, len(drawings) // _FIGURES_FOR_A_PROCESS)
    if workers < 2:
        return list(filter(None, (_saved(*each, request.style, own, folder) for each in drawings)))
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".drawings", delete=False) as file:
        pickle.dump(drawings, file)  # once, as all of them hold the same results
    tasks = (
        pickle.dumps(partial(_saved_by_index, Path(file.name), index, request.style, own, folder))
        for index in range(len(drawings))
    )
    found = dict(pool.finished(tasks, workers))
    Path(file.name).unlink()
    return list(filter(None, (found[index] for index in sorted(found))))


def draw_sweep(scores: pd.DataFrame, provenance: dict[str, Any], request: Request, folder: Path) -> list[SavedFigure]:
    if (scores["table"] != "").any():  # a paper's figures have their own plots, in the jobs' folders
        scores = scores[scores["table"] != ""]
    crop, name, library = request.profile.crop, request.objective, request.library
    notes = [*sweep_notes(provenance), f"On centre crops of at most {crop} × {crop} pixels." if crop else ""]
    metric = SECONDS if name == SECONDS.name else replace(find_metric(name, library), name=name)
    named = set(scores["method"]) & set(library.names("method")) - {OWN}
    labels = {OWN: "Own"} | {it: Method.named(it, library).label for it in named}
    drawings = _of_sweep(scores, provenance["swept"], metric, labels, notes)
    return list(filter(None, (_saved(*each, request.style, list(request.own), folder) for each in drawings)))


def _saved(
    saved: SavedFigure, draw: Callable[[], Figure | None], style: Style, own: list[str], folder: Path
) -> SavedFigure | None:
    """A figure that cannot be drawn says so, here and in the report, and costs none of the other output."""
    with house_style(style, own):
        try:
            if figure := draw():
                save(figure, saved, folder)
        except Exception as error:
            if getattr(error, "errno", None) == errno.ENOSPC:
                raise
            return replace(saved, fault=explained(error, "drawing it"))
    return saved if figure else None


def _saved_by_index(drawings: Path, index: int, *details: Any) -> tuple[int, SavedFigure | None]:
    return index, _saved(*_loaded(drawings)[index], *details)


@functools.lru_cache(maxsize=1)
def _loaded(drawings: Path) -> Any:
    return pickle.loads(drawings.read_bytes())


def _of_paper(results: Results) -> Drawings:
    for table in results.plan.tables:
        name, caption = file_name(f"table{table.number}_comparison"), "Our values against the published ones."
        yield SavedFigure(name, table.title, caption, table=table.number), partial(agreement, results, table)
    for experiment in results.plan.figures:
        name, kind = file_name(f"figure{experiment.number}"), experiment.spec.kind
        caption, remarks = experiment.spec.caption, remarks_of(results, experiment)
        caption = f"Samples stand in for: {caption}" if results.plan.stand_ins and caption else caption
        yield (
            SavedFigure(name, experiment.title, caption, remarks, experiment.spec.shows_images),
            partial(_KINDS[kind], results, experiment),
        )


def _without_paper(results: Results) -> Drawings:
    request, table, scores = results.plan.request, results.plan.tables[0], results.scores
    if not (scores["status"] == "ok").any():
        return
    grids = [replace(it, spec=it.spec.model_copy(update={"metrics": [request.objective]})) for it in table.grids]
    ok = results.scores_of(grids[:1]).query("status == 'ok'")
    if done := ok["image"].unique()[:_MOST_PICTURED].tolist():
        first, due = replace(table, grids=[replace(grids[0], images=done)]), sum(len(grid.images) for grid in grids)
        caption = f"{len(done)} of the {due} images." if len(done) < due else ""
        yield (
            SavedFigure("pictures", "Side by side", caption, remarks_of(results, first), True),
            partial(pictures, results, first),
        )
    if len(grids[0].images) > 1 and _has_values(scores, metrics_of(grids[0])[0].name):
        yield SavedFigure("per_image", "Image by image", ""), partial(per_image, results, replace(table, grids=grids))
    labels = {column.name: column.label for column in results.plan.columns}
    for metric in [it for it in grids[0].metrics if it.name == request.objective]:
        yield from _of_sweep(as_written(scores), [], metric, labels, notes_of(results, table))


def _of_sweep(
    scores: pd.DataFrame, swept: list[str], metric: Metric, labels: dict[str, str], notes: list[str]
) -> Drawings:
    """Of more than two swept parameters, the two with the most values are the axes."""
    if not _has_values(scores, metric.name):
        return
    images = scores.groupby(["table", "dataset", "method"])["image"].transform("nunique")
    scores = scores[images == images.groupby([scores["table"], scores["dataset"]]).transform("max")]
    labels = {name: labels.get(name, name) for name in scores["method"].unique()}
    notes = [interval_note(scores["seed"].nunique()), *notes]
    keys = [key for key in swept if key not in (*COLUMNS, "tables", "figures") and key in scores]
    scores = scores.astype(dict.fromkeys(keys, object)).fillna(dict.fromkeys(keys, "null"))
    keys = [key for key in keys if scores.groupby("method")[key].nunique().max() > 1]  # methods=a,b is no parameter
    scores = scores.drop(columns=[key for key in swept if key not in (*COLUMNS, *keys)], errors="ignore")
    axes = sorted(keys, key=lambda key: -scores[key].nunique())[:2]
    names = [sweeps.short_name(key, keys) for key in axes]
    if len(axes) == 1:
        saved = SavedFigure("curve", f"{metric.label} against {names[0]}", "The mean over the images.")
        yield saved, partial(sweeps.curve, scores, axes[0], metric, labels, notes)
    elif axes:
        saved = SavedFigure("heat_map", f"{metric.label} against {' and '.join(names)}", "The mean over the images.")
        yield saved, partial(sweeps.heat_map, scores, axes, metric, labels, notes[1:])
    if len(labels.keys() - {DEGRADED}) > 1 and metric != SECONDS:
        parameters = [key for key in keys if key.startswith(("method.", "parameters."))]
        yield _TIME, partial(sweeps.quality_against_time, scores, parameters, metric, labels, notes)


def _has_values(scores: pd.DataFrame, metric: str) -> bool:
    return bool(scores.loc[scores["metric"] == metric, "value"].notna().any())
