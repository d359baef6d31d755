"""The kinds that plot more than a score of each trial: a solver's residuals, and counts of errors."""

import itertools
import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chromarank.errors import InputError
from chromarank.reporting.figures.annotations import label_of, notes_of, scenes_of
from chromarank.reporting.figures.plot import Plot, has_points, logarithmic
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results
from chromarank.reproduce.store.entries import Series
from chromarank.wording import counted

_STROKES = (("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"))


def convergence(results: Results, experiment: Experiment) -> Figure:
    """A panel for each trial, with the series that `function` returns when it is called as the method is."""
    if all(grid.spec.function is None for grid in experiment.grids):
        return _scores_of_iterates(results, experiment)
    trials = [(grid, trial) for grid in experiment.grids for scene in scenes_of(grid) for trial in scene]
    plot = Plot(len(trials), notes_of(results, experiment), height=2.8 if len(trials) == 1 else 2.1)
    for panel, (grid, trial) in zip(plot.panels, trials, strict=True):
        series = _series(results, grid, trial) or {}
        for (name, values), (dashes, marker) in zip(series.items(), itertools.cycle(_STROKES)):
            points = [(value if value > 0 else math.nan, math.nan) for value in values]
            steps = range(1, len(values) + 1)
            plot.line(panel, trial.column.name, name, steps, points, linestyle=dashes, marker=marker)
        if has_points(panel):
            panel.set_yscale("log")
            logarithmic(panel.yaxis)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        title = f"{trial.column.label} on {trial.case.image}, {condition_label(trial.case.condition)}"
        plot.name(panel, title, "Iteration", grid.spec.axis.label or "Norm")
    return plot.finished()


def _scores_of_iterates(results: Results, experiment: Experiment) -> Figure:
    """A panel for each input, with a curve for each method. One that has no iterations is a level line."""
    scenes = [(grid, scene) for grid in experiment.grids for scene in scenes_of(grid)]
    plot = Plot(len(scenes), notes_of(results, experiment), height=2.8 if len(scenes) == 1 else 2.1)
    for panel, (grid, scene) in zip(plot.panels, scenes, strict=True):
        curves = [(trial, *each) for trial in scene for each in (_series(results, grid, trial) or {}).items()]
        longest = max([2, *(len(values) for *_, values in curves)])
        for trial, _, values in curves:
            points = [(value, math.nan) for value in values]
            steps, style = list(range(1, len(points) + 1)), {}
            if len(points) == 1:
                steps, points, style = [1, longest], points * 2, {"marker": ""}
            plot.line(panel, trial.column.name + str(trial.swept or ""), label_of(trial), steps, points, **style)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        title = f"{scene[0].case.image}, {condition_label(scene[0].case.condition)}"
        plot.name(panel, title, "Iteration", grid.spec.axis.label or (curves[0][1] if curves else ""))
    return plot.finished()


def error_counts(results: Results, experiment: Experiment) -> Figure:
    """For each condition and for all together: the mean histogram of the map of errors that `function` returns."""
    up_to = experiment.spec.up_to
    found = {trial: _series(results, grid, trial) for grid in experiment.grids for trial in grid.trials}
    conditions = list(dict.fromkeys(trial.case.condition for trial in found))
    panels = {condition_label(name): [name] for name in conditions}
    panels |= {"All of these conditions": conditions} if len(conditions) > 1 else {}
    images = len({trial.case.picture_name for trial in found})
    notes = [f"Bins of width 1; means over {counted(images, 'image')}.", *notes_of(results, experiment)]
    if lacking := dict.fromkeys(trial.column.label for trial, series in found.items() if series is None):
        notes.append(f"No mean is drawn over a missing result: {', '.join(lacking)}.")
    plot = Plot(len(panels), notes, across=2, height=2.2)
    for panel, (title, names) in zip(plot.panels, panels.items(), strict=True):
        for column in {trial.column.name: trial.column for trial in found}.values():
            ours = [found[t] for t in found if t.column.name == column.name and t.case.condition in names]
            if ours and all(ours):
                means = np.mean([series["counts"] for series in ours if series], axis=0)
                points = [(mean or math.nan, math.nan) for mean in means]
                plot.line(panel, column.name, column.label, [x + 0.5 for x in range(up_to)], points, markevery=8)
        if has_points(panel):
            panel.set_yscale("log")
            logarithmic(panel.yaxis)
        panel.set_xlim(0, up_to)
        plot.name(panel, title, experiment.spec.axis.label or "Error", "Pixels in an image")
    return plot.finished()


def _series(results: Results, grid: Grid, trial: Trial) -> Series | None:
    if isinstance(found := results.series_of(grid, trial), str):
        raise InputError(found)
    return found
