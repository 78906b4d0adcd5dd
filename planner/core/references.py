"""References to named tuples, for kernels whose helpers share many arrays.

numba passes a tuple by value, which is seven words or more for each array in it. The time to compile grows faster than
that number, and comes to minutes for the tuples of a simulation. A reference is one word, and has the same attributes.
"""

import hashlib
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Held = TypeVar("Held")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"{held.instance_class.__name__}_{hashlib.sha256(str(held).encode()).hexdigest()[:12]}")


def is_reference(kind: Any) -> bool:
    return isinstance(kind, _Reference)


def _seen(kind: Any) -> Any:
    return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.held).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return _seen(kind.held[kind.held.fields.index(name)]) if name in kind.held.fields else None


def _get_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    place = kind.held.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, place)
    if isinstance(kind.held[place], types.BaseNamedTuple):
        return address
    value = builder.load(address)
    # A tuple never changes. Told so, the compiler need not read its fields again after each write to an array.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind.held[place], value)


lower_getattr_generic(_Reference)(_get_field)


def _by_reference(_typing: Any, kind: Any) -> Any:
    is_several = isinstance(kind, types.BaseAnonymousTuple)
    seen = types.Tuple([_seen(one) for one in kind]) if is_several else _seen(kind)

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if not is_several:
            return _refer(builder, kind, arguments[0])
        values = cgutils.unpack_tuple(builder, arguments[0])
        return context.make_tuple(builder, seen, [_refer(builder, *one) for one in zip(kind, values, strict=True)])

    return seen(kind), emit


def _refer(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.NoneType):
        return value
    slot = cgutils.alloca_once_value(builder, value)
    # The pointer passes through an empty instruction, so that no read is moved before the tuple is written.
    return builder.asm(ir.FunctionType(slot.type, [slot.type]), "", "=r,0,~{memory}", [slot], side_effect=True)


def _keep_alive(_typing: Any, kind: Any) -> Any:
    return types.void(kind), lambda context, *_: context.get_dummy_value()


class _Same(Protocol):
    def __call__(self, held: Held, /) -> Held: ...


by_reference: _Same = (lambda held: held) if config.DISABLE_JIT else intrinsic(_by_reference)
"""In a kernel, outside its loops: of a named tuple, or of each in a plain tuple. None stays None.

A reference does not keep its arrays from being freed, so those that the kernel made itself need `keep_alive`.
"""
keep_alive: Callable[[Any], object] = id if config.DISABLE_JIT else intrinsic(_keep_alive)
"""In a kernel: what it is given lasts until here."""
