"""Each cell of a table beside its published value, with a verdict."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import AVERAGE, KEY, Key, Printed
from chromarank.reproduce.statistics import average, margin
from chromarank.reproduce.store.entries import STALE

DIFFERING = ("better", "worse")
JUDGED = ("matches", *DIFFERING)
COLUMNS = [*KEY, "value", "published", "difference", "verdict", "basis"]  # of comparison.csv


@dataclass(frozen=True, eq=False)
class Cell:
    """One row of the comparison, as a table's layout reads it."""

    grid: Grid
    table: str
    image: str  # or `Average`
    condition: str
    column: Column
    metric: Metric
    draws: tuple[float, ...]  # one for each seed, and NaN where there is no value
    gap: str  # why there is no value
    printed: Printed | None
    selected: bool  # the filters and the profile left it in
    calibration: bool  # the method's parameters were chosen on this image
    comparable: bool  # false for crops, stand-ins, altered images, changed parameters, stale scores and times
    stale: bool
    failed: bool
    machines: tuple[str, ...]  # where a time was taken, if the table's times are not all of one run
    stands_alone: bool = False  # a mean of a table that prints nothing but means
    parts: tuple["Cell", ...] = ()  # the cells that an average is taken over

    @property
    def dataset(self) -> str:
        return self.grid.dataset.name

    @property
    def key(self) -> Key:
        return self.table, self.dataset, self.image, self.condition, self.column.name, self.metric.name

    @cached_property
    def value(self) -> float:
        return average(self.draws)

    @property
    def margin(self) -> float:
        return margin(self.draws)

    @property
    def published(self) -> float:
        return self.printed.value if self.printed else math.nan

    @property
    def difference(self) -> float:
        return self.value - self.published if self.comparable else math.nan

    @cached_property
    def verdict(self) -> str:
        if not (self.printed and self.comparable):
            return ""
        if self.column.method is None:
            return "quoted"
        if math.isnan(self.value):
            return "not_run"
        if self.printed.suspect:
            return "suspect"
        if abs(self.difference) <= self.metric.allowance(self.published) + 1e-12:
            return "matches"
        return "better" if (self.difference > 0) == self.metric.higher_is_better else "worse"

    @property
    def outcome(self) -> str:
        """The verdict, except that a match is only `fitted` if a setting was chosen to give it."""
        return "fitted" if (self.verdict, self.column.basis) == ("matches", "fitted") else self.verdict

    @property
    def reason(self) -> str:
        """Why it is better or worse than print, if that is known. Reasons name our columns, and errata the printed."""
        reasons = self.grid.spec.reasons if self.verdict in DIFFERING else []
        return next((each.note for each in reasons if each.applies(self.key)), "")

    @property
    def is_entry(self) -> bool:
        """Whether print has it in its own right, and not as the average of other cells."""
        return self.image != AVERAGE or self.stands_alone

    @property
    def is_judged(self) -> bool:
        """Whether it tests the reproduction, which averages, errata and calibration images do not."""
        return self.verdict in JUDGED and self.is_entry and not self.calibration


def compare(plan: Plan, scores: pd.DataFrame, altered: set[tuple[str, str]]) -> pd.DataFrame:
    """All cells of the tables. Of crops and stand-ins, which are not the paper's, only those that were selected."""
    cells: list[Cell] = []
    for table in (table for table in plan.tables if not table.lists_parameters):
        own = scores[scores["grid"].isin([grid.name for grid in table.grids])]
        one_run = is_one_run(own)
        for grid in table.grids:
            cells += _of_grid(plan, table.number, grid, own[own["grid"] == grid.name], altered, one_run)
    rows = [(*it.key, it.value, it.published, it.difference, it.verdict, it.column.basis, it) for it in cells]
    return pd.DataFrame(rows, columns=[*COLUMNS, "cell"])


def cells_of(comparison: pd.DataFrame) -> list[Cell]:
    return list(comparison["cell"])


def is_one_run(scores: pd.DataFrame) -> bool:
    """Whether the times among these scores may be divided or ranked."""
    runs = set(scores.loc[(scores["metric"] == SECONDS.name) & scores["value"].notna(), "run"].fillna(""))
    return len(runs) <= 1 and "" not in runs


def machine_of(time: Any) -> str:
    """Where a row of `seconds` was timed, as in `AMD EPYC (2 threads)`."""
    machine = time.machine if isinstance(time.machine, str) and time.machine else "an unknown machine"
    return machine if pd.isna(time.threads) else f"{machine} ({time.threads} thread{'s' * (int(time.threads) > 1)})"


def shown_metrics(plan: Plan, grid: Grid) -> list[Metric]:
    """The metrics that the paper prints, and those that the user asks for. If neither is collected, those that are."""
    request, collected = plan.request, {metric.name: metric for metric in (*grid.metrics, SECONDS)}
    metrics = [collected.get(name) or plan.metric(name) for name in grid.spec.metrics]
    if request.overrode("metrics") or not any(name in collected for name in grid.spec.metrics):
        metrics += grid.metrics
    metrics += [it for it in collected.values() if it.name == request.objective and request.overrode("objective")]
    return list(dict.fromkeys([*metrics, SECONDS] if grid.spec.timed else metrics))


def printed_value(plan: Plan, grid: Grid, key: Key) -> Printed | None:
    """A published value, with the notes of its table's errata."""
    errata = (each.note for each in grid.spec.errata if each.applies(key))
    return (printed := plan.published.get(key)) and replace(printed, notes=(*printed.notes, *errata))


def averaged(cells: list[Cell], due: int) -> Cell:
    """The average of one method's cells under one condition and metric. It needs `due` images to have a value."""
    first = cells[0]
    complete = sum(not math.isnan(cell.value) for cell in cells) == due
    rule = "pooled" if (first.grid.spec.average, first.metric.name) == ("pooled", "psnr") else "mean"
    draws = zip(*(cell.draws for cell in cells), strict=True)
    return replace(
        first,
        image=AVERAGE,
        draws=tuple(average(each, rule) if complete else math.nan for each in draws),
        gap="" if complete else f"an average needs all images ({due}) to have one",
        printed=None,
        selected=any(cell.selected for cell in cells),
        calibration=False,
        comparable=all(cell.comparable for cell in cells),
        stale=any(cell.stale for cell in cells),
        failed=False,
        machines=tuple(dict.fromkeys(machine for cell in cells for machine in cell.machines)),
        parts=tuple(cells),
    )


def _of_grid(
    plan: Plan, table: str, grid: Grid, scores: pd.DataFrame, altered: set[tuple[str, str]], one_run: bool
) -> Iterator[Cell]:
    dataset, genuine = grid.dataset.name, not (plan.stand_ins or grid.is_cropped)
    span, chosen = grid.whole if genuine else grid, {column.name for column in grid.columns}
    only_means = {key[2] for key in plan.published if key[:2] == (table, dataset)} == {AVERAGE}
    found: dict[tuple[Any, ...], dict[Any, Any]] = defaultdict(dict)
    for row in scores.itertuples():
        found[row.image, row.condition, row.method, row.metric][row.seed] = row

    def entry(image: str, condition: str, column: Column, metric: Metric) -> Cell:
        rows = found[image, condition, column.name, metric.name]
        stale = any(row.record == STALE for row in rows.values())
        unrun = "not run" * bool(column.method and len(rows) < len(grid.seeds))
        times = [row for row in rows.values() if metric == SECONDS and not one_run and not math.isnan(row.value)]
        selected = image in grid.images and condition in grid.conditions and column.name in chosen
        return Cell(
            *(grid, table, image, condition, column, metric),
            draws=tuple(rows[seed].value if seed in rows else math.nan for seed in grid.seeds),
            gap=next((row.reason for row in rows.values() if row.reason), unrun),
            printed=printed_value(plan, grid, (table, dataset, image, condition, column.printed, metric.name)),
            selected=selected and metric in (*grid.metrics, SECONDS),
            calibration=column.calibrated_on(dataset, image, condition),
            comparable=genuine and not (column.changed or stale or metric == SECONDS or (dataset, image) in altered),
            stale=stale,
            failed=any(row.status == "failed" for row in rows.values()),
            machines=tuple(dict.fromkeys(map(machine_of, times))),
        )

    tried = {(row.condition, row.method) for row in scores[scores["status"] != "skipped"].itertuples()}
    quoted = {it.name: replace(it, method=None) for it in span.columns if only_means and it.quoted_until_run}
    for condition, declared, metric in itertools.product(span.conditions, span.columns, shown_metrics(plan, grid)):
        column = declared if (condition, declared.name) in tried else quoted.get(declared.name, declared)
        cells = [entry(image, condition, column, metric) for image in span.images if column.runs_on(image)]
        if not ((grid.spec.timed and metric == SECONDS) or (only_means and column.method is None)):
            yield from cells  # a timed table prints only the mean time, and a quoted mean has no images
        if cells and grid.spec.average != "none":
            mean = averaged(cells, len(grid.whole.images))
            if plan.stand_ins:
                mean = replace(mean, draws=(math.nan,), gap="stand-ins give no average of the paper's images")
            printed = printed_value(plan, grid, (table, dataset, AVERAGE, condition, column.printed, metric.name))
            yield replace(mean, printed=_doubted(printed, cells), stands_alone=only_means)


def _doubted(printed: Printed | None, cells: list[Cell]) -> Printed | None:
    """An average over a suspect cell is suspect too."""
    notes = (note for cell in cells if cell.printed for note in cell.printed.notes if Printed("", (note,)).suspect)
    if printed is None or printed.suspect or (note := next(notes, None)) is None:
        return printed
    return replace(printed, notes=(*printed.notes, f"{note.partition(':')[0]}: this average includes a suspect cell"))
