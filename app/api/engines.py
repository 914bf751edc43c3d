"""Which analyses each engine offers, roughly what they take there, and how `auto` chooses."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from app.analytics.base import Analysis, Cost
from app.errors import InvalidInputError
from app.graph.model import Graph
from app.settings import PREFIX, Settings
from app.store.clusters import ClusterFacts

Engine = Literal["local", "spark", "spark_partitioned"]
EngineChoice = Literal["auto", Engine]

# For each field that picks a way of working, what `spark_partitioned` offers. It refuses any other
# choice, and any other such field. `local` and `spark` offer everything.
PARTITIONED_OFFERS = {
    "type": ("centrality", "forecast", "seeds", "spread"),
    "measure": (
        "degree",
        "pagerank",
        "shapley_degree",
        "shapley_threshold",
        "shapley_cutoff",
        "shapley_closeness",
        "shapley_weighted_threshold",
        "influence",
        "edge_sampling",
    ),
    "dynamics": (
        "message_passing",
        "independent_cascade",
        "linear_friendship",
        "complex_contagion",
        "general",
    ),
    "model": ("independent_cascade", "linear_threshold"),
    "probability": ("weighted_cascade", "uniform", "weight", "trivalency", "random"),
    "threshold": ("fraction", "random"),
    "spread.method": ("monte_carlo", "adaptive", "infest"),
    "seeds.method": ("certified", "centrality"),
}

_SPARK_SLOWDOWN = 1.1
_ASSUMED_START_SECONDS = 30
_ASSUMED_MACHINES = 2

# What a search of partitions holds at once, in pairs of a sample and a node.
SEARCH_PAIRS = 2**22
_SEARCH_ROUNDS = 10
_SWEEPS_TO_SETTLE = 30


class Need(NamedTuple):
    """Of the process that needs most."""

    engine: Engine
    seconds: float
    memory_bytes: int
    cheaper: str | None


def imports_in_partitions(asked: bool | None, upload: Path, settings: Settings) -> bool:
    if asked is not None:
        return asked
    return bool(settings.spark_master) and upload.stat().st_size > settings.partition_above_bytes


def partitioned_refusal(analysis: Analysis) -> InvalidInputError | None:
    for field, kind, chosen in choices_in(analysis.model_dump()):
        if chosen not in (offered := PARTITIONED_OFFERS.get(kind, ())):
            instead = "".join(f"`{name}`, " for name in offered) + "or " * bool(offered)
            return InvalidInputError(
                f"The engine `spark_partitioned` does not offer `{chosen}`; use {instead}another "
                "engine on a graph that is stored whole.",
                field=field,
            )
    return None


def choices_in(spec: dict[str, Any], path: str = "") -> Iterator[tuple[str, str, str]]:
    """Each choice's field, its key in `PARTITIONED_OFFERS`, and what was chosen."""
    if not path:
        yield "type", "type", spec["type"]
    for name, value in spec.items():
        if isinstance(value, dict):
            # A node attribute is only a list of numbers, which every process holds.
            if value.get("type") not in (None, "attribute"):
                kind = f"{spec.get('type')}.method" if name == "method" else name
                yield f"{path}{name}", kind, value["type"]
            yield from choices_in(value, f"{path}{name}.")


def assumed_cluster(settings: Settings) -> ClusterFacts:
    """Until a worker has measured it."""
    machines = _ASSUMED_MACHINES if settings.spark_master else 1
    return ClusterFacts(machines * settings.threads, _ASSUMED_START_SECONDS)


def local_need(cost: Cost, settings: Settings) -> Need:
    memory = int(cost.shared_bytes + cost.bytes_per_thread * settings.threads)
    return Need("local", cost.core_seconds / settings.threads, memory, cost.cheaper)


def spark_need(cost: Cost, cluster: ClusterFacts) -> Need:
    seconds = cluster.start_seconds + _SPARK_SLOWDOWN * cost.core_seconds / cluster.cores
    return Need("spark", seconds, int(cost.shared_bytes + cost.bytes_per_thread), cost.cheaper)


def partitioned_need(graph: Graph, analysis: Analysis, cluster: ClusterFacts) -> Need:
    """From the graph's size alone, since its arcs may be out of reach."""
    passes, pairs = _partitioned_work(graph, analysis.model_dump())
    passes += _SEARCH_ROUNDS * math.ceil(pairs / SEARCH_PAIRS)
    core_seconds = passes * 2e-8 * (graph.arc_count + graph.node_count) + 3e-7 * pairs
    return Need(
        "spark_partitioned",
        cluster.start_seconds + core_seconds / cluster.cores,
        int(120 * graph.node_count + 64 * min(pairs, SEARCH_PAIRS)),
        "ask for fewer `samples`, or a lower `cutoff`" if pairs else None,
    )


def _partitioned_work(graph: Graph, analysis: dict[str, Any]) -> tuple[float, float]:
    """Sweeps over all arcs, and the nodes that searches reach."""
    nodes, fan_out = graph.node_count, 1 + graph.arc_count / graph.node_count
    way = analysis.get("method") or analysis.get("measure") or analysis["dynamics"]
    way = way.get("measure", way)
    samples = way.get("samples") or 10_000
    if analysis["type"] == "forecast":
        return 3 * (analysis["steps"] or _SWEEPS_TO_SETTLE), 0
    if analysis["type"] == "spread":
        return 0, samples * min(nodes, len(analysis["seeds"]) * fan_out)
    match way["type"]:
        case "shapley_cutoff" | "shapley_closeness":
            hops = math.inf if way["cutoff"] is None else way["cutoff"]
            if way["distance"] != "hops" and way["cutoff"] is not None:
                hops = 2
            return 0, nodes * min(nodes, fan_out ** min(hops, 30))
        case "influence":
            return 0, samples * nodes * fan_out
        case "certified":
            return 0, 10 * nodes * fan_out
        case "edge_sampling":
            return samples, 0
    return (_SWEEPS_TO_SETTLE if way["type"] == "pagerank" else 1), 0


def choose(
    local: Need, spark: Need, partitioned: Need | None, settings: Settings
) -> tuple[Need, str]:
    """What `auto` takes for a graph that is stored whole, and why."""
    if settings.spark_master is None:
        return local, f"No Spark master is set ({PREFIX}SPARK_MASTER)."
    most = settings.max_job_memory_bytes
    if local.memory_bytes > most:
        for need in (spark, partitioned):
            if need and need.memory_bytes <= most:
                return need, "The job needs more memory than one worker may use."
        return local, "The job needs too much memory on every engine that offers it."
    return min(local, spark, key=lambda need: need.seconds), (
        f"It would take about {duration(local.seconds)} on one worker, and about "
        f"{duration(spark.seconds)} on Spark, its start-up included."
    )


def duration(seconds: float) -> str:
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.3g} s"
