"""The pictures of a results folder: where each one lies, and how figures get them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from PIL import Image as Pillow

from chromarank.files.formats import decode
from chromarank.files.reading import read_image, shown_samples
from chromarank.imaging.display import displayed
from chromarank.imaging.white import to_pixels
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Case, Trial, file_name
from chromarank.reproduce.store.entries import InputFacts, Outcome
from chromarank.storage.locations import without_home

IMAGES, ORIGINALS = "images", "originals"


def picture_stems(plan: Plan) -> dict[str, str]:
    """The file of each saved result, without its suffix, by the trial's name.

    The first draw of each trial is saved. A figure's sweep has thousands of trials, and adds only those that it shows.
    """
    trials = [it for it in plan.trials if it.case.seed == plan.request.seed and (not it.swept or it in plan.pictured)]
    several = len({trial.column.name for trial in trials}) > 1
    nested = plan.has_paper or len({(trial.case.dataset, trial.case.condition) for trial in trials}) > 1
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for trial in trials:
        case = trial.case
        above = [trial.column.name] if several else []
        if nested:
            condition = without_home(case.condition) + (f";crop={case.crop}" if case.crop else "")
            above = [case.dataset + case.variant, condition.replace(";", "_").replace("/", "-"), trial.column.name]
        stem = "/".join([IMAGES, *map(file_name, [*above, case.image])])
        if trial.name not in stems:  # two tables may run one method on one input with different settings
            stems[trial.name] = f"{stem}_{len(taken)}" if stem in taken else stem
            taken.add(stems[trial.name])
    return stems


def shown_cases(plan: Plan) -> set[str]:
    """The cases whose clean and degraded pictures are saved: all without a paper, and else those that are drawn."""
    firsts = {it.case.name for each in plan.tables for grid in each.grids for it in grid.trials[:1] if each.trials} | {
        it.case.name for it in plan.pictured
    }
    return firsts if plan.has_paper else {it.case.name for it in plan.trials if it.case.seed == plan.request.seed}


@dataclass(frozen=True)
class Pictures:
    """Each is given in 8 bits, or is None if the folder lacks it."""

    outcomes: Mapping[str, Outcome]
    inputs: Mapping[str, InputFacts]
    originals: Mapping[str, Path]
    figures: Path | None  # a results folder whose figures have pictures that are not to be had otherwise

    def facts(self, case: Case) -> InputFacts:
        return self.inputs.get(case.name, InputFacts())

    def clean(self, case: Case) -> Pillow.Image | None:
        return _read(self.originals.get(self.facts(case).pixels or ""))

    def degraded(self, case: Case) -> Pillow.Image | None:
        return _read(self.originals.get(self.facts(case).degraded or ""))

    def restored(self, trial: Trial) -> Pillow.Image | None:
        outcome = self.outcomes.get(trial.name)
        if outcome and outcome.shown and outcome.picture:
            return _read(outcome.picture, outcome.shown.input.white)
        return self.degraded(trial.case) if trial.is_input else None

    def has_input(self, case: Case) -> bool:
        return self.facts(case).degraded in self.originals

    def has_result(self, trial: Trial) -> bool:
        outcome = self.outcomes.get(trial.name)
        return bool(outcome and outcome.picture) or (trial.is_input and self.has_input(trial.case))


@functools.lru_cache(maxsize=4)
def _read(path: Path | None, white: float | None = None) -> Pillow.Image | None:
    if path is None:
        return None
    return displayed(
        to_pixels(shown_samples(decode(path)), white) if white else read_image(path, warn=lambda _: None)[0]
    )
