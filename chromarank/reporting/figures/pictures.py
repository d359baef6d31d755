"""The kinds that show images: a gallery of a data set, and results side by side."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from chromarank.reporting.figures.annotations import gap, metrics_of, notes_of, scores_text
from chromarank.reporting.figures.mosaic import Tile, in_rows, mosaic
from chromarank.reporting.figures.pixels import detail, displayed
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results

_NO_IMAGE = "image not available"
_NO_PICTURE = "only the scores were kept"


def gallery(results: Results, experiment: Experiment) -> Figure:
    """Each image as the data set has it: the noisy one for real noise, and otherwise the clean one."""
    tiles = []
    for trial in {trial.case.picture_name: trial for trial in experiment.trials}.values():
        if (found := results.pictures.originals(trial)) is None:
            tiles.append(Tile((trial.case.image,), gap=_NO_IMAGE))
            continue
        photographed = trial.case.degradation.about.needs == "noisy"
        image = found.observation.picture if photographed or found.clean is None else found.clean
        tiles.append(Tile.of(displayed(image), trial.case.image))
    return mosaic(in_rows(tiles, 7), notes_of(results, experiment))


def pictures(results: Results, experiment: Experiment) -> Figure:
    """For each image and condition: the original, the input and each result, with an inset and the scores."""
    scenes = [(grid, trials) for grid in experiment.grids for trials in scenes_of(grid)]
    rows: list[Sequence[Tile]] = []
    for grid, trials in scenes:
        tiles = _tiles(results, grid, trials)
        rows += in_rows(tiles, 8 if len(scenes) > 1 else 4 if tiles[0].aspect > 1.3 else 5)
    conditions = dict.fromkeys(condition_label(name) for grid in experiment.grids for name in grid.conditions)
    scored = {
        metric.label: None
        for grid, trials in scenes
        for metric in metrics_of(grid)
        if any(scores_text(results, trial, [metric]) for trial in trials)
    }
    notes = [f"Input: {'; '.join(conditions)}.", f"Scores: {' / '.join(scored)}." * bool(scored)]
    if not all(0 <= share <= 1 for grid, trials in scenes for share in _inset(results, grid, trials[0]) or ()):
        notes.append("The declared inset lies outside the crop, so the nearest part is magnified.")
    if len(experiment.grids[0].seeds) > 1:
        notes.append("The first draw of noise.")
    if any(_calibrated(trial) for _, trials in scenes for trial in trials):
        notes.append("† Calibrated on this image.")
    return mosaic(rows, [*notes, *notes_of(results, experiment)])


def scenes_of(grid: Grid) -> list[list[Trial]]:
    """The trials of the first draw, for each image and condition."""
    scenes: dict[tuple[str, str], list[Trial]] = {}
    for trial in grid.trials:
        if trial.case.seed == grid.seeds[0]:
            scenes.setdefault((trial.case.image, trial.case.condition), []).append(trial)
    return list(scenes.values())


def label_of(trial: Trial) -> str:
    swept = "".join(f", {name} = {value}" for name, value in trial.swept.items())
    return trial.column.label + swept + " †" * _calibrated(trial)


def _calibrated(trial: Trial) -> bool:
    return trial.column.calibrated_on(trial.case.dataset, trial.case.image, trial.case.condition)


def _inset(results: Results, grid: Grid, trial: Trial) -> list[float] | None:
    """The declared place as shares of the picture that is shown, which the profile may have cut smaller."""
    inset, given = getattr(grid.spec, "inset", None), results.pictures.originals(trial)
    if inset is None or given is None or results.plan.stand_ins:
        return None
    declared = [min(side, grid.whole.crop or side) for side in given.whole_shape[1::-1]]
    shown = given.observation.picture.shape[1::-1]
    return [
        (share * whole - (whole - part) // 2) / part for share, whole, part in zip(inset, declared, shown, strict=True)
    ]


def _tiles(results: Results, grid: Grid, trials: list[Trial]) -> list[Tile]:
    case, metrics = trials[0].case, metrics_of(grid)
    trials = sorted(trials, key=lambda trial: not trial.is_input)
    texts = {trial: (label_of(trial), scores_text(results, trial, metrics)) for trial in trials}
    if (given := results.pictures.originals(trials[0])) is None:
        return [Tile((case.image,), gap=_NO_IMAGE), *(Tile(texts[trial], gap=_NO_IMAGE) for trial in trials)]
    degraded = displayed(given.observation.picture)
    reference = degraded if given.clean is None else displayed(given.clean)
    box = detail(reference, min(max(min(reference.size) // 9, 12), 80), _inset(results, grid, trials[0]))
    name = (
        "image " * case.image.isdigit()
        + case.image
        + f", {condition_label(case.condition)}" * (len(grid.conditions) > 1)
    )
    tiles = [] if given.clean is None else [Tile.of(reference, "Original", name, box=box)]
    if not any(trial.is_input for trial in trials):
        tiles.append(Tile.of(degraded, "Degraded", box=box))
    for trial in trials:
        if (restored := results.pictures.restored(trial)) is not None:
            tiles.append(Tile.of(displayed(restored), *texts[trial], box=box))
        else:
            tiles.append(Tile(texts[trial], reference.size, gap=gap(results, trial) or _NO_PICTURE))
    if given.clean is None:
        tiles[0] = replace(tiles[0], texts=(*tiles[0].texts, name))
    return tiles
