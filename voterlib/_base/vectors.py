"""256 bits as one value in a kernel, with the operators ``& | ^ ~``.

numba would unroll a loop over four words into scalar code. So this is an LLVM vector, which becomes
one register where the processor has AVX2, and two or four elsewhere.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .types import Words

WORDS = 4
BITS = 64 * WORDS
_IR = ir.VectorType(ir.IntType(64), WORDS)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_VECTOR = _VectorType("BitVector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _IR))


def new_vectors(count: int) -> Words:
    """Zeros, a row for each vector, placed so that none straddles two cache lines."""
    words = np.zeros((count + 1) * WORDS, np.uint64)
    first = -words.ctypes.data // 8 % WORDS
    return words[first : first + count * WORDS].reshape(count, WORDS)


def as_vectors(bits: Any) -> Words:
    """Rows of `BITS` booleans as read-only vectors."""
    vectors = new_vectors(len(bits))
    vectors[:] = np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little")).view("<u8")
    vectors.flags.writeable = False
    return vectors


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _IR.as_pointer()), [row])


def _load(_: Any, vectors: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=8)

    return _VECTOR(vectors, row), generate


def _store(_: Any, vectors: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(vectors, row, vector), generate


load: Callable[[Words, Any], Any] = intrinsic(_load)
store: Callable[[Words, Any, Any], None] = intrinsic(_store)


def _define(operation: Callable[..., Any], instruction: str, operands: int) -> None:
    """Let `operation` on vectors be one LLVM instruction."""

    def result(*kinds: Any) -> Any:
        return _VECTOR if all(kind == _VECTOR for kind in kinds) else None

    typer = (lambda a: result(a)) if operands == 1 else (lambda a, b: result(a, b))
    type_callable(operation)(lambda _: typer)
    lower_builtin(operation, *[_VECTOR] * operands)(
        lambda _, builder, __, values: getattr(builder, instruction)(*values)
    )


_define(operator.and_, "and_", 2)
_define(operator.or_, "or_", 2)
_define(operator.xor, "xor", 2)
_define(operator.invert, "not_", 1)
