"""The kinds that plot scores: image by image, and against a swept parameter."""

import itertools

from matplotlib.figure import Figure

from chromarank.reproduce.digest import spelt
from chromarank.reproduce.figures.plot import Plot, at_least
from chromarank.reproduce.figures.reading import estimate, interval_note, metrics_of, notes_of
from chromarank.reproduce.planning.plan import Exhibit
from chromarank.reproduce.results import Results
from chromarank.reproduce.tables.sheet import condition_label


def per_image(results: Results, exhibit: Exhibit) -> Figure:
    """A panel for each metric and condition, with a line for each method over the images."""
    panels = [(g, *each) for g in exhibit.grids for each in itertools.product(metrics_of(g), g.conditions)]
    first = exhibit.grids[0]
    across = min(len(first.conditions), 2) if len(first.images) <= 24 else 1
    notes = [interval_note(len(first.seeds)), *notes_of(results, exhibit)]
    plot = Plot(len(panels), notes, across=across, height=3 if len(panels) == 1 else 2 if across > 1 else 1.5)
    for index, (panel, (grid, metric, condition)) in enumerate(zip(plot.panels, panels, strict=True)):
        scores = results.scores_of([trial for trial in grid.trials if trial.case.condition == condition])
        cells = dict(list(scores[scores["metric"] == metric.name].groupby(["method", "image"])))
        for column in grid.columns:
            values = [estimate(cells.get((column.name, image), scores[:0])) for image in grid.images]
            size = 3.2 if len(values) <= 24 else 2.2
            plot.line(panel, column.name, column.label, range(len(values)), values, markersize=size, linewidth=0.8)
        plot.categories(panel, grid.images)
        lowest = index + across >= len(panels) or panels[index + across][0] is not grid
        panel.tick_params(labelbottom=lowest)
        plot.name(panel, f"{grid.dataset.label}, {condition_label(condition)}", "Image" * lowest, metric.heading)
    return plot.finished()


def curves(results: Results, exhibit: Exhibit) -> Figure:
    """A panel for each metric, part and condition, with each method's mean against the swept parameter."""
    metrics = dict.fromkeys(metric for grid in exhibit.grids for metric in metrics_of(grid))
    panels = [
        (m, grid, name) for m in metrics for grid in exhibit.grids if m in grid.metrics for name in grid.conditions
    ]
    counts = dict.fromkeys(len(grid.images) for grid in exhibit.grids)
    notes = [f"Means over {count} images." for count in counts if count > 1]
    notes += [interval_note(len(exhibit.grids[0].seeds)), *notes_of(results, exhibit)]
    plot = Plot(len(panels), notes, across=2 if len(panels) == 4 else 3, height=2.1 if len(panels) > 1 else 3)
    for panel, (metric, grid, condition) in zip(plot.panels, panels, strict=True):
        ((parameter, values),), axis = grid.sweep.items(), grid.node.get("axis", {})
        numbers = [value / axis.get("unit", 1) for value in values if isinstance(value, int | float)]
        xs = numbers if len(numbers) == len(values) else list(range(len(values)))
        trials = [trial for trial in grid.trials if trial.case.condition == condition]
        for column in grid.columns:
            ours = [trial for trial in trials if trial.column is column]
            if fixed := [trial for trial in ours if not trial.swept]:
                groups, style = [fixed] * len(values), {"marker": "", "linestyle": "--"}
            else:
                groups, style = [[t for t in ours if t.swept[parameter] == value] for value in values], {}
            frames = (results.scores_of(group) for group in groups)
            means = [estimate(frame[frame["metric"] == metric.name]) for frame in frames]
            plot.line(panel, column.name, column.label, xs, means, **style)
        if xs is not numbers:
            plot.categories(panel, [spelt(value) for value in values])
        at_least(panel, 10.0 ** (1 - metric.decimals))
        title = ", ".join([*(grid.images if len(grid.images) == 1 else ()), condition_label(condition)])
        plot.name(panel, title, axis.get("label", parameter), metric.heading)
    return plot.finished()
