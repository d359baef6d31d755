"""Cleaning a file or a folder tree. Each photograph succeeds or fails alone, and is not cleaned twice."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from chromarank.catalogue import resources
from chromarank.catalogue.methods import Method
from chromarank.datasets.checks import number
from chromarank.errors import InputError, NotApplicableError, explained
from chromarank.files.decoded import SeveralPicturesError, upright
from chromarank.files.encoding import encode, time_taken
from chromarank.files.formats import decode
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.photographs import cleaning
from chromarank.photographs.album import Found, find
from chromarank.photographs.crops import choose_crops
from chromarank.photographs.ledger import Ledger, Record, checksum
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import source_fingerprint

_STRONGEST = 10
_BYTES_PER_SAMPLE = 18  # the input and the result as float64, and the result at the file's depth


@dataclass(frozen=True)
class Outcome:
    name: str  # of the original, under its folder
    status: str  # cleaned, already cleaned, skipped or failed
    reason: str = ""
    record: Record | None = None


class Job:
    def __init__(self, source: Path, out: Path, method: Method, strength: float) -> None:
        if "real" not in method.degradations:
            raise InputError(f"{method.name} handles {', '.join(method.degradations)}, and not a camera's noise")
        self.method, self.strength = method, number("strength", strength, _STRONGEST)
        self.found, self.ledger = find(source, out), Ledger(out)
        self.photographs = [each for each in self.found if not each.left_out]
        if not self.photographs:
            others = [f"{each.name} ({each.left_out})" for each in self.found[:3]]
            raise InputError(
                f"photos={source} has no photograph that can be read: {', '.join(others) or 'it is empty'}"
            )
        self._originals = {os.path.realpath(each.path) for each in self.found}
        self._apply = method.prepared()
        code = method.fingerprint(), source_fingerprint(cleaning.__name__)
        self._recipe = digest(method.name, method.parameters, self.strength, code)

    def outcomes(self) -> Iterator[Outcome]:
        """Do the work, a file at a time. The caller holds the ledger."""
        for found in self.found:
            if found.left_out:
                yield Outcome(found.name, "failed" if found.unreadable else "skipped", found.left_out)
                continue
            try:
                outcome = self._finish(found)
            except (NotApplicableError, SeveralPicturesError) as error:
                outcome = Outcome(found.name, "skipped", str(error))
            except OSError as error:
                outcome = Outcome(found.name, "failed", f"{error.strerror or error}: {error.filename or found.path}")
            except Exception as error:
                outcome = Outcome(found.name, "failed", explained(error, "cleaning"))
            yield outcome

    def _finish(self, found: Found) -> Outcome:
        if found.path.exists() and not found.path.is_file():
            raise NotApplicableError("not an ordinary file")
        identity = str(found.path.resolve()), checksum(found.path), time_taken(found.path)
        name, earlier = self._place(found, *identity)
        if earlier and (earlier.checksum, earlier.recipe) == (identity[1], self._recipe):
            return Outcome(found.name, "already cleaned", record=replace(earlier, original=identity[0]))
        notes = [] if name == found.name else [f"saved as {name}, since another file has its name"]
        decoded = decode(found.path)
        _require_memory(decoded.samples.size)
        cleaned = cleaning.clean(decoded, lambda observation: self._restore(observation, notes), self.strength)
        if cleaned.samples is None:
            content, crops = found.path.read_bytes(), {}
            notes.append("copied as it is, with no noise to remove")
        else:
            content, losses = encode(replace(decoded, samples=cleaned.samples), found.path)
            crops = choose_crops(*(upright(each, decoded.orientation) for each in (decoded.samples, cleaned.samples)))
            notes += losses
        levels = cleaned.levels.round(2).tolist()
        record = Record(name, *identity, self._recipe, self.method.label, self.strength, levels, crops, notes)
        self.ledger.write(record, content, found.path.stat().st_mtime_ns)
        return Outcome(found.name, "cleaned", "; ".join(notes), record)

    def _place(self, found: Found, original: str, content: str, taken: str) -> tuple[str, Record | None]:
        """The name of this original's earlier result with its record, or else the first name that is free."""
        if os.path.realpath((self.ledger.folder / found.name).parent) == os.path.realpath(found.path.parent):
            raise InputError(f"a link in {self.ledger.folder} leads back to its own folder; choose another out=")
        for name in self.ledger.names(found.name):
            is_original = os.path.realpath(self.ledger.folder / name) in self._originals
            record = None if is_original else self.ledger.record_of(name)
            if record and (record.checksum == content or (record.original, record.taken) == (original, taken)):
                return name, record
        return name, None

    def _restore(self, observation: Observation, notes: list[str]) -> Image:
        try:
            self.method.check(observation)
        except NotApplicableError as error:  # the photograph is sound, and the user expects it to be cleaned
            raise InputError(str(error)) from error
        if warning := self.method.warning(observation):
            notes.append(warning)
        return self._apply(observation)


def _require_memory(samples: int) -> None:
    """Or the system would end the whole run for one panorama."""
    needed, available = _BYTES_PER_SAMPLE * samples, resources.available_memory()
    if needed > available:
        raise InputError(f"it needs over {needed / 1e9:.1f} GB of memory, and {available / 1e9:.1f} GB are available")
