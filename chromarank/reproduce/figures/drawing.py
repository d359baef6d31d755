"""Draw and save all figures of a run, or of a sweep."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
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
from chromarank.reproduce.running.outcomes import explained
from chromarank.reproduce.scores import COLUMNS

Drawings = Iterator[tuple[Plate, Callable[[], Figure | None]]]

_SHOW_IMAGES = ("gallery", "pictures")
_MOST_PICTURED = 4  # images in the figure of a run without a paper; the report's slider has more
_TIME = Plate("quality_against_time", "Quality against time", "Times are those of this machine.")


def draw_run(results: Results, folder: Path) -> list[Plate]:
    """Also lists in the provenance those files that hold no picture, and so may be published with the scores."""
    measurements = Measurements(results)
    plates = _saved(_of_paper(results, measurements) if results.plan.paper else _without_paper(results), folder)
    plots = [name for plate in plates if not (plate.shows_images or plate.fault) for name in plate.files]
    results.provenance["plots"] = [*plots, *measurements.write(folder)]
    return plates


def draw_sweep(scores: pd.DataFrame, provenance: Node, request: Request, folder: Path) -> list[Plate]:
    if (scores["table"] != "").any():  # a paper's figures have their own plots, in the jobs' folders
        scores = scores[scores["table"] != ""]
    crop = request.config["profile"]["crop"]
    notes = [*sweep_notes(provenance), f"On centre crops of at most {crop} × {crop} pixels." * bool(crop)]
    return _saved(_of_sweep(scores, provenance["swept"], request, notes), folder)


def _saved(drawings: Drawings, folder: Path) -> list[Plate]:
    """A figure that cannot be drawn says so, here and in the report, and costs none of the other output."""
    plates = []
    with house_style():
        for plate, draw in drawings:
            try:
                plates += [plate.save(figure, folder)] if (figure := draw()) else []
            except OSError:
                raise
            except Exception as error:
                plates.append(replace(plate, fault=explained(error, "drawing it")))
                logging.getLogger(__name__).warning("%s is missing: %s", plate.files[0], plates[-1].fault)
    return plates


def _of_paper(results: Results, measurements: Measurements) -> Drawings:
    kinds: dict[str, Callable[[Results, Exhibit], Figure]] = {
        **{kind.__name__: kind for kind in (gallery, pictures, per_image, curves)},
        **{kind.__name__: partial(kind, measurements=measurements) for kind in (convergence, error_counts)},
    }
    for table in results.plan.tables:
        name, caption = file_name(f"table{table.number}_comparison"), "Our values against the published ones."
        yield Plate(name, table.title, caption, table=table.number), partial(agreement, results, table)
    for exhibit in results.plan.figures:
        name, kind = file_name(f"figure{exhibit.number}"), exhibit.node["kind"]
        caption, remarks = exhibit.node.get("caption", ""), remarks_of(results, exhibit)
        caption = f"Samples stand in for: {caption}" if results.plan.stand_ins and caption else caption
        yield Plate(name, exhibit.title, caption, remarks, kind in _SHOW_IMAGES), partial(kinds[kind], results, exhibit)


def _without_paper(results: Results) -> Drawings:
    """A job of a sweep draws nothing, since the sweep draws all jobs together."""
    request, table, scores = results.plan.request, results.plan.tables[0], results.scores
    if request.in_sweep or not (scores["status"] == "ok").any():
        return
    grid = replace(table.grids[0], node=table.grids[0].node | {"metrics": [request.objective]})
    done = scores.loc[scores["status"] == "ok", "image"].unique()[:_MOST_PICTURED].tolist()
    first = replace(table, grids=[replace(grid, images=done)])
    caption = f"{len(done)} of the {len(grid.images)} images." * (len(done) < len(grid.images))
    yield (
        Plate("pictures", "Side by side", caption, remarks_of(results, first), True),
        partial(pictures, results, first),
    )
    if len(grid.images) > 1 and _has_values(scores, metrics_of(grid)[0].name):
        yield Plate("per_image", "Image by image", ""), partial(per_image, results, replace(table, grids=[grid]))
    yield from _of_sweep(scores, [], request, notes_of(results, table))


def _of_sweep(scores: pd.DataFrame, swept: list[str], request: Request, notes: list[str]) -> Drawings:
    """Of more than two swept parameters, the two with the most values are the axes."""
    name, library = request.objective, request.library
    if not _has_values(scores, name):
        return
    metric = SECONDS if name == SECONDS.name else replace(find_metric(name, library), name=name)
    images = scores.groupby(["table", "dataset", "method"])["image"].transform("nunique")
    scores = scores[images == images.groupby([scores["table"], scores["dataset"]]).transform("max")]
    labels = {each: Method.named(each, library).label for each in scores["method"].unique()}
    notes = [interval_note(scores["seed"].nunique()), *notes]
    keys = [key for key in swept if key not in (*COLUMNS, "tables", "figures") and key in scores]
    scores = scores.astype(dict.fromkeys(keys, object)).fillna(dict.fromkeys(keys, "null"))
    keys = [key for key in keys if scores.groupby("method")[key].nunique().max() > 1]  # methods=a,b is no parameter
    scores = scores.drop(columns=[key for key in swept if key not in (*COLUMNS, *keys)], errors="ignore")
    axes = sorted(keys, key=lambda key: -scores[key].nunique())[:2]
    if len(axes) == 1:
        plate = Plate("curve", f"{metric.label} against {axes[0]}", "The mean over the images.")
        yield plate, partial(sweeps.curve, scores, axes[0], metric, labels, notes)
    elif axes:
        plate = Plate("heat_map", f"{metric.label} against {' and '.join(axes)}", "The mean over the images.")
        yield plate, partial(sweeps.heat_map, scores, axes, metric, labels, notes[1:])
    if len(labels.keys() - {DEGRADED}) > 1 and metric != SECONDS:
        parameters = [key for key in keys if key.startswith(("method.", "parameters."))]
        yield _TIME, partial(sweeps.quality_against_time, scores, parameters, metric, labels, notes)


def _has_values(scores: pd.DataFrame, metric: str) -> bool:
    return bool(scores.loc[scores["metric"] == metric, "value"].notna().any())
