"""Where compiled kernels are kept.

numba's own cache goes stale when a callee in another file changes. Here each module's kernels live
in a directory named after its source and that of all the modules it imports. Neither where they
are installed nor when counts, so a new checkout or install of the same code compiles nothing.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self

import platformdirs

CACHE_DIRECTORY = Path(
    os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("cascadence") / "kernels"
)

_ROOT = Path(__file__).parents[1]
_OWN_IMPORT = re.compile(rb"^from ((?:app|workers)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


class Locator:
    """numba's cache locator interface. It writes nothing until there is a kernel to save."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file, self._line = source, function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> Self:
        return cls(function, source)

    def get_cache_path(self) -> str:
        target = os.environ.get("NUMBA_CPU_NAME", "host")
        return str(CACHE_DIRECTORY / f"{self.get_source_stamp()}-{target}")

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return source_fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)


@cache
def source_fingerprint(source: Path) -> str:
    """A hash of a module and of every module of ours that it imports, however indirectly."""
    found, pending = {source}, [source]
    while pending:
        fresh = _read_module(pending.pop())[1] - found
        found |= fresh
        pending.extend(fresh)
    digests = sorted(_read_module(path)[0] for path in found)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def _read_module(source: Path) -> tuple[bytes, frozenset[Path]]:
    text = source.read_bytes()
    candidates = set()
    for module, names in _OWN_IMPORT.findall(text):
        path = _ROOT.joinpath(*module.decode().split("."))
        candidates.add(path.with_suffix(".py"))
        candidates.update(path / f"{name.decode()}.py" for name in re.findall(rb"\w+", names))
    # Cached code names its modules, and cannot be loaded once one of them has moved.
    name = os.fsencode(os.path.relpath(source, _ROOT))
    digest = hashlib.sha256(name + b"\0" + text).digest()
    return digest, frozenset(path for path in candidates if path.is_file())
