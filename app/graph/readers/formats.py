"""The formats. To add one, write its module and list it here."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from app.errors import InvalidInputError
from app.graph.readers import (
    dictionary_list,
    gexf,
    gml,
    graphml,
    matrix_market,
    node_link,
    pajek,
    parquet,
    workbook,
)
from app.graph.readers.context import Context
from app.graph.readers.delimited import DelimitedGrid
from app.graph.readers.draft import Draft
from app.graph.readers.grid import Grid
from app.graph.readers.markup import is_xml
from app.graph.readers.options import FormatName
from app.graph.readers.source import Source


class TableFormat(NamedTuple):
    """Holds rows, which may be edges, nodes or anything else."""

    recognises: Callable[[Source], object]
    open: Callable[[Source, Context, ExitStack], Grid]


class GraphFormat(NamedTuple):
    """Describes a whole graph."""

    recognises: Callable[[Source], object]
    read: Callable[[Source, Draft], None]


def _open_text(source: Source, context: Context, _: ExitStack) -> Grid:
    if context.options.format is None and is_xml(source):
        raise InvalidInputError("The file is XML of another kind; send GraphML or GEXF.")
    if dictionary_list.recognises(source):
        return dictionary_list.DictionaryGrid(source, context)
    return DelimitedGrid(source, context)


_TEXT = TableFormat(lambda _: True, _open_text)

# The first that recognises a file reads it.
FORMATS: dict[FormatName, TableFormat | GraphFormat] = {
    "xlsx": TableFormat(workbook.recognises, workbook.open_sheet),
    "parquet": TableFormat(parquet.recognises, parquet.ParquetGrid),
    "matrix_market": GraphFormat(matrix_market.recognises, matrix_market.read),
    "graphml": GraphFormat(graphml.recognises, graphml.read),
    "gexf": GraphFormat(gexf.recognises, gexf.read),
    "node_link": GraphFormat(node_link.recognises, node_link.read),
    "pajek": GraphFormat(pajek.recognises, pajek.read),
    "gml": GraphFormat(gml.recognises, gml.read),
    "edge_list": _TEXT,
    "csv": _TEXT,
}


def format_of(source: Source, context: Context) -> tuple[str, TableFormat | GraphFormat]:
    name = context.options.format or next(
        name for name, candidate in FORMATS.items() if candidate.recognises(source)
    )
    return name, FORMATS[name]


@contextmanager
def open_grid(source: Source, context: Context) -> Iterator[Grid]:
    """The cells of a table in any format. `table.find_table` goes on from here."""
    name, found = format_of(source, context)
    if not isinstance(found, TableFormat):
        raise InvalidInputError(f"The file is {name}, not a table; send CSV, xlsx or Parquet.")
    with ExitStack() as stack:
        yield found.open(source, context, stack)
