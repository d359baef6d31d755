"""The page of an output folder: crops before and after at full size, and the level found in every photograph."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib import resources
from pathlib import Path
from urllib.parse import quote

import jinja2
import numpy as np

from chromarank.errors import InputError
from chromarank.files.formats import decode
from chromarank.files.reading import shown_samples
from chromarank.files.writing import data_url, encoded
from chromarank.imaging.arrays import PEAK
from chromarank.imaging.white import Samples, to_pixels
from chromarank.photographs.cleaning import working_white
from chromarank.photographs.job import Outcome
from chromarank.photographs.ledger import Ledger, Record
from chromarank.storage.locations import replacing

_MARK = '<meta name="generator" content="chromarank photos">'
_MOST_SHOWN = 20  # each takes two decodings and about 0.4 MB


@dataclass(frozen=True)
class _Pair:
    title: str
    top: int
    left: int
    side: int
    before: str
    after: str


def summary(outcomes: list[Outcome]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    earlier = f", {counts['already cleaned']} already cleaned" if counts["already cleaned"] else ""
    return f"{counts['cleaned']} cleaned{earlier}, {counts['skipped']} skipped, {counts['failed']} failed"


def write_page(ledger: Ledger, outcomes: list[Outcome]) -> Path:
    """All results in the folder are listed, and the noisiest are shown beside their originals."""
    records = ledger.records()
    shown = _shown(ledger, outcomes)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["link"] = lambda name: quote(name, errors="surrogateescape")
    template = environment.from_string(resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8"))
    left_out = [outcome for outcome in outcomes if not outcome.record]
    page = template.render(mark=_MARK, summary=summary(outcomes), shown=shown, records=records, left_out=left_out)
    *paths, free = (ledger.folder / name for name in ledger.names("report.html"))
    path = next((path for path in paths if path.is_file() and _MARK.encode() in path.read_bytes()[:500]), free)
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")
    return path


def _shown(ledger: Ledger, outcomes: list[Outcome]) -> list[tuple[Record, list[_Pair]]]:
    """The noisiest of this run, and then, while there is room, what the page showed of results that are unchanged."""
    ours = [(each.record, each.original) for each in outcomes if each.record and each.original and each.record.crops]
    ranked = sorted(ours, key=lambda each: -max(each[0].levels))[:_MOST_SHOWN]
    shown = [(record, pairs) for record, original in ranked if (pairs := _pairs(record, original, ledger.folder))]
    names = {record.name for record, _ in shown}
    with suppress(OSError, ValueError, TypeError):  # there was no earlier run, or its crops are damaged
        for stored, crops in json.loads(ledger.shown.read_bytes()):
            if (record := Record(**stored)).name not in names and record == ledger.record_of(record.name):
                shown.append((record, [_Pair(**each) for each in crops]))
    shown = sorted(shown[:_MOST_SHOWN], key=lambda each: -max(each[0].levels))
    with replacing(ledger.shown) as scratch:
        scratch.write_text(json.dumps(shown, default=asdict), encoding="utf-8")
    return shown


def _pairs(record: Record, original: Path, folder: Path) -> list[_Pair]:
    """They are cut from the files themselves, so that they show what was saved."""
    try:
        files = decode(original), decode(folder / record.name)
    except (OSError, InputError):
        return []
    before, after = map(shown_samples, files)
    if before.shape[:2] != after.shape[:2]:  # the user has edited the result
        return []
    pairs, white = [], files[0].white or working_white(before)
    for title, (top, left, side) in record.crops.items():
        squares = (each[top : top + side, left : left + side] for each in (before, after))
        pairs.append(_Pair(title, top, left, side, *(_embedded(each, white, files[0].icc_profile) for each in squares)))
    return pairs


def _embedded(samples: Samples, white: float, icc_profile: bytes | None) -> str:
    pixels = np.rint(to_pixels(samples, white)).clip(0, PEAK).astype(np.uint8)
    return data_url(encoded(pixels, "png", icc_profile=icc_profile), "png")
