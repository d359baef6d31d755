"""How a run shares out its cores. Trials side by side lose less to serial work than the threads of one trial do."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from chromarank.catalogue.resources import available_memory
from chromarank.reproduce.planning.trials import Trial

_BYTES_PER_SAMPLE = 1000  # of a trial with its scoring, unless its method declares more


class Load(NamedTuple):
    trials: int  # at once
    threads: int  # for each


def load_of(samples: Mapping[Trial, int], cores: int) -> Load:
    """For a run's trials, with the size of each one's image.

    All count, finished or not, and all get the same threads, so that their seconds can be compared. Each place has two
    inputs or more, or the slowest method's last trial would leave the other cores idle for long.
    """
    if not all(method.is_thread_safe for method in {trial.method for trial in samples}):
        return Load(1, cores)
    inputs = len({trial.case.name for trial in samples})
    needs = (size * max(_BYTES_PER_SAMPLE, it.method.about.bytes_per_pixel / 3) for it, size in samples.items())
    places = min(inputs // 2, available_memory() / 2 // max(1, *needs, 1))
    threads = math.ceil(cores / max(places, 1))
    return Load(cores // threads, threads)
