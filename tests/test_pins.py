"""Every method at each of its presets, and every metric variant, against the committed results of their probes.

The pins guard against change and have no outside source. After a change that is meant,
`pytest tests/test_pins.py --repin` writes those that moved.
"""

import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.catalogue.metrics import families, find_metric
from chromarank.catalogue.resources import missing_package
from chromarank.errors import NotApplicableError
from chromarank.reproduce.planning.trials import Case, Column, Trial
from chromarank.reproduce.running.measures import score
from chromarank.reproduce.running.probes import MEASURE_TOLERANCE, Probes, deviation, probe_picture
from chromarank.reproduce.running.reuse import settings_of
from chromarank.reproduce.store.cache import Cache
from chromarank.runtime.execution import execution

LIBRARY = Library()
PINS = Path(__file__).parent / "pins"
METHODS = [name for name in LIBRARY.names("method") if name != "own"]
# A metric that needs a download is held to its authors' value in tests/metrics.
METRICS = [family for family in families(LIBRARY) if not family.variants[family.default].files]
STRENGTHS = ("fidelity", "prior_weight", "sparse_weight", "c", "level", "lambda_factor", "weights", "noise_factor")


def trial_of(method, degradation, scoring="clip", border=0):
    case = Case("probe", "probe", None, degradation, degradation.condition, 0)
    return Trial(case, Column(method.name, "", method, ""), method, scoring, (), border=border)


def variations(method, degradation):
    """Changes to the degradation that reach each preset, and unequal channels where the method is told of them."""
    whens, found = [preset.when for preset in method.about.presets], [{}]
    if "sigma" in degradation.parameters and (bounds := sorted({it.sigma_up_to for it in whens} - {np.inf})):
        found += [{"sigma": sigma} for sigma in (*bounds, 1.25 * bounds[-1])]
    if "kernel" in degradation.parameters and any(when.kernel for when in whens):
        found += [{"kernel": name} for name in ("gaussian", "motion", "average")]
    return found + [{"sigma": [40, 20, 30]}] * (degradation.name == "gaussian" and method.about.sigma_per_channel)


def pinned_trials(method):
    """Each of its degradations, each distinct setting, and both grey and colour, in as few trials as will do."""
    seen = set()
    for name in (name for name in method.degradations if name in LIBRARY.names("degradation")):
        plain = Degradation.named(name, LIBRARY)
        order = (1, 3) if method.about.channels == "each" else (3, 1)
        for channels, changes in itertools.product(order, variations(method, plain)):
            trial = trial_of(method, plain.changed(changes))
            try:
                observation = trial.case.degradation(probe_picture(channels, (32, 32), 4.0), 0)
            except NotApplicableError:
                continue
            if method.mismatch(observation):
                continue
            sigma = np.full(channels, 8.0) if name == "real" else observation.sigma
            settings = settings_of(method, method.settings(replace(observation, sigma=sigma)))
            facts = {name, channels, json.dumps(settings), isinstance(changes.get("sigma"), list) and "unequal"}
            if not facts <= seen:
                seen |= facts
                yield f"{trial.case.degradation.condition} in {channels}", trial, sigma.tolist()


def hold(request, name, now, tolerance):
    path = PINS / f"{name}.json"
    pins = json.loads(path.read_text()) if path.is_file() else {}
    assert all(isinstance(behaviour, list) for behaviour in now.values()), f"a probe did not run: {now}"
    moved = {key for key in now if key not in pins or not deviation(pins[key], now[key]) <= tolerance}
    if request.config.getoption("--repin"):
        lines = (f"{json.dumps(key)}: {json.dumps(now[key] if key in moved else pins[key])}" for key in now)
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    else:
        assert (moved, pins.keys() - now.keys()) == (set(), set()), "if that is meant, run this file with --repin"


@pytest.fixture(params=METHODS)
def method(request):
    found = Method.named(request.param, LIBRARY)
    if reason := missing_package(found.about.requires):
        pytest.skip(reason)
    with execution(1):
        yield found


def test_a_method_behaves_as_pinned(method, request):
    probes = Probes(Cache())
    now = {key: probes.of_method(trial, sigma) for key, trial, sigma in pinned_trials(method)}
    hold(request, method.name, now, method.about.probe_tolerance)


def stronger(trial, sigma):
    """The trial with its noise level, and then with its main weight, 3% higher."""
    method = trial.method
    if method.takes("sigma") and any(sigma):
        yield replace(trial, column=replace(trial.column, sigma_factor=1.03))
    settings = method.settings(replace(trial.case.degradation.example(), sigma=np.resize(sigma, 3)))[0]
    for name in [name for name in STRENGTHS if not isinstance(settings.get(name, ""), str)][:1]:
        yield replace(trial, method=method.changed({name: 1.03 * np.array(settings[name])}))


def test_its_pins_notice_a_strength_that_is_3_percent_off(method):
    probes = Probes(Cache())
    pairs = [(trial, other, sigma) for _, trial, sigma in pinned_trials(method) for other in stronger(trial, sigma)]
    if not pairs:
        pytest.skip("it has no strength")
    changes = (deviation(*(probes.of_method(each, sigma) for each in trials)) for *trials, sigma in pairs)
    assert any(change > method.about.probe_tolerance for change in changes)


@pytest.mark.parametrize("family", METRICS, ids=lambda family: family.name)
def test_a_metric_behaves_as_pinned(family, request):
    probes, method = Probes(Cache()), Method.named("degraded", LIBRARY)
    treatments = [("clip", 0), ("raw", 0), ("uint8", 0), ("clip", 2)][: 4 if family.name == "psnr" else 1]
    trials = [trial_of(method, Degradation.named("gaussian", LIBRARY), *treatment) for treatment in treatments]
    measures = [score(trial, find_metric(variant, LIBRARY)) for variant in family.variants for trial in trials]
    now = {f"{it.key} in {channels}": probes.of_measure(it, channels) for it in measures for channels in (3, 1)}
    hold(request, f"metric_{family.name}", now, MEASURE_TOLERANCE)
