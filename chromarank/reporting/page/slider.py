"""The pictures that the report's slider moves between."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from PIL import Image as Pillow

from chromarank.reporting.figures.annotations import gap, label_of, metrics_of, scenes_of, scores_text
from chromarank.reporting.figures.pixels import Box, detail, reduced
from chromarank.reporting.page.embedding import embedded
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results

_BUDGET = 10_000_000  # characters of the page; no scene is begun beyond it
_LONGEST = 800  # pixels
_DETAIL = 512


@dataclass(frozen=True)
class Layer:
    role: str  # degraded, restored or clean
    label: str
    address: str
    first: bool = False  # the result that is shown at first


@dataclass(frozen=True)
class Scene:
    title: str
    layers: list[Layer]


@dataclass(frozen=True)
class Slider:
    scenes: list[Scene]
    left_out: int  # images that would have made the page too large


def slider(results: Results) -> Slider:
    scenes: list[Scene] = []
    wanted = _wanted(results)
    while wanted and sum(len(layer.address) for scene in scenes for layer in scene.layers) < _BUDGET:
        scenes += _scenes(results, *wanted.pop(0))
    return Slider(scenes, len(wanted))


def _wanted(results: Results) -> list[tuple[Grid, list[Trial]]]:
    """Of a paper, the first image of each figure of pictures and of each table. Otherwise all images."""
    plan = results.plan
    wanted: dict[tuple[str, ...], tuple[Grid, list[Trial]]] = {}
    for experiment in [*(each for each in plan.figures if each.spec.kind == "pictures"), *plan.tables]:
        for grid in experiment.grids if experiment.trials else ():
            scenes = ([trial for trial in scene if not gap(results, trial)] for scene in scenes_of(grid))
            restored = (scene for scene in scenes if not all(trial.is_input for trial in scene))
            for scene in itertools.islice(restored, 1 if plan.has_paper else None):
                case = scene[0].case
                known = wanted.setdefault((case.picture_name, case.condition, str(case.crop)), (grid, []))[1]
                known += [trial for trial in scene if label_of(trial) not in map(label_of, known)]
    return list(wanted.values())


def _scenes(results: Results, grid: Grid, trials: list[Trial]) -> Iterator[Scene]:
    """One scene, or for a large image two: the whole reduced, and a detail at full size."""
    case = trials[0].case
    as_input = (results.pictures.restored(trial) for trial in trials if trial.is_input)
    if (degraded := results.pictures.degraded(case) or next(as_input, None)) is None:
        return
    views: dict[str, Box | None] = {"": None}
    if max(degraded.size) > _LONGEST:
        views = {": a detail at full size": detail(degraded, _DETAIL), ": the whole, reduced": None}
    layers: dict[str, list[Layer]] = {view: [] for view in views}

    def add(role: str, picture: Pillow.Image, label: str, trial: Trial | None = None) -> None:
        scores = scores_text(results, trial, metrics_of(grid)[:2]) if trial else ""
        label = f"{label} ({scores})" if scores else label
        first = trial is not None and (trial.column.is_own or trial.column.name == results.plan.paper.method)
        for view, box in views.items():
            address = embedded(picture.crop(box) if box else reduced(picture, _LONGEST))
            layers[view].append(Layer(role, label, address, first))

    add("degraded", degraded, "Degraded", next((trial for trial in trials if trial.is_input), None))
    for trial in trials:
        if not trial.is_input and (restored := results.pictures.restored(trial)) is not None:
            add("restored", restored, label_of(trial), trial)
    if clean := results.pictures.clean(case):
        add("clean", clean, "Clean")
    title = f"{case.image} ({grid.dataset.label}), {condition_label(case.condition)}"
    if case.degradation.about.needs == "noisy" and (sigma := results.pictures.facts(case).sigma):
        title += f", estimated σ = {'/'.join(f'{level:.1f}' for level in sigma)}"
    if case.crop:
        title += f", centre crop of {case.crop}"
    for view, shown in layers.items():
        if any(layer.role == "restored" for layer in shown):
            yield Scene(title + view, shown)
