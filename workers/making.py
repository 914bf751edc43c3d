"""The work of a graph: follow its recipe, and store the result."""

from collections.abc import Callable

from pydantic import TypeAdapter

from app.graph.imported import ImportReport
from app.graph.model import Graph
from app.graph.reading import read_graph
from app.graph.summary import summarise
from app.settings import Settings
from app.store import graphs, loose
from app.store.leases import Lease
from app.store.recipes import EDGES, NODES, GraphFacts, Recipe, UploadRecipe
from app.store.store import Store

_RECIPE: TypeAdapter[Recipe] = TypeAdapter(Recipe)


def make_graph(
    store: Store, settings: Settings, lease: Lease, report: Callable[[float], None]
) -> None:
    recipe = _RECIPE.validate_python(lease.record.recipe)
    graph, import_report = _follow(recipe, store, settings, lease.record.id)
    report(0.8)
    facts = GraphFacts(
        directed=graph.directed,
        node_count=graph.node_count,
        edge_count=graph.edge_count,
        summary=summarise(graph),
        import_report=import_report,
    )
    graphs.complete(store, lease, graph, facts)


def _follow(
    recipe: Recipe, store: Store, settings: Settings, graph_id: str
) -> tuple[Graph, ImportReport | None]:
    match recipe:
        case UploadRecipe():
            with store.blobs.local(loose.upload_folder(graph_id)) as upload:
                nodes = upload / NODES if (upload / NODES).exists() else None
                imported = read_graph(upload / EDGES, nodes, recipe.options, settings)
            return imported.graph, imported.report
