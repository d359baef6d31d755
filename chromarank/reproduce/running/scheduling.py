"""How many trials run at once, and in which processes."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import NamedTuple

import cloudpickle

from chromarank.catalogue.functions import GivenFunction
from chromarank.catalogue.resources import available_memory
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.running.job import Job
from chromarank.reproduce.running.progress import Backlog
from chromarank.reproduce.store.entries import Outcome, Run
from chromarank.runtime.execution import execution
from chromarank.runtime.processes import Pool

_BYTES_PER_SAMPLE = 1000  # of a trial with its scoring, unless its method declares more
_BYTES_PER_PROCESS = 300e6
_WORTH_A_POOL = 3  # seconds of work, below which starting processes gains nothing


class Load(NamedTuple):
    trials: int  # at once
    threads: int  # for each


class Scheduler:
    """All trials of a run get the same number of threads where possible, so that their times can be compared."""

    def __init__(self, request: Request, pool: Pool, backlog: Backlog, run_on: Callable[[int], Run]) -> None:
        self._request, self._pool, self._backlog, self._run_on = request, pool, backlog, run_on
        self._workers: int | None = None
        self._memory = available_memory()

    @property
    def load(self) -> Load:
        workers = self._workers or 1
        return Load(workers, max(1, self._request.threads // workers))

    def finished(self, jobs: Iterator[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Do the jobs, and yield each with its outcome as it ends."""
        set_aside: deque[Job] = deque()  # jobs that could not share the pool, or that were in it when a process died
        while job := set_aside[0] if set_aside else next(jobs, None):
            self._adapt_to(job)
            if set_aside or not (self._may_share(job) and self._is_pool_worthwhile()):
                with execution(self.load.threads, self._request.backend, self._request.device):
                    outcome = job(partial(self._timing_after, job))
                if set_aside:
                    set_aside.popleft()
                yield job, outcome
            else:
                yield from self._in_pool(itertools.chain([job], jobs), set_aside)

    def _in_pool(self, jobs: Iterator[Job], set_aside: deque[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Until a job needs another load, or a process dies."""
        running: dict[int, Job] = {}
        load, how = self.load, (self._request.backend, self._request.device)

        def tasks() -> Iterator[bytes]:
            for number, job in enumerate(jobs):
                running[number] = job
                if not self._may_share(job) or self._most_workers(job) < load.trials:
                    return
                try:
                    task = cloudpickle.dumps(partial(_work, number, job, self._run_on(load.threads), *how))
                except Exception:  # a user's operator may hold anything
                    return
                yield task

        try:
            for number, outcome in self._pool.finished(tasks(), load.trials):
                yield running.pop(number), outcome
        except BrokenProcessPool:
            pass  # the jobs that were running are done one at a time, which shows the one that crashed
        set_aside += running.values()

    def _may_share(self, job: Job) -> bool:
        """A user's function is first called alone, to see what it needs."""
        functions = job.wanted.users_code
        is_given = any(isinstance(it, GivenFunction) for it in functions)  # it exists only in this process
        return not (job.is_rerun or is_given or (job.may_restore and any(it.needs() is None for it in functions)))

    def _is_pool_worthwhile(self) -> bool:
        is_asked_for = self._request.workers or self._pool.is_external or self._pool.was_used
        return self.load.trials > 1 and bool(is_asked_for or self._backlog.seconds() > _WORTH_A_POOL)

    def _adapt_to(self, job: Job) -> None:
        """The number of workers is chosen at the first job, and afterwards can only fall."""
        if self._workers is None:
            count = self._backlog.count + 1
            if self._request.in_sweep:  # all of its jobs should get the same threads
                count //= 2
            elif not job.wanted.users_code:  # our methods use threads too, so a few trials need no processes
                count = count // 2 if self._backlog.seconds() > _WORTH_A_POOL or self._pool.is_external else 1
            self._workers = self._request.workers or max(1, min(self._request.threads, count))
        self._workers = min(self._workers, self._most_workers(job))

    def _most_workers(self, job: Job) -> int:
        method = job.wanted.trial.method
        if self._request.workers:
            return self._request.workers
        needs = [it for function in job.wanted.users_code if (it := function.needs())]
        if any(it.runs_alone for it in needs) or not method.is_thread_safe or job.takes_gpu(self._request.device):
            return 1
        per_sample = max(_BYTES_PER_SAMPLE, method.about.bytes_per_pixel / 3)
        memory = job.given.observation.picture.size * per_sample + max(
            [_BYTES_PER_PROCESS, *(it.memory for it in needs)]
        )
        return max(1, int(self._memory * 0.7 / memory))

    def _timing_after(self, job: Job) -> Run:
        self._adapt_to(job)  # the first call of a user's function may have shown that it must run alone
        return self._run_on(self.load.threads)


def _work(number: int, job: Job, run: Run, backend: str, device: str) -> tuple[int, Outcome]:
    with execution(run.threads, backend, device):
        return number, job(lambda: run)
