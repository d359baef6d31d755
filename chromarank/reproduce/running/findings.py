"""What a run finds out about an input is cached, so that one with nothing left to do need not degrade it again."""

import functools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.functions import Function
from chromarank.catalogue.methods import Method
from chromarank.imaging.observation import Observation
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Case, Trial
from chromarank.reproduce.running.inputs import Input, Inputs, input_checksum, style_checksum
from chromarank.reproduce.running.probes import fingerprint_here
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import InputFacts
from chromarank.runtime.execution import in_parallel
from chromarank.storage.archive import load_data, save_data
from chromarank.storage.digest import digest


class Fit(NamedTuple):
    """What a trial's method makes of its input."""

    mismatch: str | None
    warning: str
    calls: list[Parameters]  # the parameters of each, after presets

    @classmethod
    def of(cls, trial: Trial, observation: Observation) -> "Fit":
        method, given = trial.method, trial.column.observed(observation)
        return cls(method.mismatch(given), method.warning(given) or "", method.settings(given))


class Findings:
    """Of one case. It is degraded only when `input` is called, or when `file` lacks an answer."""

    def __init__(self, degrade: Callable[[], Input], file: Path | None) -> None:
        self.input, self._file = functools.cache(degrade), file
        self._known = (file and load_data(file)) or {}
        self._saved = len(self._known)
        self.facts = InputFacts(**self._recalled("facts", lambda it: asdict(it.facts)))
        self.samples: int = self._recalled("samples", lambda it: it.observation.picture.size)

    def fit(self, trial: Trial, fingerprint: str) -> Fit:
        key = digest(fingerprint, _description(trial.method), trial.column.sigma, trial.column.sigma_factor)
        return Fit(*self._recalled(key, lambda it: Fit.of(trial, it.observation)))

    def save(self) -> None:
        if self._file and len(self._known) > self._saved:
            with suppress(OSError):  # a full cache costs only the next run's time
                save_data(self._file, self._known)

    def _recalled(self, key: str, find: Callable[[Input], Any]) -> Any:
        if key not in self._known:
            self._known[key] = find(self.input())
        return self._known[key]


def findings_of(
    cases: Sequence[Case], plan: Plan, inputs: Inputs, cache: Cache | None, finished: Container[str]
) -> Iterator[Findings | Exception]:
    """In order. The cases that are not named in `finished` are degraded at once, as their pixels will be needed.

    Where no trial is timed meanwhile, the package's own small images are degraded several at a time.
    """
    recipe_of = functools.cache(_recipe)

    def attempt(case: Case) -> Findings | Exception:
        try:
            whole, file = inputs.whole(case), None
            if cache and (recipe := recipe_of(case.degradation)):
                picture = inputs.checksums[case.picture_name], whole.clean is None, whole.name, whole.altered
                file = cache.path("inputs", digest(case.name, recipe, picture, style_checksum(whole.style)), ".json")
            findings = Findings(functools.partial(inputs.degraded, case, whole), file)
            if case.name not in finished:
                findings.input()
        except Exception as error:
            return error
        return findings

    are_ours = all(Function(it.about.function).is_ours for grid in plan.grids for it in grid.conditions.values())
    are_small = all(grid.dataset.about.function.endswith("manifest.listed") for grid in plan.grids)
    return (in_parallel if are_ours and are_small and plan.request.action != "run" else map)(attempt, cases)


def _recipe(degradation: Degradation) -> str | None:
    """A checksum of all that decides its result. There is none if that includes a user's code or files."""
    function = Function(degradation.about.function)
    words = [it for it in degradation.parameters.values() if isinstance(it, str)]
    if not function.is_ours or any(not re.fullmatch(r"[\w.]+", it) or Path(it).exists() for it in words):
        return None
    with suppress(Exception):  # its trials will meet the fault again, and report it
        example = degradation.example()
        behaviour = input_checksum(example), example.sigma.tolist()
        return fingerprint_here(function.fingerprint(), repr(degradation), behaviour)
    return None


@functools.lru_cache(maxsize=256)
def _description(method: Method) -> str:
    declared = [repr(it.about) for it in (method, *method.denoisers.values())]
    return digest(declared, method.parameters, type(method).__name__, method.is_own, method.obstacle())
