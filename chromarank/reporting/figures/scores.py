"""The kinds that plot scores: image by image, and against a swept parameter."""

import itertools

import pandas as pd
from matplotlib.figure import Figure

from chromarank.reporting.figures.annotations import estimate, interval_note, metrics_of, notes_of
from chromarank.reporting.figures.plot import Plot, at_least
from chromarank.reporting.figures.style import chosen
from chromarank.reporting.figures.sweeps import quality_against_time
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import COLUMNS
from chromarank.storage.digest import as_text


def per_image(results: Results, experiment: Experiment) -> Figure:
    """A panel for each metric and condition, with a line for each method over the images."""
    panels = [(g, *each) for g in experiment.grids for each in itertools.product(metrics_of(g), g.conditions)]
    first = experiment.grids[0]
    across = min(len(first.conditions), 2) if len(first.images) <= 24 else 1
    notes = [interval_note(len(first.seeds)), *notes_of(results, experiment)]
    plot = Plot(len(panels), notes, across=across, height=3 if len(panels) == 1 else 2 if across > 1 else 1.5)
    for index, (panel, (grid, metric, condition)) in enumerate(zip(plot.panels, panels, strict=True)):
        scores = results.scores_of([grid]).query("condition == @condition")
        cells = dict(list(scores[scores["metric"] == metric.name].groupby(["method", "image"])))
        for column in grid.columns:
            values = [estimate(cells.get((column.name, image), scores[:0])) for image in grid.images]
            size = 3.2 if len(values) <= 24 else 2.2
            plot.line(panel, column.name, column.label, range(len(values)), values, markersize=size, linewidth=0.8)
        plot.categories(panel, grid.images)
        lowest = chosen().width == "column" or index + across >= len(panels) or panels[index + across][0] is not grid
        panel.tick_params(labelbottom=lowest)
        title = f"{grid.dataset.label}, {condition_label(condition)}"
        plot.name(panel, title, "Image" if lowest else "", metric.heading)
    return plot.finished()


def against_time(results: Results, experiment: Experiment) -> Figure:
    """A panel for each data set and condition, with each method's mean score against its mean time."""
    labels = {column.name: column.label for grid in experiment.grids for column in grid.columns}
    datasets = {grid.dataset.name: grid.dataset.label for grid in experiment.grids}
    scores = results.scores_of(experiment.grids)[COLUMNS]
    scores = scores.assign(dataset=scores["dataset"].map(datasets))
    return quality_against_time(scores, [], metrics_of(experiment.grids[0])[0], labels, notes_of(results, experiment))


def curves(results: Results, experiment: Experiment) -> Figure:
    """A panel for each metric, part and condition, with each method's mean against the swept parameter."""
    metrics = dict.fromkeys(metric for grid in experiment.grids for metric in metrics_of(grid))
    panels = [
        (m, grid, name) for m in metrics for grid in experiment.grids if m in grid.metrics for name in grid.conditions
    ]
    counts = dict.fromkeys(len(grid.images) for grid in experiment.grids)
    notes = [f"Means over {count} images." for count in counts if count > 1]
    notes += [interval_note(len(experiment.grids[0].seeds)), *notes_of(results, experiment)]
    plot = Plot(len(panels), notes, across=2 if len(panels) == 4 else 3, height=2.1 if len(panels) > 1 else 3)
    for panel, (metric, grid, condition) in zip(plot.panels, panels, strict=True):
        ((parameter, values),), axis = grid.sweep.items(), grid.spec.axis
        numbers = [value / axis.unit for value in values if isinstance(value, int | float)]
        xs = numbers if len(numbers) == len(values) else list(range(len(values)))
        scores = results.scores_of([grid])
        scores = scores[(scores["condition"] == condition) & (scores["metric"] == metric.name)]
        for column in grid.columns:
            ours = scores[scores["method"] == column.name]
            swept = ours.get(f"method.{parameter}", pd.Series()).dropna().map(as_text)
            if swept.empty:
                means, style = [estimate(ours)] * len(values), {"marker": "", "linestyle": "--"}
            else:
                means, style = [estimate(ours[swept == as_text(value)]) for value in values], {}
            plot.line(panel, column.name, column.label, xs, means, **style)
        if xs is not numbers:
            plot.categories(panel, [as_text(value) for value in values])
        at_least(panel, 10.0 ** (1 - metric.decimals))
        title = ", ".join([*(grid.images if len(grid.images) == 1 else ()), condition_label(condition)])
        plot.name(panel, title, axis.label or parameter, metric.heading)
    return plot.finished()
