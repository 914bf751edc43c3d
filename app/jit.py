"""The decorators of every numba kernel: serial, free of the GIL, and cached on disk.

numba's own cache goes stale when a callee in another file changes. Here each module's cache lives
in a directory named after its source and that of all the modules it imports.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[1]
_OWN_IMPORT = re.compile(rb"^from ((?:app|workers)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)

CACHE_DIRECTORY = Path(
    os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("cascadence") / "kernels"
)

# Casts for kernels. An unsigned index spares numba's test for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python or another kernel calls."""
    # numba reads this setting once for each function, as it is decorated.
    previous = numba.config.CACHE_DIR
    source = Path(function.__code__.co_filename)
    numba.config.CACHE_DIR = str(CACHE_DIRECTORY / source_fingerprint(source))
    try:
        dispatcher = numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = previous
    # Left alone, numba compiles a callee anew for each constant that a kernel passes it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: resolve(
        tuple(map(numba.types.unliteral, types)), named
    )
    return cast(_Function, dispatcher)


def inline(function: _Function) -> _Function:
    """Compile a small helper into each kernel that calls it. To Python it stays plain Python."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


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
    return hashlib.sha256(text).digest(), frozenset(path for path in candidates if path.is_file())
