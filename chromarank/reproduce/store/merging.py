"""Set the columns of several results folders side by side."""

import itertools
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from chromarank.errors import InputError
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.trials import Column, Trial
from chromarank.reproduce.store.entries import STALE, TIME, StoredTrial
from chromarank.reproduce.store.folder import TRIALS, Record
from chromarank.storage.locations import without_home
from chromarank.storage.output_folder import Mode

Named = TypeVar("Named")


def merged(records: Sequence[Record]) -> Record:
    """The union of their columns. Where two hold the same trial, the first one's counts."""
    for record in records:
        if not record.plan:
            raise InputError(record.fault)
    whole, *others = with_distinct_columns(records)
    for record in others:
        assert whole.plan
        assert record.plan
        if reason := incompatibility(whole.plan, record.plan):
            raise InputError(f"{_columns(whole)} and {_columns(record)} cannot stand side by side: {reason}")
        whole = Record(
            merged_plans(whole.plan, record.plan),
            record.outcomes | {name: it.joined(record.outcomes.get(name)) for name, it in whole.outcomes.items()},
            record.inputs | whole.inputs,
            record.originals | whole.originals,
            whole.provenance,
        )
    return whole


def over(record: Record, earlier: Record, *, keeps_all: bool) -> tuple[Record, Mode]:
    """What a folder that holds `earlier` is to hold after this run, and what becomes of its present files.

    No score is dropped. With `keeps_all`, the layout loses nothing either, or else the earlier results are set aside.
    """
    assert record.plan
    plan = record.plan
    mode: Mode = "add" if keeps_all else "replace"
    if earlier.path and not earlier.outcomes and not earlier.plan:  # a sweep's folder, or one that cannot be read
        return record, "set aside" if keeps_all or (earlier.path / TRIALS).exists() else "replace"
    if keeps_all and earlier.path:
        try:
            record, earlier = with_distinct_columns([record, earlier])
        except InputError:
            return record, "set aside"
        if not _covers(plan, earlier):
            if not earlier.plan or incompatibility(earlier.plan, plan):
                return record, "set aside"
            plan = merged_plans(earlier.plan, plan)
    outcomes = earlier.outcomes | record.outcomes
    for name in earlier.outcomes.keys() & record.outcomes.keys():
        new, old = record.outcomes[name], earlier.outcomes[name]
        if keeps_all:
            outcomes[name] = new.joined(old) if not new.shown or (old.shown and _is_same(new.shown, old.shown)) else new
        elif not new.shown:
            outcomes[name] = replace(new, trial=new.trial or old.trial)
            mode = (
                "set aside" if old.shown and old.status != "recorded" else mode
            )  # a failure must not cost a finished run
    return Record(plan, outcomes, earlier.inputs | record.inputs, earlier.originals | record.originals), mode


def _covers(plan: Plan, record: Record) -> bool:
    if record.plan:
        return set(plan.trials) >= set(record.plan.trials)
    return {trial.name for trial in plan.trials} >= record.outcomes.keys()


def with_distinct_columns(records: Sequence[Record], plan: Plan | None = None) -> list[Record]:
    """Rename a column whose name stands for another method in the `plan` or in an earlier record.

    Raises:
        InputError: Two columns had different inputs of the same name.
    """
    _require_same_inputs(records)
    addresses = {it.name: without_home(it.method.about.function) for it in plan.columns if it.method} if plan else {}
    distinct: list[Record] = []
    for record in records:
        for column in record.plan.columns if record.plan else ():
            is_other = (
                column.is_users
                and column.method
                and addresses.get(column.name, address := column.method.about.function) != address
            )
            if is_other or any(_differs(column, record, earlier) for earlier in distinct):
                taken = {it.name for each in (*distinct, record) if each.plan for it in each.plan.columns}
                record = _renamed(record, column, taken | addresses.keys())
        distinct.append(record)
    return distinct


def with_recorded_columns(plan: Plan, records: Iterable[Record]) -> Plan:
    """Add the users' columns that the records have for the plan's inputs, though their code is not at hand."""
    present = {column.name for column in plan.columns}
    known = set(plan.request.library.names("method"))
    offered = [
        (column, record)
        for record in records
        for column in (record.plan.columns if record.plan else ())
        if column.method and column.name not in present and (column.is_own or column.name not in known)
    ]

    def extended(grid: Grid) -> Grid:
        added = {
            column.name: column
            for column, record in offered
            if any(trial.name in record.outcomes for trial in replace(grid, columns=[column], sweep={}).trials)
        }
        if not (added and grid.takes_own):
            return grid
        source = grid.source and replace(grid.source, columns=[*grid.source.columns, *added.values()])
        return replace(grid, columns=[*grid.columns, *added.values()], source=source)

    return plan.with_grids(extended) if offered else plan


def incompatibility(first: Plan, second: Plan) -> str | None:
    """Why two plans have no common layout, if so."""
    if len({(it.has_paper, it.paper.label, it.paper.name or it.paper.title) for it in (first, second)}) > 1:
        return "they are not of the same paper"
    if first.request.seeds != second.request.seeds or first.stand_ins != second.stand_ins:
        return "their inputs differ, in the seeds or in the use of stand-ins"
    grids = {_place(first, grid): grid for each in first.experiments for grid in each.grids}
    for grid in (grid for each in second.experiments for grid in each.grids):
        if (other := grids.get(_place(second, grid))) and (other.crop, other.border) != (grid.crop, grid.border):
            return f"their inputs from {grid.dataset.name} differ in the crop or the border"
        if other and other.dataset.variant != grid.dataset.variant:
            return f"they give the data set {grid.dataset.name} different parameters, such as another path"
    return None


def merged_plans(first: Plan, second: Plan) -> Plan:
    def experiments(ours: list[Experiment], theirs: list[Experiment]) -> list[Experiment]:
        found = {each.number: each for each in ours}
        for each in theirs:
            grids = {_place(first, grid): grid for grid in found.get(each.number, each).grids}
            for grid in each.grids:
                known = grids.get(place := _place(second, grid))
                grids[place] = _merged_grids(known, grid) if known else replace(grid, name=place)
            found[each.number] = replace(found.get(each.number, each), grids=list(grids.values()))
        return list(found.values())

    metrics = list(dict.fromkeys([*first.request.metrics, *second.request.metrics]))
    return replace(
        first,
        request=first.request.model_copy(update={"metrics": metrics}),
        tables=experiments(first.tables, second.tables),
        figures=experiments(first.figures, second.figures),
        metrics=second.metrics | first.metrics,
    )


def _place(plan: Plan, grid: Grid) -> str:
    return grid.name if plan.has_paper else grid.dataset.name


def _merged_grids(first: Grid, second: Grid) -> Grid:
    def by_name(ours: Iterable[Named], theirs: Iterable[Named]) -> list[Named]:
        found = {getattr(each, "name", each): each for each in ours}
        return [*found.values(), *(each for each in theirs if getattr(each, "name", each) not in found)]

    source = _merged_grids(first.whole, second.whole) if first.source and second.source else first.source
    images, metrics = by_name(first.images, second.images), by_name(first.spec.metrics, second.spec.metrics)
    return replace(
        first,
        spec=first.spec.model_copy(update={"metrics": metrics}),
        images=[image for image in source.images if image in images]
        if source and set(images) <= set(source.images)
        else images,
        conditions=first.conditions | second.conditions,
        columns=by_name(first.columns, second.columns),
        metrics=tuple(by_name(first.metrics, second.metrics)),
        source=source,
    )


def _shown_trials(record: Record) -> Iterable[tuple[Trial, StoredTrial]]:
    for trial in record.plan.trials if record.plan else ():
        if (outcome := record.outcomes.get(trial.name)) and outcome.shown:
            yield trial, outcome.shown


def _require_same_inputs(records: Sequence[Record]) -> None:
    seen: dict[tuple[str, str], tuple[str, str]] = {}
    for record in records if len(records) > 1 else ():
        for trial, stored in _shown_trials(record):
            case, owner = trial.case.name, f"{trial.column.name} of {record.path}"
            is_stale = record.outcomes[trial.name].states.get(TIME) == STALE  # and marked so wherever it is shown
            for part, checksum in (
                () if is_stale else (("pixels", stored.input.pixels), ("degraded", stored.input.degraded))
            ):
                if checksum and (first := seen.setdefault((case, part), (checksum, owner)))[0] != checksum:
                    raise InputError(
                        f"the columns {first[1]} and {owner} had different inputs for {case}, "
                        "so their scores cannot stand side by side"
                    )


def _differs(column: Column, record: Record, earlier: Record) -> bool:
    """Whether the earlier record has another method under this column's name. A user's is told by its results too."""
    namesakes = [it for it in earlier.plan.columns if it.name == column.name] if earlier.plan else []
    if not (column.method and any(it.method for it in namesakes)):
        return False
    if not column.is_users:
        return column.changed != namesakes[0].changed or (column.changed and column.suffix() != namesakes[0].suffix())
    ours, theirs = (
        {trial.name: it for trial, it in _shown_trials(each) if trial.column.name == column.name}
        for each in (record, earlier)
    )
    if shared := ours.keys() & theirs.keys():
        return not all(_is_same(ours[name], theirs[name]) for name in shared)
    codes = [{it.code.fingerprint for it in each.values()} for each in (ours, theirs)]
    return codes[0] != codes[1] or None in codes[0] or column.suffix() != namesakes[0].suffix()


def _is_same(first: StoredTrial, second: StoredTrial) -> bool:
    """By their results, or in an old record by the scores that both have."""
    if first.result and second.result:
        return first.result == second.result
    return all(
        first.scores[key].value == second.scores[key].value for key in first.scores.keys() & second.scores.keys()
    )


def _renamed(record: Record, column: Column, taken: set[str]) -> Record:
    assert record.plan
    assert record.path
    names = (f"{record.path.resolve().name} {number}".removesuffix(" 1") for number in itertools.count(1))
    folder = next(each for each in names if f"{column.name} ({each})" not in taken)
    name = f"{column.name} ({folder})"
    logging.getLogger(__name__).warning(
        "The column %s of %s is another method, and is shown as %s.", column.name, record.path, name
    )

    def renamed(it: Column) -> Column:
        if it.name != column.name or not it.method:
            return it
        return replace(
            it, name=name, label=f"{it.label} ({folder})", method=replace(it.method, name=name), primary=it.is_own
        )

    def with_new_name(grid: Grid) -> Grid:
        return replace(grid, columns=[*map(renamed, grid.columns)], source=grid.source and with_new_name(grid.source))

    plan = record.plan.with_grids(with_new_name)
    new_names = {old.name: new.name for old, new in zip(record.plan.trials, plan.trials, strict=True)}
    return replace(record, plan=plan, outcomes={new_names.get(old, old): it for old, it in record.outcomes.items()})


def _columns(record: Record) -> str:
    names = dict.fromkeys(column.name for column in record.plan.columns if column.method) if record.plan else ()
    return f"the columns {', '.join(names)}" + (f" of {record.path}" if record.path else "")
