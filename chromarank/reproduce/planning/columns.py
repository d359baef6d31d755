"""The columns of a table or figure, from their declarations and the user's changes."""

from typing import Any

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import Library, Node, one_of
from chromarank.reproduce.catalogue.methods import DEGRADED, OWN, Method
from chromarank.reproduce.digest import spelt
from chromarank.reproduce.planning.declarations import COLUMN, checked, name_and_rest
from chromarank.reproduce.planning.trials import SCORINGS, Column


def columns_of(declared: list[Any], changes: Node, own: Method | None, library: Library, where: str) -> list[Column]:
    nodes = dict(name_and_rest(each, f"a method of {where}") for each in declared)
    if len(nodes) < len(declared):
        raise InputError(f"{where} names a method twice")
    columns = []
    for name, node in nodes.items():
        checked(node, COLUMN, f"the method {name} of {where}")
        if node.get("quoted"):
            note = "Quoted: the paper took these values from earlier work, and they are not run here either."
            columns.append(Column(name, node.get("label", name), None, name, notes=(note,)))
            continue
        if name == OWN and own is None:
            raise InputError("method=own needs to know your method: add own=mine.py:denoise")
        method = own if name == OWN and own else Method.named(name, library)
        printed = node.get("printed", name)
        released = f"{printed}_released"
        primary = name == (released if nodes.get(released, {}).get("printed") == printed else printed)
        columns.append(_column(method, node, changes.get(name, {}), primary))
    return columns


def _column(method: Method, node: Node, changes: Node, primary: bool) -> Column:
    as_declared = method.changed(node.get("parameters", {}))
    method = as_declared.changed(changes)
    changed = [name for name in changes if method.parameters[name] != as_declared.parameters.get(name)]
    notes = [_sentence(note) for note in (method.about.get("note"), node.get("note")) if note]
    if changed:
        notes.append(f"Changed: {', '.join(f'{name} = {spelt(changes[name])}' for name in changed)}.")
    scoring = "raw" if method.name == DEGRADED else node.get("scoring")
    return Column(
        name=method.name,
        label=node.get("label", method.label) + (" (changed)" if changed and method.name != OWN else ""),
        method=method,
        printed=node.get("printed", method.name),
        primary=primary,
        changed=bool(changed),
        notes=tuple(notes),
        images=tuple(map(str, node["images"])) if "images" in node else None,
        degradation=node.get("degradation", {}),
        sigma=node.get("sigma"),
        sigma_factor=node.get("sigma_factor", 1),
        scoring=scoring and one_of(scoring, SCORINGS, "scoring"),
    )


def _sentence(note: str) -> str:
    return f"{note[:1].upper()}{note[1:].rstrip('.')}."
