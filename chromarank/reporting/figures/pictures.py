"""The kinds that show images: a gallery of a data set, and results side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from chromarank.reporting.figures.annotations import gap, label_of, metrics_of, notes_of, scenes_of, scores_text
from chromarank.reporting.figures.mosaic import Tile, in_rows, mosaic
from chromarank.reporting.figures.pixels import Box, detail
from chromarank.reporting.figures.style import chosen
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results
from chromarank.wording import distinct, joined

_NO_IMAGE = "image not available"
_NO_PICTURE = "only the scores were kept"


def gallery(results: Results, experiment: Experiment) -> Figure:
    """Each image as the data set has it: the noisy one for real noise, and otherwise the clean one."""
    tiles = []
    for case in {trial.case.picture_name: trial.case for trial in experiment.trials}.values():
        clean = results.pictures.clean(case) if case.degradation.about.needs == "clean" else None
        picture = clean or results.pictures.degraded(case)
        tiles.append(Tile.of(picture, case.image) if picture else Tile((case.image,), gap=_NO_IMAGE))
    return mosaic(in_rows(tiles, 7), notes_of(results, experiment))


def pictures(results: Results, experiment: Experiment) -> Figure:
    """For each image and condition: the original, the input and each result, with an inset and the scores."""
    scenes = [(grid, trials) for grid in experiment.grids for trials in scenes_of(grid)]
    rows: list[Sequence[Tile]] = []
    moved = False
    for grid, trials in scenes:
        tiles = _tiles(results, grid, trials)
        moved |= any(
            _moved_inside(box, tiles[0].size) != box for box in _insets(results, grid, trials[0], tiles[0].size)
        )
        is_landscape = tiles[0].aspect > 1.3
        rows += in_rows(tiles, most=8 if len(scenes) > 1 else 4 if is_landscape else 5)
    conditions = dict.fromkeys(condition_label(name) for grid in experiment.grids for name in grid.conditions)
    metrics = [(metric, trial) for grid, trials in scenes for metric in metrics_of(grid) for trial in trials]
    scored = distinct(metric.label for metric, trial in metrics if scores_text(results, trial, [metric]))
    notes = [f"Input: {'; '.join(conditions)}.", f"Scores: {' / '.join(scored)}." if scored else ""]
    if moved:
        notes.append("An inset lies outside the crop or the picture, so the nearest part is magnified.")
    if len(experiment.grids[0].seeds) > 1:
        notes.append("The first draw of noise.")
    if any(trial.is_calibration for _, trials in scenes for trial in trials):
        notes.append("† Calibrated on this image.")
    return mosaic(rows, [*notes, *notes_of(results, experiment)])


def _insets(results: Results, grid: Grid, trial: Trial, size: tuple[int, ...]) -> list[Box]:
    """The declared boxes in the pixels of what is shown, which may be a crop of the picture that they are for."""
    if results.plan.stand_ins:
        return []
    spec, shape, shown = grid.spec, results.pictures.facts(trial.case).shape, np.array(size)
    whole = np.array(shape[1::-1]) if shape else shown
    squares = [(np.array(corner), side) for *corner, side in chosen().insets or getattr(spec, "insets", [])]
    if not squares and (shares := getattr(spec, "inset", None)):
        # The shares are of the picture as the paper shows it, which may itself be a centre crop.
        declared, side = np.minimum(whole, grid.whole.crop or whole), _inset_side(shown)
        corner = np.rint(shares * declared - side / 2).clip(0, declared - side)
        squares = [(corner + (whole - declared) // 2, side)]
    corners = [((corner - (whole - shown) // 2).astype(int).tolist(), side) for corner, side in squares]
    return [(left, top, left + side, top + side) for (left, top), side in corners]


def _inset_side(size: ArrayLike) -> int:
    return int(min(max(np.min(size) // 9, 12), 80, np.min(size)))


def _moved_inside(box: Box, size: tuple[int, ...]) -> Box:
    side = min(box[2] - box[0], *size)
    left, top = (min(max(start, 0), length - side) for start, length in zip(box[:2], size, strict=True))
    return left, top, left + side, top + side


def _tiles(results: Results, grid: Grid, trials: list[Trial]) -> list[Tile]:
    case, metrics = trials[0].case, metrics_of(grid)
    trials = sorted(trials, key=lambda trial: not trial.is_input)
    texts = {trial: (label_of(trial), scores_text(results, trial, metrics)) for trial in trials}
    clean, degraded = results.pictures.clean(case), results.pictures.degraded(case)
    restorations = (results.pictures.restored(trial) for trial in trials)
    if not (reference := clean or degraded or next(filter(None, restorations), None)):
        return [Tile((case.image,), gap=_NO_IMAGE), *(Tile(texts[trial], gap=_NO_IMAGE) for trial in trials)]
    boxes = [_moved_inside(box, reference.size) for box in _insets(results, grid, trials[0], reference.size)]
    boxes = boxes or [detail(reference, _inset_side(reference.size))]
    image = f"image {case.image}" if case.image.isdigit() else case.image
    name = joined(image, condition_label(case.condition) if len(grid.conditions) > 1 else "")
    tiles = [Tile.of(clean, "Original", name, boxes=boxes)] if clean else []
    if degraded and not any(trial.is_input for trial in trials):
        tiles.append(Tile.of(degraded, "Degraded", boxes=boxes))
    for trial in trials:
        if (restored := results.pictures.restored(trial)) is not None:
            tiles.append(Tile.of(restored, *texts[trial], boxes=boxes))
        else:
            tiles.append(Tile(texts[trial], reference.size, gap=gap(results, trial) or _NO_PICTURE))
    if clean is None:
        tiles[0] = replace(tiles[0], texts=(*tiles[0].texts, name))
    return tiles
