"""Compiling every kernel ahead of any job, once for each version of the code and machine."""

import hashlib
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from llvmlite import binding

from app.errors import CascadenceError
from app.jit import CACHE_DIRECTORY

# Each has a `warm_up()` that reaches all its kernels.
WARM_UP_MODULES = ("app.graph.warm_up",)


def kernels_are_compiled() -> bool:
    return _receipt().exists()


def compile_kernels() -> None:
    """In processes of their own: numba compiles on one core, and a forking worker must not have
    started threads.
    """
    receipt = _receipt()
    compilers = [
        subprocess.Popen([sys.executable, "-P", "-c", f"import {name}; {name}.warm_up()"])
        for name in WARM_UP_MODULES
    ]
    try:
        if any(compiler.wait() for compiler in compilers):
            raise CascadenceError(
                f"The kernels did not compile. If {CACHE_DIRECTORY} is not writable, set "
                "NUMBA_CACHE_DIR to a directory that is."
            )
    finally:
        for compiler in compilers:
            compiler.kill()
            compiler.wait()
    receipt.parent.mkdir(parents=True, exist_ok=True)
    receipt.touch()


def _receipt() -> Path:
    """Named after everything that makes numba compile again, the sources' times included."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    stamps = [(str(source), source.stat().st_mtime_ns) for source in sources]
    machine = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    identity = repr((stamps, machine, sys.version, version("numba")))
    return CACHE_DIRECTORY / f"compiled-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
