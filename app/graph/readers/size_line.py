"""Tells an `n m` first line, which counts the nodes and edges, from a first edge."""

import re
from typing import NamedTuple

import pyarrow as pa

from app.errors import InvalidInputError
from app.graph.readers.draft import Draft
from app.graph.readers.grid import Row

_COUNT = re.compile("0|[1-9][0-9]{0,17}")
_TOO_MANY_FOR_CHANCE = 20
_MISCOUNT_ALLOWED = 0.02


class SizeLine(NamedTuple):
    row: Row
    nodes: int
    edges: int


def possible_size_line(sample: list[Row]) -> SizeLine | None:
    """`n m`, or `n n m` as a matrix has it."""
    cells = sample[0].cells if len(sample) > 1 else []
    square = len(cells) == 3 and cells[0] == cells[1]
    if (len(cells) == 2 or square) and all(map(_COUNT.fullmatch, cells)):
        return SizeLine(sample[0], int(cells[0]), int(cells[-1]))
    return None


def apply_size_line(size: SizeLine, narrower: bool, draft: Draft) -> bool:
    """Judge the line by the edges below it, and declare its nodes if it counts them.

    `narrower` says that it has another width than those edges.
    """
    context, rows = draft.context, draft.edge_count
    names = draft.numbering().names
    span = _numeric_span(names)
    within = span is not None and span[1] - min(span[0], 1) < size.nodes
    tight = size.nodes == len(names) or (
        span and within and size.nodes - span[1] <= 1 - min(span[0], 1)
    )
    exact = rows == size.edges or (rows == 2 * size.edges and size.edges > size.nodes + 1)
    close = abs(rows - size.edges) <= _MISCOUNT_ALLOWED * rows and size.edges > size.nodes + 1
    shown = f"Line {size.row.line} ({' '.join(size.row.cells)})"
    if not context.options.header:
        if not (within or tight):
            return False
        convincing = narrower or rows >= _TOO_MANY_FOR_CHANCE
        if not ((exact and ((tight and within) or convincing)) or close):
            beyond_ids = size.edges > max(2 * size.nodes, span[1] if span else 0) + 10
            if (exact and within) or (tight and narrower) or (within and beyond_ids):
                raise InvalidInputError(
                    f"{shown} may count the nodes and edges, or be an edge; {rows:,} rows follow "
                    f"on {len(names):,} nodes. Check that the file is not truncated, then set "
                    "`header=true` for counts or `header=false` for an edge.",
                    field="header",
                )
            return False
        miscount = "" if exact else f", though {rows:,} rows follow"
        context.note(
            f"{shown} was read as the counts of nodes and edges{miscount}; set `header=false` "
            "if it is an edge."
        )
    context.resolved["header"] = True
    if span and within and size.nodes > len(names):
        first = min(span[0], 1)
        draft.declare_numbered(first, size.nodes)
        context.note(
            f"{shown} counts more nodes than the edges use, so the nodes are {first} to "
            f"{first + size.nodes - 1}; remove the line to leave the others out."
        )
    return True


def _numeric_span(names: pa.LargeStringArray) -> tuple[int, int] | None:
    """The lowest and highest id, if all are whole numbers. They come in that order."""
    ends = [names[0].as_py(), names[-1].as_py()] if len(names) else [""]
    return (int(ends[0]), int(ends[1])) if all(map(_COUNT.fullmatch, ends)) else None
