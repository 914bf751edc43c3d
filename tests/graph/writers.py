"""Writes files the ways that other programs do."""

import csv
import io
import json
import tarfile
import warnings
import zipfile

import networkx
import openpyxl
import pyarrow as pa
import pyarrow.parquet


def delimited(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **({"lineterminator": "\n"} | dialect)).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def parquet(rows=None, **columns):
    if rows:
        columns = dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))
    file = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({k: pa.array(v) for k, v in columns.items()}), file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def _by(write, **options):
    def written(graph):
        file = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):
            write(graph, file, **options)
        return file.getvalue()

    return written


def _rows(graph):
    kind = "Directed" if graph.is_directed() else "Undirected"
    edges = [(*edge, kind) for edge in graph.edges(data="weight")]
    return [("Source", "Target", "Weight", "Type"), *edges]


# Each takes a NetworkX graph.
DOCUMENTS = {
    "graphml": _by(networkx.write_graphml_xml),
    "gexf": _by(networkx.write_gexf),
    "gml": _by(networkx.write_gml),
    "node_link": lambda graph: json.dumps(networkx.node_link_data(graph, edges="links")).encode(),
}
WRITERS = DOCUMENTS | {
    "pajek": _by(networkx.write_pajek),
    "csv": lambda graph: delimited(_rows(graph)).encode(),
    "xlsx": lambda graph: workbook(Sheet=_rows(graph)),
    "parquet": lambda graph: parquet(_rows(graph)),
    "edge_list": _by(networkx.write_edgelist, delimiter="\t"),
}
