"""What a user can say about a file. Whatever is left out is told from the content."""

import codecs
from typing import Annotated, Literal

from pydantic import Field, StringConstraints, field_validator

from app.spec import Spec

FormatName = Literal[
    "edge_list",
    "csv",
    "xlsx",
    "parquet",
    "matrix_market",
    "graphml",
    "gexf",
    "gml",
    "pajek",
    "node_link",
]
RepeatedEdges = Literal["sum", "max", "first", "error"]
DecimalMark = Literal["point", "comma"]
_Name = Annotated[str, StringConstraints(min_length=1, max_length=500, pattern=r"^[^\x00]*$")]

NONE = "none"
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "whitespace": " "}

_NOT_CHARACTER_SETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7"}


class ReadOptions(Spec):
    """How to read a graph's file. Whatever is left out is told from the content."""

    format: FormatName | None = Field(None, description="The file's format.")
    directed: bool | None = Field(
        None, description="Whether edges run one way. By default as the file says, or else true."
    )
    reverse: bool = Field(
        False, description="Turn every edge round. Lists of who follows whom want this."
    )
    source_column: _Name | None = Field(
        None, description="The column of the node that influences: its name, or position from 1."
    )
    target_column: _Name | None = Field(
        None, description="The column of the node that is influenced: its name or position."
    )
    weight_column: _Name | None = Field(
        None, description="The column or edge attribute that holds weights, or `none`."
    )
    label_column: _Name | None = Field(
        None, description="The column or edge attribute that holds edge labels, or `none`."
    )
    header: bool | None = Field(
        None, description="Whether the table begins with column names or an `n m` line."
    )
    delimiter: str | None = Field(
        None,
        description="One character, or `comma`, `semicolon`, `tab`, `pipe` or `whitespace`.",
    )
    encoding: _Name | None = Field(
        None, description="The text's encoding, such as `utf-8`, `cp1251` or `shift_jis`."
    )
    repeated_edges: RepeatedEdges = Field(
        "sum", description="The weight that repeats of an edge merge into; `error` refuses them."
    )
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark of numbers. The other mark then groups thousands."
    )
    comments: bool | None = Field(
        None, description="Whether lines that begin with `#` or `%` are comments, not rows."
    )
    member: _Name | None = Field(None, description="The file of an archive that holds the edges.")
    sheet: _Name | None = Field(None, description="The sheet of a workbook that holds the edges.")
    id_attribute: _Name | None = Field(
        None,
        description="In GraphML, GEXF, GML, Pajek or JSON, the node attribute that names the "
        "nodes; `id` keeps the file's own ids.",
    )

    @field_validator("delimiter")
    @classmethod
    def _name_delimiter(cls, given: str | None) -> str | None:
        if given is None or given in DELIMITERS:
            return given
        names = {mark: name for name, mark in DELIMITERS.items()}
        names |= {"\\t": "tab", "space": "whitespace"}
        if given in names:
            return names[given]
        if len(given) != 1 or not given.isascii() or given.isalnum() or given in '"\r\n\0':
            raise ValueError(f"give one punctuation mark, or one of {', '.join(DELIMITERS)}")
        return given

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, given: str | None) -> str | None:
        if given is not None and not is_character_set(given):
            raise ValueError("give a known text encoding, such as utf-8, utf-16 or cp1252")
        return given


def is_character_set(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return codecs.lookup(name).name not in _NOT_CHARACTER_SETS


NO_OPTIONS = ReadOptions()
