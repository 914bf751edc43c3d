"""The work of a graph: follow its recipe, and store the result."""

from collections.abc import Callable

from pydantic import TypeAdapter

from app.analytics.learning.learn import LearnedGraph
from app.graph.imported import ImportedGraph
from app.graph.reading import read_graph
from app.graph.summary import summarise
from app.settings import Settings
from app.store import graphs, loose
from app.store.leases import Lease
from app.store.recipes import (
    EDGES,
    NODES,
    GeneratedRecipe,
    GraphFacts,
    LearningRecipe,
    Recipe,
    UploadRecipe,
)
from app.store.records import Record
from app.store.store import Store
from workers.learning import learn_graph

_RECIPE: TypeAdapter[Recipe] = TypeAdapter(Recipe)


def make_graph(
    store: Store, settings: Settings, lease: Lease, report: Callable[[float], None]
) -> None:
    recipe = _RECIPE.validate_python(lease.record.recipe)
    made = _follow(recipe, store, settings, lease.record, report)
    graph = made.graph
    report(0.8)
    facts = GraphFacts(
        directed=graph.directed,
        node_count=graph.node_count,
        edge_count=graph.edge_count,
        summary=summarise(graph),
        import_report=made.report,
        learning_report=made.learning_report if isinstance(made, LearnedGraph) else None,
    )
    graphs.complete(store, lease, graph, facts)


def _follow(
    recipe: Recipe,
    store: Store,
    settings: Settings,
    record: Record,
    report: Callable[[float], None],
) -> ImportedGraph | LearnedGraph:
    match recipe:
        case UploadRecipe():
            with store.blobs.local(loose.upload_folder(record.id)) as upload:
                nodes = upload / NODES if (upload / NODES).exists() else None
                return read_graph(upload / EDGES, nodes, recipe.options, settings)
        case GeneratedRecipe():
            return recipe.generator.generate(recipe.random_seed)
        case LearningRecipe():
            return learn_graph(recipe, store, settings, record, report)
