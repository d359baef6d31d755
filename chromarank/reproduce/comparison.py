"""Each cell of a table beside its published value, with a verdict."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from chromarank.reproduce.catalogue.library import Node, one_of
from chromarank.reproduce.catalogue.metrics import SECONDS, Metric, find_metric
from chromarank.reproduce.planning.declarations import checked
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Exhibit, Plan
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import AVERAGE, KEY, Key, Printed, published_values
from chromarank.reproduce.scores import Outcomes, score_rows
from chromarank.reproduce.statistics import AVERAGES, average, margin

JUDGED = ("matches", "better", "worse")
COLUMNS = [*KEY, "value", "published", "difference", "verdict"]


@dataclass(frozen=True)
class Cell:
    table: str
    dataset: str
    image: str  # or `Average`
    condition: str
    column: Column
    metric: Metric
    draws: tuple[float, ...]  # one value for each seed, NaN where there is none
    gap: str  # why there is no value
    printed: Printed | None
    selected: bool  # the filters and the profile left it in
    calibration: bool  # the method's parameters were chosen on this image
    comparable: bool  # false for crops, stand-ins, altered images, changed parameters and times
    failed: bool = False

    @property
    def key(self) -> Key:
        return self.table, self.dataset, self.image, self.condition, self.column.name, self.metric.name

    @property
    def value(self) -> float:
        return average(self.draws)

    @property
    def margin(self) -> float:
        return margin(self.draws)

    @property
    def difference(self) -> float:
        return self.value - self.printed.value if self.printed and self.comparable else math.nan

    @property
    def verdict(self) -> str:
        if self.printed is None or not self.comparable:
            return ""
        if self.column.method is None:
            return "quoted"
        if math.isnan(self.value):
            return "not_run"
        if self.printed.suspect:
            return "suspect"
        if abs(self.difference) <= self.metric.allowance(self.printed.value) + 1e-12:
            return "matches"
        return "better" if (self.difference > 0) == self.metric.higher_is_better else "worse"

    @property
    def counts(self) -> bool:
        """Whether it belongs in the share of matching cells, once it is judged."""
        return bool(self.printed) and self.column.primary and not self.calibration and self.image != AVERAGE


def table_cells(plan: Plan, table: Exhibit, outcomes: Outcomes, altered: set[tuple[str, str]]) -> list[Cell]:
    """All cells of the table, selected or not. Of crops and stand-ins, which are not the paper's, only the selected."""
    if table.lists_parameters:
        return []
    published = published_values(plan.paper, plan.request.library)
    cells: list[Cell] = []
    for grid in table.grids:
        cells += _Comparison(plan, table, grid, outcomes, published, altered).cells()
    return cells


def comparison_frame(cells: list[Cell]) -> pd.DataFrame:
    """What `comparison.csv` holds."""
    rows = [
        (*cell.key, cell.value, cell.printed.value if cell.printed else math.nan, cell.difference, cell.verdict)
        for cell in cells
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(("value", "published", "difference"), float))


def shown_metrics(plan: Plan, grid: Grid) -> list[Metric]:
    """The metrics that the paper prints, and if none of them is collected, those that are."""
    collected = {metric.name: metric for metric in (*grid.metrics, SECONDS)}
    printed = grid.node.get("metrics", ["psnr"])
    metrics = [collected.get(name) or find_metric(name, plan.request.library) for name in printed]
    if not any(name in collected for name in printed):
        metrics += grid.metrics
    return [*metrics, SECONDS] if grid.node.get("timed") else metrics


class _Comparison:
    def __init__(
        self,
        plan: Plan,
        table: Exhibit,
        grid: Grid,
        outcomes: Outcomes,
        published: dict[Key, Printed],
        altered: set[tuple[str, str]],
    ) -> None:
        self.plan, self.number, self.grid, self.published, self.altered = plan, table.number, grid, published, altered
        self.whole = grid.whole
        self.genuine = not (plan.stand_ins or grid.is_cropped)
        self.rule = one_of(grid.node.get("average", "mean"), AVERAGES, "rule of averaging")
        self.rows: dict[Key, list[Node]] = {}
        for trial in filter(outcomes.__contains__, grid.trials):
            for row in score_rows(table.number, trial, outcomes[trial]):
                self.rows.setdefault(tuple(row[name] for name in KEY), []).append(row)

    def cells(self) -> Iterator[Cell]:
        span = self.whole if self.genuine else self.grid
        metrics = shown_metrics(self.plan, self.grid)
        for condition, column, metric in itertools.product(span.conditions, span.columns, metrics):
            cells = [self._cell(image, condition, column, metric) for image in span.images if column.runs_on(image)]
            if metric != SECONDS or not self.grid.node.get("timed"):  # a timed table prints only the average time
                yield from cells
            if self.rule != "none" and cells:
                yield self._average(cells)

    def _cell(self, image: str, condition: str, column: Column, metric: Metric) -> Cell:
        grid, dataset = self.grid, self.grid.dataset.name
        rows = self.rows.get((self.number, dataset, image, condition, column.name, metric.name), [])
        values = {row["seed"]: row["value"] for row in rows}
        draws = tuple(values.get(seed, math.nan) for seed in grid.seeds)
        gap = next((row["reason"] for row in rows if row["reason"]), "" if len(rows) == len(draws) else "not run")
        in_grid = image in grid.images and condition in grid.conditions
        return Cell(
            table=self.number,
            dataset=dataset,
            image=image,
            condition=condition,
            column=column,
            metric=metric,
            draws=draws,
            gap=gap if column.method else "",
            printed=self._printed(image, condition, column, metric),
            selected=in_grid
            and metric in (*grid.metrics, SECONDS)
            and any(c.name == column.name for c in grid.columns),
            calibration=column.calibrated_on(dataset, image, condition),
            comparable=self.genuine
            and not column.changed
            and metric != SECONDS
            and (dataset, image) not in self.altered,
            failed=any(row["status"] == "failed" for row in rows),
        )

    def _average(self, cells: list[Cell]) -> Cell:
        first, due = cells[0], len(self.whole.images)
        have = sum(not math.isnan(cell.value) for cell in cells)
        whole = have == due and not self.plan.stand_ins
        rule = self.rule if first.metric.name == "psnr" else "mean"
        draws = tuple(
            average(each, rule) if whole else math.nan for each in zip(*(c.draws for c in cells), strict=True)
        )
        printed = self._printed(AVERAGE, first.condition, first.column, first.metric)
        if (
            printed
            and not printed.suspect
            and (doubted := [c.printed for c in cells if c.printed and c.printed.suspect])
        ):
            tag = next(note.partition(":")[0] for note in doubted[0].notes if Printed("", (note,)).suspect)
            printed = replace(printed, notes=(*printed.notes, f"{tag}: this average includes a suspect cell"))
        return replace(
            first,
            image=AVERAGE,
            draws=draws,
            gap="" if whole else f"an average needs all images ({due}) to have one",
            printed=printed,
            selected=any(cell.selected for cell in cells),
            calibration=False,
            comparable=all(cell.comparable for cell in cells),
            failed=False,
        )

    def _printed(self, image: str, condition: str, column: Column, metric: Metric) -> Printed | None:
        key = (self.number, self.grid.dataset.name, image, condition, column.printed, metric.name)
        if (printed := self.published.get(key)) is None:
            return None
        facts, notes = dict(zip(KEY, key, strict=True)), list(printed.notes)
        for erratum in self.grid.node.get("errata", []):
            checked(erratum, {"where": dict, "note": str}, "an erratum", required=("where", "note"))
            where = {name: each if isinstance(each, list) else [each] for name, each in erratum["where"].items()}
            if all(facts.get(name) in [*map(str, values)] for name, values in where.items()):
                notes.append(erratum["note"])
        return replace(printed, notes=tuple(notes))
