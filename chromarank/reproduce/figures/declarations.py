"""Check a paper's figures before any work is done for them."""

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.functions import Function
from chromarank.reproduce.catalogue.library import Node, one_of
from chromarank.reproduce.catalogue.metrics import find_metric
from chromarank.reproduce.planning.declarations import GRID, Kinds, checked
from chromarank.reproduce.planning.plan import Plan

_COMMON: Kinds = {**GRID, **dict.fromkeys(("kind", "caption", "label"), str), "notes": list}
_KEYS: dict[str, Kinds] = {
    "gallery": {},
    "pictures": {"metrics": list, "inset": list},
    "per_image": {"metrics": list},
    "curves": {"metrics": list, "axis": dict},
    "convergence": {"function": str, "axis": dict},
    "error_counts": {"function": str, "up_to": int, "axis": dict},
}


def check_figures(plan: Plan) -> None:
    for figure in plan.figures:
        where = f"figure {figure.number}"
        kind = checked(figure.node, {}, where, required=("kind",), others=True)["kind"]
        keys = _KEYS[one_of(kind, tuple(_KEYS), f"kind of {where}")]
        checked(figure.node, {**_COMMON, **keys}, where, required=tuple(sorted({"function", "up_to"} & set(keys))))
        if "function" in keys:
            Function(figure.node["function"]).path()
        for grid in figure.grids:
            _check_values(plan, kind, checked(grid.node, {**_COMMON, **keys}, where), where)


def _check_values(plan: Plan, kind: str, node: Node, where: str) -> None:
    for name in node.get("metrics", []):
        find_metric(name, plan.request.library)
    axis = checked(node.get("axis", {}), {"label": str, "unit": (int, float)}, f"the axis of {where}")
    inset, sweep = node.get("inset", [0, 0]), node.get("sweep", {})
    if axis.get("unit", 1) <= 0 or node.get("up_to", 1) <= 0:
        raise InputError(f"`unit` and `up_to` of {where} must be above 0")
    if len(inset) != 2 or not all(isinstance(share, int | float) and 0 <= share <= 1 for share in inset):
        raise InputError(f"`inset` of {where} must be [x, y], as shares of the width and the height, not {inset}")
    if kind == "curves" and (len(sweep) != 1 or not all(sweep.values())):
        raise InputError(f"{where} draws curves, so its `sweep` must list the values of one parameter")
    if sweep and kind in ("per_image", "error_counts"):
        raise InputError(f"{where} has one line for each method, so it cannot have a `sweep`")
