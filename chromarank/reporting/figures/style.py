"""How methods and names look in every figure."""

import functools
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib.style
from matplotlib import font_manager

from chromarank.catalogue.methods import DEGRADED, OWN
from chromarank.reproduce.config.request import Style
from chromarank.storage.digest import digest

DPI = 240
POINTS = 7.5
GREY = "#666666"

_WIDTHS = {"page": 7.16, "column": 3.5}  # inches, in a journal of two columns
_FONT = "DejaVu Sans"  # Matplotlib brings it along
_MARKERS = "osD^vP<>Xp"
# Paul Tol's muted scheme, which is safe for colour-blind readers. Methods that meet in a paper differ in colour.
_PALETTE = {
    "#882255": ("wtnn", "pnp_wtnn", "mcwsnm_released", "tvlt", "qwnnm_released"),
    "#332288": ("wtstp", "mcwnnm", "trpca", "mswnnm", "pnp_wtnn_strong"),
    "#CC6677": ("mcwsnm", "wtnn_exact", "tvlt_printed", "qwnnm"),
    "#44AA99": ("cbm3d", "pnp_cbm3d", "ncsr", "ialm", "svtv", "epll"),
    "#117733": ("bm3d", "pgpd", "wsnn", "pnp_cbm3d_strong"),
    "#88CCEE": ("wnnm", "nc", "pbno", "lrtv", "tvlt_isotropic"),
    "#999933": ("dncnn", "gid", "sstv", "qwnnm_printed", "bm3d_official"),
    "#DDCC77": ("ffdnet", "wsnm", "svtv_scaled"),
    "#AA4499": ("ircnn", "dncnn_blind", "saist"),
    "#661100": ("mcwnnm_released", "prism"),  # a tenth, for MCWSNM's table
}
_LOOKS = {
    **{
        name: (colour, _MARKERS[(3 * row + place) % len(_MARKERS)])
        for row, (colour, names) in enumerate(_PALETTE.items())
        for place, name in enumerate(names)
    },
    DEGRADED: ("#999999", "."),
}
_SETTINGS: dict[str, Any] = {
    **dict.fromkeys(("font.size", "axes.titlesize", "legend.fontsize"), POINTS),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), POINTS - 0.5),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width", "grid.linewidth"), 0.5),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon", "axes.formatter.useoffset"), False),
    **dict.fromkeys(("axes.grid", "axes.axisbelow"), True),
    "font.family": _FONT,
    "text.parse_math": False,  # a name may hold dollar signs
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.0,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.6,
    "image.composite_image": False,  # or a PDF's pictures are first joined into one, with a mask
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


_chosen: ContextVar[tuple[Style, list[str]]] = ContextVar("style")


@contextmanager
def house_style(style: Style, own: list[str]) -> Iterator[None]:
    """Draw in this style, whatever the user's own Matplotlib settings are. `own` names the user's columns."""
    token = _chosen.set((style, own))
    try:
        with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Attempting to set identical")  # a plot of one point
            yield
    finally:
        _chosen.reset(token)


def chosen() -> Style:
    """The user's `style`, within `house_style`."""
    return _chosen.get()[0]


def page_width() -> float:
    return _WIDTHS[chosen().width]


def look(method: str) -> dict[str, Any]:
    """The colour and the marker depend on the name alone, so they are the same in every plot. The user's are black."""
    if method in (own := _chosen.get((None, [OWN]))[1]):
        return {"color": "#000000", "marker": f"*{_MARKERS}"[own.index(method) % (len(_MARKERS) + 1)]}
    hashed = int(digest(method), 16)
    unlisted = list(_PALETTE)[hashed % len(_PALETTE)], _MARKERS[hashed % len(_MARKERS)]
    colour, marker = _LOOKS.get(method, unlisted)
    return {"color": colour, "marker": marker}


def legible(text: str, width: int = 40, lines: int = 1) -> str:
    """At most so many lines of so many characters, with a code in place of each character that the font lacks."""
    drawable = "".join(each if ord(each) in _glyphs() else f"(U+{ord(each):04X})" for each in " ".join(text.split()))
    wrapped = textwrap.wrap(drawable, max(width, 2), break_on_hyphens=False)
    if len(wrapped) > lines:  # names often differ only at their ends
        half = max(width - 1, 2) // 2
        wrapped[lines - 1 :] = [f"{wrapped[lines - 1][:half]}…{drawable[-half:]}"]
    return "\n".join(wrapped)


def characters(inches: float, points: float = POINTS) -> int:
    """About how many fit in a line of this length."""
    return int(inches * 72 / (0.58 * points))


@functools.cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(_FONT)).get_charmap())
