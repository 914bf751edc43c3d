"""Shorthands for diffusion requests."""

from tests.support.analyses import analyse

CASCADE = "p(V): 0.5 * W * X <- edge(U, V): W, p(U): X."


def measure_of(program, **options):
    """`program` is a built-in's spec, or the text of rules."""
    program = {"type": "rules", "text": program} if isinstance(program, str) else program
    return {"type": "diffusion", "program": program, **options}


def diffuse(graph, program, random_seed=1, threads=2, **options):
    analysis = {"type": "centrality", "measure": measure_of(program, **options)}
    return analyse(graph, analysis, random_seed, threads)


def in_node_order(graph, finished):
    return [finished.scores[name] for name in graph.names.to_pylist()]
