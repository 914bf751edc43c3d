"""Inputs and checks that the tests of the service share."""

import random

from tests.support.servers import eventually

STAR = b"source,target\nhub,a\nhub,b\nhub,c\na,b\n"
DEGREE = {"type": "centrality", "measure": {"type": "degree"}}


def random_edge_list(node_count=2000, edge_count=10_000):
    rng = random.Random(1)
    ends = [(node, (node + 1) % node_count) for node in range(node_count)]
    ends += [rng.sample(range(node_count), 2) for _ in range(edge_count - node_count)]
    return "".join(f"n{source} n{target}\n" for source, target in ends).encode()


def simulation(samples):
    """On `random_edge_list()`, an analysis whose time grows with `samples`."""
    method = {"type": "monte_carlo", "samples": samples}
    return {"type": "spread", "seeds": [f"n{node}" for node in range(20)], "method": method}


ENDLESS = simulation(100_000_000)


def await_job(service, job, condition):
    """The job, once it meets the condition."""

    def met():
        now = service.get(f"/v1/jobs/{job['id']}")
        return condition(now) and now

    return eventually(met, 120)


def under_way(service, job, attempt=1):
    return await_job(service, job, lambda now: now["attempts"] == attempt and now["progress"] > 0)


def problem(reply, status):
    """The problem that the reply must be."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert body["status"] == status
    assert body["detail"].endswith((".", "?"))
    return body
