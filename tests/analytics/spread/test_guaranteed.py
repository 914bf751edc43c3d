"""`adaptive` and `infest` keep their promises over repeated trials."""

import pytest

from tests.support.analyses import analyse
from tests.support.exact import Exact, model
from tests.support.graphs import arcs_of, make_graph, random_graph

RARE = make_graph([("0", "hub", 0.001), *[("hub", f"x{leaf}", 1) for leaf in range(999)]])
SMALL = random_graph(2, 7, 12, (0.3, 0.6))
TRUTHS = [(RARE, 2.0), (SMALL, Exact(7, arcs_of(SMALL), "independent_cascade").spread([0]))]


def estimate(graph, method, random_seed=1, **fields):
    request = {"type": "spread", "seeds": ["0"], "model": model("independent_cascade")}
    return analyse(graph, request | {"method": method, **fields}, random_seed).result


@pytest.mark.parametrize(("graph", "truth"), TRUTHS, ids=["rare", "small"])
def test_adaptive_errs_no_more_often_than_delta(graph, truth):
    method = {"type": "adaptive", "epsilon": 0.2, "delta": 0.05}
    spreads = [estimate(graph, method, seed)["spread"] for seed in range(60)]
    assert sum(abs(s["mean"] - truth) > 0.2 * truth for s in spreads) <= 3
    assert sum(not s["lower"] <= truth <= s["upper"] for s in spreads) <= 3


def test_as_few_plain_runs_as_the_variance_suggests_would_miss_the_rare_cascade():
    method = {"type": "monte_carlo", "samples": 200}
    means = [estimate(RARE, method, seed)["spread"]["mean"] for seed in range(20)]
    assert all(abs(mean - 2) > 0.4 for mean in means)


@pytest.mark.parametrize(("graph", "truth"), TRUTHS, ids=["rare", "small"])
def test_infest_brackets_the_truth(graph, truth):
    for seed in range(20):
        spread = estimate(graph, {"type": "infest", "epsilon": 0.25}, seed)["spread"]
        assert spread["lower"] <= truth <= spread["upper"]
        assert spread["mean"] == pytest.approx(truth, rel=0.25)


@pytest.mark.parametrize("heuristic", [{}, {"samples": 10}, {"samples": 10, "pilot_samples": 5}])
def test_infest_sums_over_all_thresholds(heuristic):
    star = make_graph([("0", f"x{leaf}", 1) for leaf in range(99)])
    result = estimate(star, {"type": "infest", "epsilon": 0.1, **heuristic})
    assert result["spread"]["mean"] == pytest.approx(1.1**48)
    assert (result["spread"]["confidence"] is None) == bool(heuristic)
    assert (result["samples"] == 10) == bool(heuristic)


def test_a_pilot_alone_gives_an_estimate_and_no_interval():
    method = {"type": "infest", "epsilon": 0.1}
    piloted = estimate(SMALL, method | {"pilot_samples": 1000})
    assert piloted["spread"]["mean"] == pytest.approx(TRUTHS[1][1], rel=0.1)
    assert piloted["spread"]["lower"] is None


@pytest.mark.parametrize("method", ["adaptive", "infest"])
def test_benefit_and_blocked_count(method):
    worth = {"worth": {"0": 0, "a": 10, "b": 1000}}
    graph = make_graph([("0", "a", 0.5), ("0", "b", 1)], attributes=worth)
    benefit = {"type": "attribute", "name": "worth"}
    spread = estimate(graph, {"type": method}, benefit=benefit, blocked=["b"])["spread"]
    assert spread["lower"] <= 5 <= spread["upper"] < 7
    nothing = estimate(graph, {"type": method}, benefit=benefit, blocked=["a", "b"])["spread"]
    assert nothing["mean"] == nothing["upper"] == 0
