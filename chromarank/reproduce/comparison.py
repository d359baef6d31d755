"""Each cell of a table beside its published value, with a verdict."""

import itertools
import math
from dataclasses import dataclass, fields, replace

import numpy as np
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
COLUMNS = [*KEY, "value", "published", "difference", "verdict"]  # of comparison.csv

_PLACE = ["image", "condition", "method", "metric"]
_LINE = _PLACE[1:]  # the cells that an average is taken over


@dataclass(frozen=True)
class Cell:
    """One row of the comparison, as a table's layout reads it."""

    grid: str
    table: str
    dataset: str
    image: str  # or `Average`
    condition: str
    column: Column
    metric: Metric
    value: float  # the mean over the draws
    margin: float
    gap: str  # why there is no value
    printed: Printed | None
    difference: float
    verdict: str
    reason: str  # why it is better or worse than print, if that is known
    selected: bool  # the filters and the profile left it in
    calibration: bool  # the method's parameters were chosen on this image
    comparable: bool  # false for crops, stand-ins, altered images, changed parameters, stale scores and times
    stale: bool
    failed: bool
    stands_alone: bool  # a mean of a table that prints nothing but means

    @property
    def key(self) -> Key:
        return self.table, self.dataset, self.image, self.condition, self.column.name, self.metric.name

    @property
    def is_entry(self) -> bool:
        """Whether print has it in its own right, and not as the average of other cells."""
        return self.image != AVERAGE or self.stands_alone

    @property
    def counts(self) -> bool:
        """Whether it belongs in the share of matching cells, once it is judged."""
        return bool(self.printed) and self.column.primary and not self.calibration and self.is_entry


def compare(plan: Plan, scores: pd.DataFrame, altered: set[tuple[str, str]]) -> pd.DataFrame:
    """All cells of the tables. Of crops and stand-ins, which are not the paper's, only those that were selected."""
    parts = [
        _of_grid(plan, table.number, grid, scores[scores["grid"] == grid.name], altered)
        for table in plan.tables
        for grid in (() if table.lists_parameters else table.grids)
    ]
    names = list(dict.fromkeys([*COLUMNS, "definition", *(field.name for field in fields(Cell))]))
    return pd.concat(parts, ignore_index=True)[names] if parts else pd.DataFrame(columns=names)


def cells_of(comparison: pd.DataFrame) -> list[Cell]:
    rows = comparison.assign(metric=comparison["definition"])[[field.name for field in fields(Cell)]]
    return list(itertools.starmap(Cell, rows.itertuples(index=False)))


def shown_metrics(plan: Plan, grid: Grid) -> list[Metric]:
    """The metrics that the paper prints, and if none of them is collected, those that are."""
    collected = {metric.name: metric for metric in (*grid.metrics, SECONDS)}
    metrics = [collected.get(name) or plan.metric(name) for name in grid.spec.metrics]
    if not any(name in collected for name in grid.spec.metrics):
        metrics += grid.metrics
    return list(dict.fromkeys([*metrics, SECONDS] if grid.spec.timed else metrics))


def _of_grid(plan: Plan, table: str, grid: Grid, scores: pd.DataFrame, altered: set[tuple[str, str]]) -> pd.DataFrame:
    genuine = not (plan.stand_ins or grid.is_cropped)
    cells = _with_scores(_layout(plan, grid, grid.whole if genuine else grid, altered), scores, grid.seeds)
    cells["comparable"] &= genuine & ~cells["stale"]
    cells["printed"] = np.array(_printed(plan, table, grid, cells), object)
    if grid.spec.average != "none" and len(cells):
        averages = _averages(cells, grid, whole=not plan.stand_ins)
        doubted = map(_doubted, _printed(plan, table, grid, averages), averages["printed"])
        averages["printed"] = np.array([*doubted], object)
        cells = pd.concat([cells, averages]).sort_values("line", kind="stable")
    images = {key[2] for key in plan.published if key[:2] == (table, grid.dataset.name)}
    cells["stands_alone"] = (images == {AVERAGE}) & (cells["image"] == AVERAGE)
    if images == {AVERAGE}:
        cells = cells[cells["stands_alone"] | np.array([column.method is not None for column in cells["column"]], bool)]
    if grid.spec.timed:  # such a table prints only the average time
        cells = cells[(cells["metric"] != SECONDS.name) | (cells["image"] == AVERAGE)]
    draws = cells[list(grid.seeds)].to_numpy(float)
    cells = cells.assign(value=[*map(average, draws)], margin=[*map(margin, draws)])
    cells = _judged(cells.drop(columns=list(grid.seeds))).assign(grid=grid.name, table=table, dataset=grid.dataset.name)
    return cells.assign(reason=_reasons(grid, cells))


def _layout(plan: Plan, grid: Grid, span: Grid, altered: set[tuple[str, str]]) -> pd.DataFrame:
    """A row for each cell, with all that is known of it before anything has run."""
    dataset, chosen = grid.dataset.name, {column.name for column in grid.columns}
    lines = itertools.product(span.conditions, span.columns, shown_metrics(plan, grid))
    rows = [
        (
            *(line, image, condition, column.name, metric.name, column, metric),
            image in grid.images
            and condition in grid.conditions
            and column.name in chosen
            and metric in (*grid.metrics, SECONDS),
            column.calibrated_on(dataset, image, condition),
            not column.changed and metric != SECONDS and (dataset, image) not in altered,
        )
        for line, (condition, column, metric) in enumerate(lines)
        for image in span.images
        if column.runs_on(image)
    ]
    flags = ["selected", "calibration", "comparable"]
    return pd.DataFrame(rows, columns=["line", *_PLACE, "column", "definition", *flags]).astype(
        dict.fromkeys(flags, bool)
    )


def _with_scores(cells: pd.DataFrame, scores: pd.DataFrame, seeds: range) -> pd.DataFrame:
    """Add a column for each draw, and what the draws together say of gaps."""
    places = pd.MultiIndex.from_frame(cells[_PLACE])
    scores = scores.drop_duplicates([*_PLACE, "seed"], keep="last")
    draws = scores.pivot(index=_PLACE, columns="seed", values="value").reindex(index=places, columns=seeds)
    flagged = scores.assign(
        reason=scores["reason"].replace("", None), failed=scores["status"] == "failed", stale=scores["record"] == STALE
    )
    facts = flagged.groupby(_PLACE).agg(
        reason=("reason", "first"), count=("seed", "size"), failed=("failed", "any"), stale=("stale", "any")
    )
    facts = facts.reindex(places).reset_index(drop=True)
    gap = facts["reason"].astype(object).fillna(pd.Series(np.where(facts["count"] == len(seeds), "", "not run")))
    return pd.concat([cells, draws.reset_index(drop=True)], axis=1).assign(
        gap=gap.where(np.array([column.method is not None for column in cells["column"]], bool), ""),
        failed=facts["failed"].eq(True),
        stale=facts["stale"].eq(True),
    )


def _averages(cells: pd.DataFrame, grid: Grid, *, whole: bool) -> pd.DataFrame:
    """One for each line. Its `printed` is a suspect value among the line's, if there is one."""
    due, seeds = len(grid.whole.images), list(grid.seeds)
    suspect = np.array([printed if printed and printed.suspect else None for printed in cells["printed"]], object)
    lines = cells.assign(printed=suspect, valued=cells[seeds].notna().all(axis=1)).groupby("line")
    rules = dict.fromkeys([*_LINE, "column", "definition", "printed"], "first")
    averages = lines.agg(rules | {"selected": "any", "comparable": "all", "stale": "any", "valued": "sum"})
    complete = (averages["valued"] == due) & whole
    draws = lines[seeds].agg(average)
    if grid.spec.average == "pooled":
        draws = draws.where(averages["metric"] != "psnr", lines[seeds].agg(average, "pooled"), axis=0)
    return (
        pd.concat([averages, draws.where(complete, axis=0)], axis=1)
        .reset_index()
        .assign(
            image=AVERAGE,
            gap=np.where(complete, "", f"an average needs all images ({due}) to have one"),
            calibration=False,
            failed=False,
        )
    )


def _printed(plan: Plan, table: str, grid: Grid, cells: pd.DataFrame) -> list[Printed | None]:
    """Each cell's published value, with the notes of the table's errata."""
    found = []
    for image, condition, column, metric in cells[["image", "condition", "column", "metric"]].itertuples(index=False):
        key = table, grid.dataset.name, image, condition, column.printed, metric
        errata = [it.note for it in grid.spec.errata if it.applies(key)]
        printed = plan.published.get(key)
        found.append(printed and replace(printed, notes=(*printed.notes, *errata)))
    return found


def _reasons(grid: Grid, cells: pd.DataFrame) -> list[str]:
    """The first of the table's that applies. These name our columns, where errata name the printed ones."""
    return [
        next((it.note for it in grid.spec.reasons if verdict in DIFFERING and it.applies(tuple(key))), "")
        for *key, verdict in cells[[*KEY, "verdict"]].itertuples(index=False)
    ]


def _doubted(printed: Printed | None, among: object) -> Printed | None:
    """An average over a suspect cell is suspect too."""
    if printed is None or printed.suspect or not isinstance(among, Printed):
        return printed
    tag = next(note.partition(":")[0] for note in among.notes if Printed("", (note,)).suspect)
    return replace(printed, notes=(*printed.notes, f"{tag}: this average includes a suspect cell"))


def _judged(cells: pd.DataFrame) -> pd.DataFrame:
    metrics = cells["definition"]
    published = np.array([each.value if each else math.nan for each in cells["printed"]], float)
    difference = np.where(cells["comparable"], cells["value"] - published, math.nan)
    verdicts = {
        "": np.isnan(published) | ~cells["comparable"],
        "quoted": [column.method is None for column in cells["column"]],
        "not_run": cells["value"].isna(),
        "suspect": [bool(each and each.suspect) for each in cells["printed"]],
        "matches": np.abs(difference) <= np.array([*map(Metric.allowance, metrics, published)]) + 1e-12,
        "better": (difference > 0) == np.array([metric.higher_is_better for metric in metrics]),
    }
    verdict = np.select([np.array(each, bool) for each in verdicts.values()], list(verdicts), "worse")
    return cells.assign(published=published, difference=difference, verdict=verdict)
