"""Teaches Numba the packs of `packs`, as LLVM's vectors. Nothing here knows about wind farms.

LLVM splits a vector over as many registers as the processor needs. Numba's interface for extensions has no static
types, which is why the arguments here are `Any`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typeconv import Conversion
from numba.core.types.containers import BaseTuple
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_jitable,
    register_model,
)

from stormcalm.analytic.farm.life.residents import packs
from stormcalm.analytic.farm.life.residents.packs import WIDTH, where

State = TypeVar("State")

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_PLACE = ir.IntType(32)


class _Vector(types.Type):
    """A pack or a mask. A plain number or truth turns into one that is the same in all lanes."""

    def __init__(self, name: str, plain: tuple[type, ...]) -> None:
        self.plain = plain
        super().__init__(name)

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.plain) else None

    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, self.plain) else None


_PACK = _Vector("pack", (types.Float, types.Integer))
_MASK = _Vector("mask", (types.Boolean,))  # each lane holds 0 or 1


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, _DOUBLES if vector == _PACK else _INTEGERS)


def _vector_of(builder: Any, cells: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(cells[0].type, WIDTH), ir.Undefined)
    for lane, cell in enumerate(cells):
        vector = builder.insert_element(vector, cell, _PLACE(lane))
    return vector


def _cells_of(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_element(vector, _PLACE(lane)) for lane in range(WIDTH)]


def _repeat(context: Any, builder: Any, plain: Any, vector: _Vector, value: Any) -> Any:
    cell = context.cast(builder, value, plain, types.float64 if vector == _PACK else types.int64)
    first = builder.insert_element(ir.Constant(ir.VectorType(cell.type, WIDTH), ir.Undefined), cell, _PLACE(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_PLACE, WIDTH), None))


for _plain in (types.Float, types.Integer, types.IntegerLiteral, types.Boolean, types.BooleanLiteral):
    lower_cast(_plain, _Vector)(_repeat)


def _declare(function: Any, signature_for: Callable[..., Any]) -> None:
    """Give a function a further signature, which is None for arguments that are not ours."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            return signature_for(*arguments)

    infer_global(function, types.Function(Template))


def _define(function: Any, signature: Any, generate: Callable[..., Any]) -> None:
    """Give a function machine code for vectors. Python's own functions keep theirs for plain numbers."""
    is_ours = function.__module__ in (packs.__name__, __name__)

    def signature_for(*given: Any) -> Any:
        if len(given) != len(signature.args) or not (is_ours or any(isinstance(one, _Vector) for one in given)):
            return None
        fits = all(
            one == wanted or isinstance(one, wanted.plain) for one, wanted in zip(given, signature.args, strict=True)
        )
        return signature if fits else None

    _declare(function, signature_for)
    lower_builtin(function, *signature.args)(lambda _, builder, __, values: generate(builder, *values))


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values)


def _llvm_function(name: str) -> Callable[..., Any]:
    def generate(builder: Any, *values: Any) -> Any:
        shape = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f64"), values)

    return generate


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.zext(builder.fcmp_ordered(sign, left, right), _INTEGERS)


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, right, left), right, left)


def _select(builder: Any, lanes: Any, chosen: Any, otherwise: Any) -> Any:
    return builder.select(builder.trunc(lanes, _BITS), chosen, otherwise)


def _as_integer(builder: Any, lanes: Any) -> Any:
    """One bit for each lane."""
    return builder.bitcast(builder.trunc(lanes, _BITS), ir.IntType(WIDTH))


def _is_not_zero(builder: Any, bits: Any) -> Any:
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _holds_in_first(builder: Any, lanes: Any, condition: Any) -> Any:
    bits = _as_integer(builder, lanes)
    first = builder.and_(bits, builder.neg(bits))
    return _is_not_zero(builder, builder.and_(first, _as_integer(builder, condition)))


def _greatest(builder: Any, number: Any) -> Any:
    cells = _cells_of(builder, number)
    while len(cells) > 1:
        cells = [*cells[2:], _extreme(">")(builder, cells[0], cells[1])]
    return cells[0]


def _erfc(builder: Any, number: Any) -> Any:
    """The C library's, lane by lane."""
    erfc = cgutils.get_or_insert_function(builder.module, ir.FunctionType(ir.DoubleType(), [ir.DoubleType()]), "erfc")
    return _vector_of(builder, [builder.call(erfc, [cell]) for cell in _cells_of(builder, number)])


def _integers(value: int) -> Any:
    return ir.Constant(_INTEGERS, [value] * WIDTH)


for _function, _generate in {
    operator.add: _instruction("fadd"),
    operator.iadd: _instruction("fadd"),
    operator.sub: _instruction("fsub"),
    operator.isub: _instruction("fsub"),
    operator.mul: _instruction("fmul"),
    operator.imul: _instruction("fmul"),
    operator.truediv: _instruction("fdiv"),
    operator.pow: _llvm_function("pow"),
    min: _extreme("<"),
    max: _extreme(">"),
}.items():
    _define(_function, _PACK(_PACK, _PACK), _generate)
for _function, _generate in {
    operator.neg: _instruction("fneg"),
    abs: _llvm_function("fabs"),
    math.sqrt: _llvm_function("sqrt"),
    math.floor: _llvm_function("floor"),
    math.erfc: _erfc,
    packs.in_all_lanes: lambda _, number: number,
}.items():
    _define(_function, _PACK(_PACK), _generate)
for _sign, _test in {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}.items():
    _define(_test, _MASK(_PACK, _PACK), _comparison(_sign))
for _both in (operator.and_, operator.iand):
    _define(_both, _MASK(_MASK, _MASK), _instruction("and_"))
for _either in (operator.or_, operator.ior):
    _define(_either, _MASK(_MASK, _MASK), _instruction("or_"))
_define(packs.where, _PACK(_MASK, _PACK, _PACK), _select)
_define(packs.others, _MASK(_MASK), lambda builder, lanes: builder.xor(lanes, _integers(1)))
_define(packs.any_lane, types.boolean(_MASK), lambda builder, lanes: _is_not_zero(builder, _as_integer(builder, lanes)))
_define(packs.holds_in_first, types.boolean(_MASK, _MASK), _holds_in_first)
_define(packs.greatest, types.float64(_PACK), _greatest)


# Records whose fields are packs.


def with_packs(state: State) -> State:
    """The same NamedTuple of tables. In compiled code, their fields of `WIDTH` numbers are then packs and masks."""
    return state


class _PackedRecord(types.Record):
    """A record with vectors, in the memory of one with arrays."""

    def __init__(self, plain: Any) -> None:
        self._plain = plain
        vectors = {types.NestedArray(types.float64, (WIDTH,)): _PACK, types.NestedArray(types.int64, (WIDTH,)): _MASK}
        fields: list[Any] = [
            (name, {"type": vectors.get(field.type, field.type), "offset": field.offset})
            for name, field in plain.fields.items()
        ]
        super().__init__(fields, plain.size, aligned=False)

    @property
    def dtype(self) -> Any:
        """NumPy's type for that memory."""
        return self._plain.dtype


register_model(_PackedRecord)(models.RecordModel)


def _packed_type(table: Any) -> Any:
    if not isinstance(table, types.Array) or not isinstance(table.dtype, types.Record):
        return table
    return table.copy(dtype=_PackedRecord(table.dtype))


def _retype(_: Any, state: Any) -> Any:
    packed = BaseTuple.from_types([_packed_type(table) for table in state], state.instance_class)
    return packed(state), lambda context, builder, _, values: impl_ret_borrowed(context, builder, packed, values[0])


if not numba.config.DISABLE_JIT:
    with_packs = intrinsic(_retype)


class _InLanes(types.Type):
    """What `packs.only` gives: a record, and the lanes in which it may change."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"some lanes of {record}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        """Keeps every field out of the names of compiled functions."""
        return "lanes", (self.record,)


@register_model(_InLanes)
class _InLanesModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, in_lanes: _InLanes) -> None:
        super().__init__(manager, in_lanes, [("record", in_lanes.record), ("lanes", _MASK)])


def _restrict(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    lanes, record = values
    if isinstance(signature.args[1], _InLanes):
        lanes = builder.and_(lanes, builder.extract_value(record, 1))
        record = builder.extract_value(record, 0)
    return cgutils.make_anonymous_struct(builder, [record, lanes], context.get_value_type(signature.return_type))


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _InLanes

    def generic_resolve(self, in_lanes: _InLanes, field: str) -> Any:
        return in_lanes.record.typeof(field)


def _address(context: Any, builder: Any, in_lanes: _InLanes, value: Any, field: str) -> Any:
    stored = context.get_data_type(in_lanes.record.typeof(field))
    return cgutils.get_record_member(builder, builder.extract_value(value, 0), in_lanes.record.offset(field), stored)


def _load(context: Any, builder: Any, in_lanes: _InLanes, value: Any, field: str) -> Any:
    return builder.load(_address(context, builder, in_lanes, value, field), align=1)


def _store(context: Any, builder: Any, signature: Any, values: Any, field: str) -> None:
    target, new = values
    address = _address(context, builder, signature.args[0], target, field)
    old = builder.load(address, align=1)
    builder.store(_select(builder, builder.extract_value(target, 1), new, old), address, align=1)


_declare(packs.only, lambda _, row: (row if isinstance(row, _InLanes) else _InLanes(row))(_MASK, row))
lower_builtin(packs.only, _MASK, types.Any)(_restrict)
infer_getattr(_FieldTypes)
lower_getattr_generic(_InLanes)(_load)
lower_setattr_generic(_InLanes)(_store)


# The exponential and the logarithm, as series. The C library's would take the lanes one by one.

_FRACTION_BITS = 52  # of a double, as is the next
_EXPONENT_BIAS = 1023
_UNDERFLOW = -708.0  # the exponential of less is below the least normal double
_LOG_TWO = math.log(2)
_EXP_TERMS = tuple(1 / math.factorial(power) for power in range(12, 0, -1))  # enough for a double, as are the next
_LOG_TERMS = tuple(2 / power for power in range(19, 0, -2))
_INLINED = {"forceinline": True, "fastmath": {"contract"}, "error_model": "numpy"}


def _two_to_the(power: float) -> float:
    return math.ldexp(1.0, int(power))


def _binary_exponent(number: float) -> float:
    return math.floor(math.log2(number))


def _into_exponent(builder: Any, power: Any) -> Any:
    biased = builder.add(builder.fptosi(power, _INTEGERS), _integers(_EXPONENT_BIAS))
    return builder.bitcast(builder.shl(biased, _integers(_FRACTION_BITS)), _DOUBLES)


def _out_of_exponent(builder: Any, number: Any) -> Any:
    biased = builder.lshr(builder.bitcast(number, _INTEGERS), _integers(_FRACTION_BITS))
    return builder.sitofp(builder.sub(biased, _integers(_EXPONENT_BIAS)), _DOUBLES)


_define(_two_to_the, _PACK(_PACK), _into_exponent)
_define(_binary_exponent, _PACK(_PACK), _out_of_exponent)


def _polynomial(terms: tuple[float, ...], x: float) -> float:
    """From an even number of terms, the highest first. Taking them in pairs halves the steps that wait on another."""
    total = terms[0] * x + terms[1]
    for place in range(2, len(terms), 2):
        total = total * (x * x) + (terms[place] * x + terms[place + 1])
    return total


def _split_exponential(x: float) -> tuple[float, float]:
    """`s` and `t` with `exp(x) = s (1 + t)`, where `s` is the nearest power of two. It holds for `x` up to 700."""
    power = math.floor(where(x > _UNDERFLOW, x, _UNDERFLOW) * (1 / _LOG_TWO) + 0.5)
    rest = where(x > _UNDERFLOW, x - power * _LOG_TWO, 0.0)
    return where(x > _UNDERFLOW, _two_to_the(power), 0.0), _polynomial(_EXP_TERMS, rest) * rest


def _exp(x: float) -> float:
    scale, excess = _split_exponential(x)
    return scale * excess + scale


def _expm1(x: float) -> float:
    scale, excess = _split_exponential(x)
    return scale * excess + (scale - 1)


def _log(x: float) -> float:
    """For a positive `x = m 2^k` with `m` near 1, from `log m = 2 artanh((m - 1) / (m + 1))`."""
    power = _binary_exponent(x * math.sqrt(2.0))
    scale = _two_to_the(power)
    ratio = (x - scale) / (x + scale)
    return _polynomial(_LOG_TERMS, ratio * ratio) * ratio + power * _LOG_TWO


def _use_for_packs(function: Callable[[float], float], series: Callable[[float], float]) -> None:
    overload(function, jit_options=_INLINED, strict=False)(lambda x: series if x == _PACK else None)


register_jitable(**_INLINED)(_polynomial)
register_jitable(**_INLINED)(_split_exponential)
_use_for_packs(math.exp, _exp)
_use_for_packs(math.expm1, _expm1)
_use_for_packs(math.log, _log)
