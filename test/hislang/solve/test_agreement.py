"""Each method checks the others."""
import random

import pytest

import races
from solving import MODELS, close, errors_in_half_widths, means, settings


def random_network(rng):
    return dict(rate=rng.choice([0, 0.2, 0.4]), clerks=rng.randint(1, 5), robots=rng.randint(1, 3),
                hosts=rng.randint(1, 3), places=rng.randint(1, 3), passes=rng.randint(1, 3),
                speeds=[rng.uniform(0.8, 2) for _ in range(rng.randint(1, 3))],
                weights=[rng.uniform(1, 3) for _ in range(3)], think=rng.uniform(1, 5),
                bursts=rng.uniform(0.5, 3), miss=rng.uniform(0.2, 0.7), disk=rng.uniform(0.2, 0.6))


def test_intervals_cover_the_analytical_means_as_often_as_they_claim(hitwarp):
    rng, model, errors = random.Random(1), MODELS / "separable.hit", []
    for seed in range(40):
        options = settings(**random_network(rng), horizon=10000)
        exact = hitwarp.simulate(model, "--method", "analytical", *options)
        simulated = hitwarp.simulate(model, "--seed", seed, *options)
        errors += errors_in_half_widths(exact, simulated).values()
    covered = sum(error <= 1 for error in errors) / len(errors)
    print(f"{covered:.1%} of {len(errors)} intervals cover the mean")
    assert len(errors) > 1500
    assert 0.92 < covered < 0.98


def test_both_methods_agree_on_random_networks(hitwarp):
    rng, model = random.Random(2), MODELS / "separable.hit"
    for _ in range(12):
        small = dict(rate=0, markov="true", clerks=rng.randint(1, 2), robots=1)
        options = settings(**{**random_network(rng), **small})
        assert means(hitwarp, model, "numerical", *options) == close(
            means(hitwarp, model, "analytical", *options), 1e-8), options


# The larger one has too many ways to start for all to be followed, and is solved by iteration.
@pytest.mark.parametrize("jobs", [3, 12])
def test_both_methods_agree_on_the_central_server(hitwarp, jobs):
    model = hitwarp.root / "models/examples/central_server.hit"
    options = settings(jobs=jobs, subsystems=2)
    assert means(hitwarp, model, "numerical", *options) == close(
        means(hitwarp, model, "analytical", *options), 1e-8)


@pytest.mark.parametrize("text", [(MODELS / "markovian.hit").read_text(), races.generate(1, 8)],
                         ids=["features", "races"])
def test_the_numerical_method_agrees_with_simulation(hitwarp, text):
    model = hitwarp.write(text)
    errors = errors_in_half_widths(hitwarp.simulate(model),
                                   hitwarp.simulate(model, "--method", "simulative"))
    assert len(errors) > 40
    assert {name: error for name, error in errors.items() if error > 2} == {}
    assert sum(error <= 1 for error in errors.values()) > 0.85 * len(errors)
