"""Node-link JSON, as NetworkX and D3 write it. One node or edge is decoded at a time."""

import json
import re
from typing import Any

from app.errors import InvalidInputError
from app.graph.readers.context import listed
from app.graph.readers.documents.document import Document
from app.graph.readers.documents.json_stream import JsonStream
from app.graph.readers.draft import Draft
from app.graph.readers.files.source import Source
from app.graph.readers.files.text import glimpse

_OPENING = re.compile(r'(\s*//.*\n)*+\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\}\s*$)')


def recognises(source: Source) -> bool:
    return bool(_OPENING.match(glimpse(source)))


def read(source: Source, draft: Draft) -> None:
    stream, document = JsonStream(source, draft.context), Document(draft)
    keys: list[str] = []
    by_position = False
    for key in ["edges"] if stream.peek() == "[" else stream.keys():
        if key in ("nodes", "links", "edges", "directed") and key in keys:
            raise InvalidInputError(f"The JSON has a second `{key}`; keep one.")
        keys = [*keys[:100], key]
        if key == "nodes":
            by_position = _read_nodes(stream, document)
        elif key in ("links", "edges"):
            _read_edges(stream, document)
        elif key == "directed":
            draft.directed = stream.value()
            if not isinstance(draft.directed, bool):
                raise InvalidInputError(f"`directed` in line {stream.line} must be true or false.")
        else:
            stream.skip()
    if stream.peek():
        raise stream.broken("more follows the graph")
    if ("links" in keys) == ("edges" in keys):
        raise InvalidInputError(
            f"The JSON has the keys {listed(keys)}; it needs either `links` or `edges`, a list of "
            "objects with `source` and `target`, as `networkx.node_link_data` writes it."
        )
    document.finish("name" if by_position else None, ids_are_arbitrary=True)


def _read_nodes(stream: JsonStream, document: Document) -> bool:
    """Returns whether the nodes have no ids, so that edges name them by position."""
    by_position = False
    for position, (line, node) in enumerate(stream.objects()):
        by_position = by_position if position else "id" not in node
        name = str(position) if by_position else _text(node.pop("id", None))
        document.textual.update(key for key, value in node.items() if type(value) is str)
        document.add_node(name, _scalars(node), line)
    return by_position


def _read_edges(stream: JsonStream, document: Document) -> None:
    options = document.draft.context.options
    for line, edge in stream.objects():
        usual = ("from", "to") if "from" in edge and "source" not in edge else ("source", "target")
        source = _text(edge.pop(options.source_column or usual[0], None))
        target = _text(edge.pop(options.target_column or usual[1], None))
        document.add_edge(source, target, _scalars(edge), line)


def _scalars(record: dict[str, Any]) -> dict[str, str]:
    return {key: text for key, value in record.items() if key and (text := _text(value))}


def _text(value: Any) -> str | None:
    if isinstance(value, list):  # NetworkX's tuples
        return f"({', '.join(str(_text(part)) for part in value)})"
    if isinstance(value, dict):  # D3 puts the nodes themselves into the links
        return _text(value.get("id"))
    return json.dumps(value) if isinstance(value, bool) else value and str(value)
