"""Asking for memory ahead of its use. A search on a large graph mostly waits for its rows."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from app.arrays import Integers, Nodes
from app.jit import inline

_ROWS_AHEAD = 16


def _type_prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        place = context.cast(builder, arguments[1], index, types.intp)
        address = builder.bitcast(builder.gep(data, [place]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        # For reading, into every level of the cache, as data.
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(array, index), generate


prefetch = intrinsic(_type_prefetch)
"""`prefetch(array, index)` in a kernel. It is only a hint, so any index is safe."""


@inline
def prefetch_rows(
    offsets: Integers, neighbors: Nodes, queue: Nodes, start: int, place: int, end: int
) -> None:
    """For a loop of `place` from `start` up to `end`, over the rows of `queue[place]`."""
    if (place - start) % _ROWS_AHEAD == 0:
        for ahead in range(place, min(place + _ROWS_AHEAD, end)):
            prefetch(neighbors, offsets[queue[ahead]])
            prefetch(neighbors, offsets[queue[ahead] + 1] - 1)
