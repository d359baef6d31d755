"""Draw and save all figures of a run, or of a sweep."""

import errno
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from chromarank.catalogue.methods import DEGRADED, OWN, Method
from chromarank.catalogue.metrics import SECONDS, find_metric
from chromarank.errors import explained
from chromarank.reporting.figures import sweeps
from chromarank.reporting.figures.agreement import agreement
from chromarank.reporting.figures.annotations import interval_note, metrics_of, notes_of, remarks_of, sweep_notes
from chromarank.reporting.figures.pictures import gallery, pictures
from chromarank.reporting.figures.saving import SavedFigure
from chromarank.reporting.figures.scores import against_time, curves, per_image
from chromarank.reporting.figures.series import convergence, error_counts
from chromarank.reporting.figures.style import house_style
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import file_name
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import COLUMNS, as_written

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
_TIME = SavedFigure("quality_against_time", "Quality against time", "Times are those of this machine.")


def draw_run(results: Results, folder: Path) -> list[SavedFigure]:
    return _saved(
        _of_paper(results) if results.plan.has_paper else _without_paper(results), results.plan.request, folder
    )


def draw_sweep(scores: pd.DataFrame, provenance: dict[str, Any], request: Request, folder: Path) -> list[SavedFigure]:
    if (scores["table"] != "").any():  # a paper's figures have their own plots, in the jobs' folders
        scores = scores[scores["table"] != ""]
    crop = request.profile.crop
    notes = [*sweep_notes(provenance), f"On centre crops of at most {crop} × {crop} pixels." * bool(crop)]
    return _saved(_of_sweep(scores, provenance["swept"], request, notes), request, folder)


def _saved(drawings: Drawings, request: Request, folder: Path) -> list[SavedFigure]:
    """A figure that cannot be drawn says so, here and in the report, and costs none of the other output."""
    saved_figures = []
    with house_style(request.style, list(request.own)):
        for saved, draw in drawings:
            try:
                saved_figures += [saved.save(figure, folder)] if (figure := draw()) else []
            except Exception as error:
                if getattr(error, "errno", None) == errno.ENOSPC:
                    raise
                saved_figures.append(replace(saved, fault=explained(error, "drawing it")))
    return saved_figures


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
    """A job of a sweep draws nothing, since the sweep draws all jobs together."""
    request, table, scores = results.plan.request, results.plan.tables[0], results.scores
    if request.in_sweep or not (scores["status"] == "ok").any():
        return
    grids = [replace(it, spec=it.spec.model_copy(update={"metrics": [request.objective]})) for it in table.grids]
    ok = results.scores_of(grids[:1]).query("status == 'ok'")
    if done := ok["image"].unique()[:_MOST_PICTURED].tolist():
        first, due = replace(table, grids=[replace(grids[0], images=done)]), sum(len(grid.images) for grid in grids)
        caption = f"{len(done)} of the {due} images." * (len(done) < due)
        yield (
            SavedFigure("pictures", "Side by side", caption, remarks_of(results, first), True),
            partial(pictures, results, first),
        )
    if len(grids[0].images) > 1 and _has_values(scores, metrics_of(grids[0])[0].name):
        yield SavedFigure("per_image", "Image by image", ""), partial(per_image, results, replace(table, grids=grids))
    yield from _of_sweep(as_written(scores), [], request, notes_of(results, table))


def _of_sweep(scores: pd.DataFrame, swept: list[str], request: Request, notes: list[str]) -> Drawings:
    """Of more than two swept parameters, the two with the most values are the axes."""
    name, library = request.objective, request.library
    if not _has_values(scores, name):
        return
    metric = SECONDS if name == SECONDS.name else replace(find_metric(name, library), name=name)
    images = scores.groupby(["table", "dataset", "method"])["image"].transform("nunique")
    scores = scores[images == images.groupby([scores["table"], scores["dataset"]]).transform("max")]
    known = set(library.names("method")) - {OWN}
    labels = {
        it: Method.named(it, library).label if it in known else "Own" if it == OWN else it
        for it in scores["method"].unique()
    }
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
