"""Decorators for kernels that only borrow their arrays: they allocate none, and return none.

numba counts a reference, atomically, for every array of a tuple that a helper is handed. That
costs many times what a link does, so these are compiled without reference counts.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from app.jit import inline, kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


def borrowing_kernel(function: _Function) -> _Function:
    return _with_options(kernel(function), _nrt=False, no_cfunc_wrapper=True)


def borrowing_inline(function: _Function) -> _Function:
    """Python cannot call it: wrappers that unpack such tuples take long to compile."""
    options = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return _with_options(inline(function), **options)


def _with_options(dispatcher: _Function, **options: bool) -> _Function:
    cast(Any, dispatcher).targetoptions.update(options)
    return dispatcher
