"""Which file belongs to which picture, when programs have named the two differently.

Names are compared word by word, so `0801x2_SwinIR` belongs to `0801`, and `10801` does not.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from chromarank.errors import InputError

Words = tuple[str, ...]

# The words by which data sets mark the two files of a pair.
ROLE_WORDS = {
    "clean": {"clean", "gt", "groundtruth", "truth", "ref", "reference", "target", "mean", "sharp", "hr", "hq"},
    "noisy": {"noisy", "real", "input", "degraded", "blur", "blurred", "blurry", "lr", "lq"},
}


def words(name: str) -> Words:
    """Split at punctuation, around numbers and before capitals: `NoisyBlocks_01x2` is noisy, blocks, 01, x and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?=[xX][2348](?!\d))", " ", name)  # a factor is joined on, as in babyx4
    return tuple(re.findall(r"\d+|[^\W\d_]+", spaced.casefold()))


def subject(name: str) -> Words:
    """The words of a name that say which picture it is, without those that say which version."""
    return tuple(word for word in words(name) if not any(word in marks for marks in ROLE_WORDS.values()))


def pair(names: Collection[str], pictures: Collection[str]) -> dict[str, str]:
    """Map each name to the picture that it contains. A name that contains none is left out.

    `1x2` contains both `1` and `2`. A program adds the same words to every name, so the reading wins that most of the
    names share, and after that the longest picture's name.
    """
    by_subject = defaultdict(list)
    for picture in pictures:
        by_subject[subject(picture)].append(picture)
    readings = {name: _readings(subject(name), by_subject) for name in names}
    votes = Counter(added for found in readings.values() for added in {added for _, added in found})
    paired = {}
    for name, found in readings.items():
        if name in pictures:
            paired[name] = name
        elif found:
            ranked = [((votes[added], len(subject(picture))), picture) for picture, added in found]
            first, *others = sorted({picture for rank, picture in ranked if rank == max(ranked)[0]})
            if others:
                raise InputError(f"the file named {name} may belong to {first} or to {others[0]}; rename it")
            paired[name] = first
    return paired


def _readings(name: Words, by_subject: dict[Words, list[str]]) -> list[tuple[str, tuple[Words, Words]]]:
    """Each picture whose words stand together in the name, with the words before and after them."""
    spans = [(start, end) for end in range(len(name) + 1) for start in range(end)] or [(0, 0)]
    return [(each, (name[:start], name[end:])) for start, end in spans for each in by_subject.get(name[start:end], [])]
