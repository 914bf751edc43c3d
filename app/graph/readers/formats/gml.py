"""GML: nested lists of keys and values. A graph is undirected unless it says `directed 1`."""

import html.entities
import re
from collections.abc import Iterator

from app.errors import InvalidInputError, quoted
from app.graph.readers.context import Context
from app.graph.readers.documents.document import Document, is_directed
from app.graph.readers.draft import Draft
from app.graph.readers.files.source import Source
from app.graph.readers.files.text import glimpse, text_pieces

_OPENING = re.compile(r'(?:^|["\d] )[ \t]*+graph\s*\[\s*(?:#|\]|\w+\s)', re.MULTILINE)
_TOKEN = re.compile(r'\n|"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#x([0-9a-fA-F]{1,6})|\w+);")


def recognises(source: Source) -> bool:
    return bool(_OPENING.search(glimpse(source)))


def read(source: Source, draft: Draft) -> None:
    document = Document(draft)
    path: list[str] = []
    values: dict[str, str] = {}
    opened = 0
    for line, key, value in _entries(source, draft.context):
        if value == "[":
            path.append(key)
            if len(path) == 2:
                values, opened = {}, line
            elif path == ["graph"]:
                if draft.directed is not None:
                    raise InvalidInputError(f"A second graph begins in line {line}; send one.")
                draft.directed = False
        elif value == "]":
            if path == ["graph", "node"]:
                document.add_node(values.pop("id", None), values, opened)
            elif path == ["graph", "edge"]:
                ends = values.pop("source", None), values.pop("target", None)
                document.add_edge(*ends, values, opened)
            path.pop()
        elif len(path) == 2:
            if key in values and key in ("id", "source", "target", "weight"):
                raise InvalidInputError(f"Line {line} gives a second `{key}`; keep one.")
            values[key] = _unquoted(value)
            draft.context.limits.enforce("max_columns", len(values), "The number of attributes")
            if value[0] == '"' and path[1] == "node":
                document.textual.add(key)
        elif path == ["graph"] and key == "directed":
            draft.directed = is_directed(_unquoted(value), line)
    document.finish("label", ids_are_arbitrary=True)


def _entries(source: Source, context: Context) -> Iterator[tuple[int, str, str]]:
    """Line, key and value. A list is the value "[", its entries, and the value "]"."""
    key, depth, line = "", 0, 1
    for line, token in _tokens(source, context):
        if key and token != "]":
            if token == "[":
                depth += 1
                if depth > context.limits.max_nesting:
                    context.limits.enforce("max_nesting", depth, f"The nesting in line {line}")
            yield line, key, token
            key = ""
        elif token == "]" and depth and not key:
            depth -= 1
            yield line, "", token
        elif _KEY.fullmatch(token):
            key = token
        else:
            raise InvalidInputError(
                f"Line {line} has {quoted(token)} where GML wants a {'value' if key else 'key'}; "
                "mend it there, and put quotes round text."
            )
    if key or depth:
        raise InvalidInputError(
            f"The GML is truncated: it ends in line {line} inside a list. Export it again."
        )


def _tokens(source: Source, context: Context) -> Iterator[tuple[int, str]]:
    line, rest = 1, ""
    for piece in text_pieces(source, context):
        text = rest + piece.text.decode()
        tokens = _TOKEN.findall(text)
        # The cut between pieces may have gone through the last token.
        rest = tokens.pop() if tokens and text.endswith(tokens[-1]) else ""
        for token in tokens:
            if token != "\n" and token[0] != "#":
                yield line, token
            line += token.count("\n")
        context.limits.enforce("max_line_bytes", len(rest), f"The length of a value in line {line}")
    if rest.count('"') == 1 and rest[0] == '"':
        raise InvalidInputError(
            f"The quotation mark in line {line} is never closed, so the GML is truncated or "
            "broken; export it again."
        )
    if rest.strip() and rest[0] != "#":
        yield line, rest


def _unquoted(value: str) -> str:
    return _ENTITY.sub(_character, value[1:-1]) if value[0] == '"' else value


def _character(entity: re.Match[str]) -> str:
    if not (entity[1] or entity[2]):
        return html.entities.html5.get(entity[0][1:], entity[0])
    code = int(entity[1]) if entity[1] else int(entity[2], 16)
    return chr(code) if code <= 0x10FFFF else entity[0]
