"""Draw and save all figures of a run, or of a sweep."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.catalogue.methods import DEGRADED, Method
from chromarank.reproduce.catalogue.metrics import SECONDS, find_metric
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.figures import sweeps
from chromarank.reproduce.figures.agreement import agreement
from chromarank.reproduce.figures.measurements import Measurements
from chromarank.reproduce.figures.pictures import gallery, pictures
from chromarank.reproduce.figures.plate import Plate
from chromarank.reproduce.figures.reading import interval_note, metrics_of, notes_of, remarks_of, sweep_notes
from chromarank.reproduce.figures.scores import curves, per_image
from chromarank.reproduce.figures.series import convergence, error_counts
from chromarank.reproduce.figures.style import house_style
from chromarank.reproduce.planning.plan import Exhibit
from chromarank.reproduce.planning.trials import file_name
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import COLUMNS

Drawn = Iterator[tuple[Plate, Figure]]

_SHOW_IMAGES = ("gallery", "pictures")
_MOST_PICTURED = 4  # images in the figure of a run without a paper; the report's slider has more
_TIME = Plate("quality_against_time", "Quality against time", "Times are those of this machine.")


def draw_run(results: Results, folder: Path) -> list[Plate]:
    """Also lists in the provenance those files that hold no picture, and so may be published with the scores."""
    measurements = Measurements(results)
    with house_style():
        drawn = _of_paper(results, measurements) if results.plan.paper else _without_paper(results)
        plates = [plate.save(figure, folder) for plate, figure in drawn]
    plots = [name for plate in plates if not plate.shows_images for name in plate.files]
    results.provenance["plots"] = [*plots, *measurements.write(folder)]
    return plates


def draw_sweep(scores: pd.DataFrame, provenance: Node, request: Request, folder: Path) -> list[Plate]:
    if (scores["table"] != "").any():  # a paper's figures have their own plots, in the jobs' folders
        scores = scores[scores["table"] != ""]
    with house_style():
        drawn = _of_sweep(scores, provenance["swept"], request, sweep_notes(provenance))
        return [plate.save(figure, folder) for plate, figure in drawn]


def _of_paper(results: Results, measurements: Measurements) -> Drawn:
    kinds: dict[str, Callable[[Results, Exhibit], Figure]] = {
        **{kind.__name__: kind for kind in (gallery, pictures, per_image, curves)},
        **{kind.__name__: functools.partial(kind, measurements=measurements) for kind in (convergence, error_counts)},
    }
    for table in results.plan.tables:
        if figure := agreement(results, table):
            name, caption = file_name(f"table{table.number}_comparison"), "Our values against the published ones."
            yield Plate(name, table.title, caption, table=table.number), figure
    for exhibit in results.plan.figures:
        name, kind, caption = (
            file_name(f"figure{exhibit.number}"),
            exhibit.node["kind"],
            exhibit.node.get("caption", ""),
        )
        plate = Plate(name, exhibit.title, caption, remarks_of(results, exhibit), kind in _SHOW_IMAGES)
        yield plate, kinds[kind](results, exhibit)


def _without_paper(results: Results) -> Drawn:
    """A job of a sweep draws nothing, since the sweep draws all jobs together."""
    request, table, scores = results.plan.request, results.plan.tables[0], results.scores
    if request.in_sweep or not (scores["status"] == "ok").any():
        return
    grid = replace(table.grids[0], node=table.grids[0].node | {"metrics": [request.objective]})
    first = replace(table, grids=[replace(grid, images=grid.images[:_MOST_PICTURED])])
    caption = f"The first {_MOST_PICTURED} of {len(grid.images)} images." * (len(grid.images) > _MOST_PICTURED)
    yield Plate("pictures", "Before and after", caption, remarks_of(results, first), True), pictures(results, first)
    if len(grid.images) > 1 and _has_values(scores, metrics_of(grid)[0].name):
        yield Plate("per_image", "Image by image", ""), per_image(results, replace(table, grids=[grid]))
    yield from _of_sweep(scores, [], request, notes_of(results, table))


def _of_sweep(scores: pd.DataFrame, swept: list[str], request: Request, notes: list[str]) -> Drawn:
    """Of more than two swept parameters, the two with the most values are the axes."""
    name, library = request.objective, request.library
    if not _has_values(scores, name):
        return
    metric = SECONDS if name == SECONDS.name else replace(find_metric(name, library), name=name)
    images = scores.groupby(["table", "dataset", "method"])["image"].transform("nunique")
    scores = scores[images == images.groupby([scores["table"], scores["dataset"]]).transform("max")]
    labels = {each: Method.named(each, library).label for each in scores["method"].unique()}
    notes = [interval_note(scores["seed"].nunique()), *notes]
    keys = [key for key in swept if key not in COLUMNS and key in scores and scores[key].nunique() > 1]
    keys = [key for key in keys if scores.groupby("method")[key].nunique().max() > 1]  # methods=a,b is no parameter
    scores = scores.drop(columns=[key for key in swept if key not in (*COLUMNS, *keys)], errors="ignore")
    axes = sorted(keys, key=lambda key: -scores[key].nunique())[:2]
    if len(axes) == 1:
        plate = Plate("curve", f"{metric.label} against {axes[0]}", "The mean over the images.")
        yield plate, sweeps.curve(scores, axes[0], metric, labels, notes)
    elif axes:
        plate = Plate("heat_map", f"{metric.label} against {' and '.join(axes)}", "The mean over the images.")
        yield plate, sweeps.heat_map(scores, axes, metric, labels, notes[1:])
    if len(labels.keys() - {DEGRADED}) > 1 and metric != SECONDS:
        parameters = [key for key in keys if key.startswith(("method.", "parameters."))]
        yield _TIME, sweeps.quality_against_time(scores, parameters, metric, labels, notes)


def _has_values(scores: pd.DataFrame, metric: str) -> bool:
    return bool(scores.loc[scores["metric"] == metric, "value"].notna().any())
