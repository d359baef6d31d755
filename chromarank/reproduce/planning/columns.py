"""The columns of a table or figure, from their declarations and the user's changes."""

from collections.abc import Mapping
from typing import get_args

from chromarank.catalogue.methods import DEGRADED, OWN, Method
from chromarank.catalogue.resources import has_any_weights
from chromarank.errors import InputError
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.paper import ColumnSpec, Source
from chromarank.reproduce.planning.trials import Column
from chromarank.storage.digest import as_text

_QUOTED = "Quoted: the paper took these values from earlier work, and they are not run here either."
_FITTED = "Fitted: a setting was chosen because it meets the printed values, so agreement with them proves little."


def columns_of(specs: list[ColumnSpec], own: Mapping[str, Method], request: Request) -> list[Column]:
    if OWN not in own and any(spec.name == OWN for spec in specs):
        raise InputError("method=own needs to know your method: add own=mine.py:denoise")
    specs = [_unquoted_if_wanted(spec, request) for spec in specs]
    methods = {
        spec.name: own.get(spec.name) or Method.named(spec.name, request.library) for spec in specs if not spec.quoted
    }
    primaries = primary_methods(specs, methods).values()
    return [
        _column(methods[spec.name], spec, request, spec.name in primaries) if spec.name in methods else _quoted(spec)
        for spec in specs
    ]


def _unquoted_if_wanted(spec: ColumnSpec, request: Request) -> ColumnSpec:
    """A costly network, which is both `quoted` and `quoted_until_run`, runs if it is named or has its weights here."""
    if not (spec.quoted and spec.quoted_until_run):
        return spec
    is_named = spec.name in map(str.casefold, request.methods or ())
    is_wanted = is_named or has_any_weights(Method.named(spec.name, request.library).about)
    return spec.model_copy(update={"quoted": False, "note": ""}) if is_wanted else spec


def primary_methods(specs: list[ColumnSpec], methods: Mapping[str, Method]) -> dict[str, str]:
    """The method that stands for each printed column.

    It is the one that the table marks as `primary`, or else that whose YAML says so, or else that of the same name.
    """
    chosen: dict[str, str] = {}
    ranks: dict[str, tuple[bool, ...]] = {}
    for spec in (spec for spec in specs if spec.primary is not False):
        printed, method = spec.printed or spec.name, methods.get(spec.name)
        rank = bool(spec.primary), bool(method and method.about.primary_for == printed), spec.name == printed
        if rank > ranks.get(printed, (False, False, False)):
            chosen[printed], ranks[printed] = spec.name, rank
    return chosen


def _quoted(spec: ColumnSpec) -> Column:
    label, notes = spec.label or spec.name, (spec.note or _QUOTED,)
    return Column(spec.name, label, None, spec.name, notes=notes, trained=spec.trained, basis="paper")


def _column(method: Method, spec: ColumnSpec, request: Request, primary: bool) -> Column:
    as_declared, changes = method.changed(spec.parameters), request.parameters.get(spec.name, {})
    method = as_declared.changed(changes)
    changed = [name for name in changes if method.parameters[name] != as_declared.parameters.get(name)]
    notes = [_sentence(note) for note in (method.about.note, spec.note) if note]
    label, basis = spec.label or method.label, "" if changed else _basis(method, spec)
    if basis == "fitted" and request.has_paper:  # in the label, so that every table, figure and claim shows it
        label = f"{label[:-1]}, fitted)" if label.endswith(")") else f"{label} (fitted)"
        notes.append(_FITTED)
    if changed:
        notes.append(f"Changed: {', '.join(f'{name} = {as_text(changes[name])}' for name in changed)}.")
    return Column(
        name=method.name,
        label=label + (" (changed)" if changed and not method.is_own else ""),
        method=method,
        printed=spec.printed or method.name,
        primary=primary,
        changed=bool(changed),
        notes=tuple(notes),
        images=None if spec.images is None else tuple(spec.images),
        degradation=spec.degradation,
        sigma=spec.sigma,
        sigma_factor=spec.sigma_factor,
        scoring="raw" if method.name == DEGRADED else spec.scoring,
        trained=spec.trained or method.is_trained,
        quoted_until_run=spec.quoted_until_run,
        basis=basis,
    )


def _basis(method: Method, spec: ColumnSpec) -> str:
    """The last of the sources that its settings have. A method that names none, such as a network, is its code."""
    if method.name == DEGRADED:
        return "input"
    used = [source for source, names in method.about.sources.items() if set(names) - method.changes.keys()]
    declared = spec.source or ("paper" if method.changes else None)
    return next((source for source in reversed(get_args(Source)) if source in (*used, declared)), "code")


def _sentence(note: str) -> str:
    return f"{note[:1].upper()}{note[1:].rstrip('.')}."
