"""exp and log as plain arithmetic: LLVM cannot vectorise a loop that calls the C library."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from engine.twin.compiling import inlined

_LN2 = math.log(2.0)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_TWO_52_BITS = 0x4330000000000000


@intrinsic
def _bits(_context: Any, _value: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.IntType(64))

    return types.int64(types.float64), generate


@intrinsic
def _float(_context: Any, _value: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType())

    return types.float64(types.int64), generate


@inlined
def exp_near_zero(x: float) -> float:
    """Within 1e-11 for |x| up to 0.35."""
    x2 = x * x
    x4 = x2 * x2
    low = (1.0 + x) + x2 * (1 / 2 + x * (1 / 6))
    middle = (1 / 24 + x * (1 / 120)) + x2 * (1 / 720 + x * (1 / 5040))
    return low + x4 * (middle + x4 * (1 / 40320 + x * (1 / 362880)))


@inlined
def exp(x: float) -> float:
    """Within a relative 2e-11 for |x| up to 700."""
    shifted = x * (1 / _LN2) + _ROUNDER
    power_of_two = _float((_bits(shifted) << 52) + _ONE_BITS)
    return power_of_two * exp_near_zero(x - (shifted - _ROUNDER) * _LN2)


@inlined
def log(x: float) -> float:
    """Within 1e-10 for a positive, normal x."""
    exponent = ((_bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)) >> 52) & 0x7FF
    mantissa = _float(_bits(x) - (exponent << 52) + _ONE_BITS)  # √½ to √2
    power = _float(exponent | _TWO_52_BITS) - (2.0**52 + 1023)  # AVX2 cannot convert an int64
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    series = (2.0 + s2 * (2 / 3)) + s4 * ((2 / 5 + s2 * (2 / 7)) + s4 * (2 / 9 + s2 * (2 / 11)))
    return power * _LN2 + s * series
