"""A decorator for kernels that only borrow their arrays: they allocate none, and return none.

numba counts a reference, atomically, for every array of a tuple that a helper is handed. That
costs many times what a link does, so these kernels and their helpers are compiled without.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from app.jit import kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


def borrowing_kernel(function: _Function) -> _Function:
    dispatcher = kernel(function)
    cast(Any, dispatcher).targetoptions["_nrt"] = False
    return dispatcher
