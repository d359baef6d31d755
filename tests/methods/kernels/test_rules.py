import numpy as np
import pytest

from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.functions import power
from chromarank.kernels.lanes.vectors import WIDTH, load, store
from chromarank.patches.rules import Closed, Reweighted, generalised_soft_threshold, shrink_by_adjoint, shrink_matrices


@pytest.mark.parametrize("p", [0.1, 0.5, 0.95, 1])
def test_the_generalised_threshold_minimises_its_objective(p):
    values, candidates = np.linspace(-8, 8, 81), np.linspace(-8, 8, 16001)[:, None]
    best = candidates[np.argmin((candidates - values) ** 2 / 2 + 2 * np.abs(candidates) ** p, axis=0), 0]
    np.testing.assert_allclose(generalised_soft_threshold(values, 2.0, p, 200), best, atol=2e-3)


def test_the_closed_rule_is_where_reweighting_ends():
    values, strength = np.array([[1.0, 5.9, 6.5, 10, 300]]), np.array([9.0])
    np.testing.assert_allclose(Closed(strength)(values), Reweighted(strength, np.zeros(1), rounds=500)(values))
    assert Closed(strength)(values)[0, 3] == pytest.approx(9)  # 10 - 9 / 9


@pytest.mark.parametrize(("rounds", "p"), [(1, 1.0), (3, 1.0), (1, 0.5), (4, 0.999), (4, 0.1)])
def test_nothing_survives_below_a_rules_floor_and_all_does_just_above(rounds, p):
    random = np.random.RandomState(0)
    rule = Reweighted(10 ** random.uniform(-2, 6, 500), 10 ** random.uniform(-2, 5, 500), rounds, p, 2)
    kept = rule(rule.floor[:, None] * [1 - 1e-9, 1.02])
    assert not kept[:, 0].any()
    assert kept[:, 1].all()


def test_powers_in_lanes():
    @kernel
    def raise_to(values, exponent):
        for at in range(0, values.size, WIDTH):
            store(values, at, power(load(values, at), exponent))

    bases = np.geomspace(0.02, 50, 20 * WIDTH, dtype=np.float32)
    for exponent in (-10.0, -0.001, 0.53):
        values = bases.copy()
        raise_to(values, exponent)
        np.testing.assert_allclose(values, bases.astype(float) ** exponent, rtol=1e-5)


def test_the_adjoints_shrinkage_equals_that_of_the_real_representation():
    """A quaternion also acts as a real 4 x 4 matrix, which owes nothing to the complex adjoint."""
    x, y, z = np.random.RandomState(0).standard_normal((3, 1, 5, 8)) * 10
    rule, w = Closed(np.array([400.0])), np.zeros_like(x)
    real = shrink_matrices(np.block([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]]), rule)
    shrunk = shrink_by_adjoint(x, y, z, rule)
    np.testing.assert_allclose(shrunk, np.split(real[:, :, :8], 4, axis=1)[1:], atol=1e-10)
    assert 0.2 < np.linalg.norm(shrunk) / np.linalg.norm([x, y, z]) < 0.9
