"""Cleaning a file or a folder tree. Each photograph succeeds or fails alone, and is not cleaned twice."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from chromarank.catalogue import resources
from chromarank.catalogue.methods import Method
from chromarank.datasets.checks import number
from chromarank.errors import InputError, NotApplicableError, explained
from chromarank.files.decoded import UnsupportedError, upright
from chromarank.files.formats import decode
from chromarank.files.rewriting import rewrite
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.photographs import cleaning
from chromarank.photographs.crops import choose_crops
from chromarank.photographs.finding import Found, find
from chromarank.photographs.ledger import Ledger, Record
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import file_checksum, source_fingerprint

_STRONGEST = 10
_BYTES_PER_SAMPLE = 18  # the input and the result as float64, and the result at the file's depth


@dataclass(frozen=True)
class Outcome:
    name: str  # of the original, under its folder
    status: str  # cleaned, already cleaned, skipped or failed
    reason: str = ""
    record: Record | None = None
    original: Path | None = None  # of those that have a record


class Job:
    def __init__(self, source: Path, out: Path, method: Method, strength: float) -> None:
        if "real" not in method.degradations:
            raise InputError(f"{method.name} handles {', '.join(method.degradations)}, and not a camera's noise")
        self.method, self.strength = method, number("strength", strength, _STRONGEST)
        self.found, self.ledger = find(source, out), Ledger(out)
        self.photographs = [each for each in self.found if not each.left_out]
        if not self.photographs:
            others = ", ".join(f"{each.name} ({each.left_out})" for each in self.found[:3])
            raise InputError(f"photos={source} has no photograph that can be read: {others or 'it is empty'}")
        self._originals = {os.path.realpath(each.path) for each in self.found}
        self._apply = method.prepared()
        code = method.fingerprint(), source_fingerprint(cleaning.__name__)
        self._recipe = digest(method.name, method.parameters, self.strength, code)

    def outcomes(self) -> Iterator[Outcome]:
        """Do the work, a file at a time. The caller holds the ledger."""
        for found in self.found:
            outcome = self._attempt(found)
            # The reason goes on the page, which people share, so it names no folder of this machine.
            reason = outcome.reason.replace(str(found.path), found.name)
            if len(self.ledger.folder.parts) > 1:
                reason = reason.replace(str(self.ledger.folder), self.ledger.folder.name)
            yield replace(outcome, reason=reason)

    def _attempt(self, found: Found) -> Outcome:
        if found.left_out:
            return Outcome(found.name, "failed" if found.unreadable else "skipped", found.left_out)
        try:
            return self._clean(found)
        except (NotApplicableError, UnsupportedError) as error:
            return Outcome(found.name, "skipped", str(error.__cause__ or error))  # without the name, so files share it
        except OSError as error:
            return Outcome(found.name, "failed", f"{error.strerror or error}: {error.filename or found.path}")
        except Exception as error:
            return Outcome(found.name, "failed", explained(error, "cleaning"))

    def _clean(self, found: Found) -> Outcome:
        if found.path.exists() and not found.path.is_file():
            raise NotApplicableError("not an ordinary file")
        source = file_checksum(found.path, digits=64)
        name, earlier = self._result_name(found, source)
        if earlier and earlier.recipe == self._recipe:
            return Outcome(found.name, "already cleaned", "", earlier, found.path)
        notes = [] if name == found.name else [f"saved as {name}, since another file has its name"]
        decoded = decode(found.path)
        _require_memory(decoded.samples.size)
        cleaned = cleaning.clean(decoded, lambda observation: self._restore(observation, notes), self.strength)
        if cleaned.samples is None:
            content, crops = found.path.read_bytes(), {}
            notes.append("copied as it is, with no noise to remove")
        else:
            content, losses = rewrite(replace(decoded, samples=cleaned.samples), found.path.read_bytes())
            crops = choose_crops(*(upright(each, decoded.orientation) for each in (decoded.samples, cleaned.samples)))
            notes += losses
        levels = cleaned.levels.round(2).tolist()
        record = Record(name, source, self._recipe, self.method.label, self.strength, levels, crops, notes)
        self.ledger.write(record, content, found.path.stat().st_mtime_ns)
        return Outcome(found.name, "cleaned", "; ".join(notes), record, found.path)

    def _result_name(self, found: Found, source: str) -> tuple[str, Record | None]:
        """The name of the earlier result of this very file, with its record, or else the first name that is free.

        A result of any other content may be the only copy of its picture, even if the name and the date are the same.
        """
        if os.path.realpath((self.ledger.folder / found.name).parent) == os.path.realpath(found.path.parent):
            raise InputError(f"a link in {self.ledger.folder} leads back to its own folder; choose another out=")
        for name in self.ledger.names(found.name):
            is_original = os.path.realpath(self.ledger.folder / name) in self._originals
            record = None if is_original else self.ledger.record_of(name)
            if record and record.checksum == source:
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
    """Refuse a picture that does not fit, since the system would otherwise end the whole run."""
    needed, available = _BYTES_PER_SAMPLE * samples, resources.available_memory()
    if needed > available:
        raise InputError(f"it needs over {needed / 1e9:.1f} GB of memory, and {available / 1e9:.1f} GB are available")
