"""Fetch or train what a trial needs before it starts, so that the workers do not all do it at once."""

import logging
from contextlib import suppress

from chromarank.catalogue import resources
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.methods import Method
from chromarank.errors import InputError, NotApplicableError
from chromarank.reproduce.planning.trials import Trial


class Supplies:
    """Each thing is tried once in a run."""

    def __init__(self) -> None:
        self._methods: set[str] = set()
        self._metrics: set[str] = set()
        self._unobtainable: dict[str, str] = {}  # why, by the name of the weights

    def for_method(self, method: Method, calls: list[Parameters]) -> None:
        if method.name not in self._methods:
            self._methods.add(method.name)
            with suppress(Exception):  # its trials will meet the fault again, and report it
                resources.supplies(method.about, method.library)
        if not method.about.file_parameters:  # which choose the weights by the input
            return
        for name in resources.weights_used(method.about, calls):
            if name not in self._unobtainable:
                try:
                    resources.weights_file(name)
                except NotApplicableError as error:
                    self._unobtainable[name] = str(error)
            if name in self._unobtainable:
                raise NotApplicableError(self._unobtainable[name])

    def for_metrics(self, trial: Trial) -> None:
        for metric in (it for it in trial.metrics if it.definition not in self._metrics):
            self._metrics.add(metric.definition)
            try:
                metric.supplies()
            except InputError as error:
                logging.getLogger(__name__).warning("%s is left out: %s", metric.label, error)
