"""Arrays of which Numba knows more than their type. Importing this module imports Numba.

With a known shape, LLVM unrolls short loops and folds the strides. And Numba lets a negative index
count from the end. Where a state's values are indices, as in `distances[x[k], x[k + 1]]`, testing
for that takes as long as all the rest.
"""

import math
import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numba.np.numpy_support import as_dtype


class KnownArray(types.Array):  # type: ignore[misc]
    """Whatever is made from one, such as a slice, is an ordinary array."""

    def __init__(self, plain: Any, shape: tuple[int, ...], non_negative: bool) -> None:
        self.plain, self.known_shape, self.non_negative = plain, shape, non_negative
        name = f"{plain.name} of shape {shape}{' from 0 up' if non_negative else ''}"
        super().__init__(plain.dtype, plain.ndim, plain.layout, not plain.mutable, name)

    @property
    def key(self) -> Any:
        return self.plain, self.known_shape, self.non_negative


class _KnownArrayModel(models.ArrayModel):  # type: ignore[misc]
    def from_argument(self, builder: Any, value: Any) -> Any:
        """Each helper is optimised before it is inlined, so it must see the constants itself."""
        return self.with_constants(builder, super().from_argument(builder, value))

    def with_constants(self, builder: Any, array: Any) -> Any:
        shape = self.fe_type.known_shape
        itemsize = as_dtype(self.fe_type.dtype).itemsize
        strides = [itemsize * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        constants = {"shape": list(shape), "strides": strides, "nitems": math.prod(shape)}
        for name, constant in constants.items():
            array = self.set(builder, array, self.get(builder, array, name).type(constant), name)
        return array


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, index = signature.args
    read = context.get_function(operator.getitem, signature.return_type(array.plain, index))
    value = read(builder, arguments)
    if array.non_negative:
        builder.assume(builder.icmp_signed(">=", value, value.type(0)))
    return value


def _unchanged(context: Any, builder: Any, known: Any, plain: Any, value: Any) -> Any:
    assert not isinstance(plain, KnownArray)
    return value


lower_cast(KnownArray, types.Array)(_unchanged)
register_model(KnownArray)(_KnownArrayModel)
lower_builtin(operator.getitem, KnownArray, types.Integer)(_item)


def view_as_known(shape: tuple[int, ...], *, non_negative: bool = False) -> Any:
    """A function for compiled code, which gives an array of this shape its known type."""

    def view(typing: Any, array: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            context.nrt.incref(builder, array, arguments[0])
            model = context.data_model_manager[signature.return_type]
            return model.with_constants(builder, arguments[0])

        return KnownArray(array, shape, non_negative)(array), lower

    return intrinsic(view)


def room_on_the_stack(count: int) -> Any:
    """A function for compiled code, which gives room for so many of what a pointer points to."""

    def room(typing: Any, pointer: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.alloca_once(builder, context.get_data_type(pointer.dtype), size=count)

        return pointer(pointer), lower

    return intrinsic(room)
