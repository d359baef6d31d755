"""How much of a paper reproduces. A cell that matches only with a setting fitted to print is never called a match."""

from collections import Counter
from dataclasses import dataclass

from chromarank.catalogue.metrics import Metric
from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.reproduce.comparison import Cell
from chromarank.reproduce.planning.paper import Paper

_PSNRS = ("psnr", "psnr_y")
_ASIDE = {"suspect": "errata", "quoted": "quoted from elsewhere", "not_run": "not run", "": "not comparable"}
_OUTCOMES = {"matches": "Match", "fitted": "Fitted match", "better": "Better", "worse": "Worse"}


@dataclass(frozen=True)
class Tally:
    cells: list[Cell]

    def count(self, outcome: str) -> int:
        return sum(cell.outcome == outcome for cell in self.cells)

    @property
    def fraction(self) -> str:
        return f"{self.count('matches')} of {len(self.cells)}"

    @property
    def percent(self) -> int:
        """Never 100 unless all match."""
        matches, total = self.count("matches"), len(self.cells)
        return 100 if matches == total else min(round(100 * matches / total), 99)


@dataclass(frozen=True)
class Scoreboard:
    """The judged cells of the columns that stand for printed ones."""

    restored: Tally  # the PSNRs of restorations, which `own` and `rivals` divide between them
    own: Tally
    rivals: Tally
    inputs: Tally
    other_metrics: Tally
    aside: str  # how many printed cells are not judged, and why

    @classmethod
    def of(cls, paper: Paper, cells: list[Cell]) -> "Scoreboard":
        printed = [cell for cell in cells if cell.printed and cell.column.primary and cell.is_entry]
        aside = Counter(_ASIDE.get(cell.verdict, "on calibration images") for cell in printed if not cell.is_judged)
        results = [cell for cell in printed if cell.is_judged and cell.column.basis != "input"]
        restored = [cell for cell in results if cell.metric.name in _PSNRS]
        return cls(
            Tally(restored),
            Tally([cell for cell in restored if paper.proposes(cell.column.printed)]),
            Tally([cell for cell in restored if not paper.proposes(cell.column.printed)]),
            Tally([cell for cell in printed if cell.is_judged and cell.column.basis == "input"]),
            Tally([cell for cell in results if cell.metric.name not in _PSNRS]),
            ", ".join(f"{count} {reason}" for reason, count in aside.most_common()),
        )

    @property
    def groups(self) -> dict[str, Tally]:
        """Those that have cells."""
        named = {
            "PSNR of the paper's own method": self.own,
            "PSNR of its rivals": self.rivals,
            "Other metrics of restorations": self.other_metrics,
            "The unrestored inputs": self.inputs,
        }
        return {name: tally for name, tally in named.items() if tally.cells}

    @property
    def headline(self) -> str:
        if not self.restored.cells:
            return "No PSNR of a restoration was judged against print."
        parts = ((self.own, "the paper's own method"), (self.rivals, "its rivals"))
        apart = " and ".join(f"{tally.fraction} for {whose}" for tally, whose in parts if tally.cells)
        share = f"{self.restored.percent}% of the restored PSNR cells ({self.restored.fraction})"
        return f"{share} match print with nothing fitted: {apart}."

    def sheet(self) -> Sheet:
        header = [Text("Cells"), Text("Judged"), *(Text(words, verdict=it) for it, words in _OUTCOMES.items())]
        rows = [
            [[Text(str(text))] for text in (name, len(tally.cells), *map(tally.count, _OUTCOMES))]
            for name, tally in self.groups.items()
        ]
        metrics = {cell.metric.name: cell.metric for tally in self.groups.values() for cell in tally.cells}
        remarks = [
            f"A cell matches if it is within {', or '.join(map(_tolerance, metrics.values()))}.",
            "A fitted match needs a setting that was chosen because it meets print, and does not count as a match.",
            "Only the variant that stands for each printed column is counted, and averages are not.",
        ]
        if self.aside:
            remarks.append(f"These cells are not judged: {self.aside}.")
        return Sheet("scoreboard", "Scoreboard", self.headline, [Block("", [header], rows)], remarks)


def _tolerance(metric: Metric) -> str:
    absolute, relative = metric.tolerance.absolute, metric.tolerance.relative
    amounts = [f"{absolute:g} {metric.unit}".strip() if absolute else "", f"{relative:.0%}" if relative else ""]
    return f"{' plus '.join(filter(None, amounts)) or 0} of {metric.label}"
