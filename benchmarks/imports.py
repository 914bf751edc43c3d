"""Time and memory of an import, from the start of the upload to a ready graph."""

import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import networkit
import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks.harness import best_seconds, memory_of, option_parser, print_table
from tests.support.service import embedded

EDGES = 10_000_000
EDGES_A_NODE = 10
_PIECE = 2**20


class Figures(NamedTuple):
    seconds: float
    peak_bytes: int


def write_edges(path: Path, edges: int, prefix: str = "", weighted: bool = False) -> Path:
    """Uniformly random edges in no order, which leaves the caches nothing to find."""
    random = np.random.default_rng(1)
    layout = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    with path.open("wb") as output:
        for start in range(0, edges, _PIECE):
            count = min(_PIECE, edges - start)
            ends = random.integers(edges // EDGES_A_NODE, size=(2, count))
            ids = [pa.array(end).cast(pa.string()) for end in ends]
            columns = [pc.binary_join_element_wise(prefix, end, "") for end in ids]
            columns += [pa.array(random.random(count).round(3))] if weighted else []
            pyarrow.csv.write_csv(pa.table(columns, list("abc")[: len(columns)]), output, layout)
    return path


@contextmanager
def _peak_growth(processes: list[psutil.Process]) -> Iterator[list[int]]:
    """How far each process's resident memory rose. Linux only."""
    idle, growth = [memory_of(process.pid, "VmRSS") for process in processes], []
    for process in processes:
        Path(f"/proc/{process.pid}/clear_refs").write_text("5")  # resets the peak
    yield growth
    growth += [
        memory_of(process.pid, "VmHWM") - was for process, was in zip(processes, idle, strict=True)
    ]


def upload(path: Path, repeats: int, **options: object) -> Figures:
    """The best time, and the first upload's memory in the API and its workers together."""
    with embedded() as service:
        # Both kinds of id, a repeat and both directions, to load the kernels in every worker.
        for directed in (True, False) * len(service.worker_processes()):
            service.upload(b"1 a\n1 a\na b\nb c\n", directed=directed)
        processes = [psutil.Process(service.server.popen.pid), *service.worker_processes()]
        runs = []
        for _ in range(repeats):
            with _peak_growth(processes) as growth, path.open("rb") as file:
                started = time.perf_counter()
                graph = service.upload(iter(lambda: file.read(_PIECE), b""), **options)
                seconds = time.perf_counter() - started
            runs.append(Figures(seconds, sum(growth)))
            service.client.delete(f"/v1/graphs/{graph['id']}")
    return Figures(min(run.seconds for run in runs), runs[0].peak_bytes)


def networkit_seconds(path: Path) -> float:
    reader = networkit.graphio.EdgeListReader(" ", 0, directed=True)
    return best_seconds(lambda: reader.read(str(path)), repeats=1)


def rows(folder: Path, large: bool) -> Iterator[list[object]]:
    path = write_edges(folder / "edges.txt", EDGES)
    peer, base = networkit_seconds(path), upload(path, 3)

    def row(case: str, edges: int, figures: Figures) -> list[object]:
        ratios = figures.seconds / base.seconds, figures.peak_bytes / base.peak_bytes
        return [case, edges, figures.seconds, figures.peak_bytes / edges, *ratios]

    yield [*row("numbers", EDGES, base), base.seconds / peer]
    yield ["numbers, NetworKit's reader alone", EDGES, peer, None, peer / base.seconds, None, 1.0]
    yield [*row("names", EDGES, upload(write_edges(path, EDGES, "user_"), 3)), None]
    weighted = upload(write_edges(path, EDGES, weighted=True), 1, directed=False)
    yield [*row("numbers, weighted, undirected", EDGES, weighted), None]
    if large:
        yield [*row("numbers", 10 * EDGES, upload(write_edges(path, 10 * EDGES), 1)), None]


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--large", action="store_true", help="also 100M edges; needs 5 GB of disk")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the server is stopped too
    header = ["Ids", "Edges", "Seconds", "Peak bytes an edge"]
    header += ["Time / first row", "Memory / first row", "Time / NetworKit"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Import, from upload to ready", header, rows(Path(folder), options.large))


if __name__ == "__main__":
    main()
