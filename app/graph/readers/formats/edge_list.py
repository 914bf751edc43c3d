"""Text with a row in each line: what a file is taken for when no other format recognises it."""

from contextlib import ExitStack

from app.errors import InvalidInputError
from app.graph.readers.context import Context
from app.graph.readers.documents.markup import is_xml
from app.graph.readers.files.source import Source
from app.graph.readers.tables import dictionary_list
from app.graph.readers.tables.delimited import DelimitedGrid
from app.graph.readers.tables.grid import Grid


def recognises(source: Source) -> bool:
    """It has no mark of its own."""
    return False


def open_grid(source: Source, context: Context, stack: ExitStack) -> Grid:
    if context.options.format is None and is_xml(source):
        raise InvalidInputError("The file is XML of another kind; send GraphML or GEXF.")
    if dictionary_list.recognises(source):
        return dictionary_list.DictionaryGrid(source, context)
    return DelimitedGrid(source, context)
