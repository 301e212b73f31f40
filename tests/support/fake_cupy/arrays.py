import numpy as np

from tests.support.fake_cupy import device

METHODS = ["astype", "reshape", "ravel", "copy", "min", "max", "argmin", "sum", "view", "fill"]
_ARITHMETIC = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"]
_BITWISE = ["and", "or", "xor", "lshift", "rshift"]
_OTHERS = ["eq", "ne", "lt", "le", "gt", "ge", "neg", "abs", "invert", "getitem"]


class ndarray:
    __array_ufunc__ = None
    __hash__ = None

    def __init__(self, held):
        self.held, self.home = held, device.number()
        if held.base is None:
            device.current.allocate(held)

    shape = property(lambda self: self.held.shape)
    dtype = property(lambda self: self.held.dtype)
    size = property(lambda self: self.held.size)
    ndim = property(lambda self: self.held.ndim)

    def __len__(self):
        return len(self.held)

    def __array__(self, *args, **kwargs):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __bool__(self):
        return bool(self.get())

    def __int__(self):
        return int(self.get())

    def __float__(self):
        return float(self.get())

    def item(self):
        return self.get().item()

    def get(self):
        device.current.log.append(("to host", self.size))
        return self.held.copy()

    def __setitem__(self, where, value):
        self.held[unwrap(where)] = unwrap(value)


def unwrap(value):
    if isinstance(value, np.ndarray):
        raise TypeError("Unsupported type <class 'numpy.ndarray'>")
    if isinstance(value, tuple | list):
        return type(value)(map(unwrap, value))
    if isinstance(value, ndarray):
        device.check_home(value)
        return value.held
    return value


def wrapped(function):
    def call(*args, **kwargs):
        with np.errstate(all="ignore"):
            value = function(*unwrap(args), **{k: unwrap(v) for k, v in kwargs.items()})
        if value is None or value is NotImplemented:
            return value
        return ndarray(np.asarray(value))

    return call


def lifted(name):
    return wrapped(getattr(np, name))


def array(value):
    return ndarray(np.array(value.held if isinstance(value, ndarray) else value))


def asarray(value):
    return value if isinstance(value, ndarray) else array(value)


_OPERATORS = [side + name for name in _ARITHMETIC + _BITWISE for side in ("", "r")] + _OTHERS
for _name in METHODS + [f"__{name}__" for name in _OPERATORS]:
    setattr(ndarray, _name, wrapped(getattr(np.ndarray, _name)))
