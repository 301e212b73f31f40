"""What the mock runtime and the mock driver share: state, errors, and a way to be called from C."""

import ctypes
import functools
import os
import threading
import traceback

from tests.support.mock_card import headers
from tests.support.mock_card.memory import Arena

INVALID_VALUE, OUT_OF_MEMORY, NOT_INITIALISED = 1, 2, 3
NO_DEVICE, INVALID_DEVICE, NO_BINARY = 100, 101, 209
INVALID_HANDLE, NOT_FOUND = 400, 500
OUT_OF_RESOURCES, LAUNCH_FAILED, UNKNOWN = 701, 719, 999
_C_TYPES = {"i": ctypes.c_int, "u": ctypes.c_uint, "p": ctypes.c_size_t, "s": ctypes.c_char_p}


class CallError(Exception):
    def __init__(self, code, message=""):
        super().__init__(message)
        self.code = code


class _Thread(threading.local):
    device = 0
    # The code and the message of the last call that failed.
    failure = None, ""


class Host:
    """The process's side of the cards. It outlives each Card, as CuPy's caches do."""

    def __init__(self):
        self.card, self.arena, self.thread = None, Arena(), _Thread()
        self._process, self._strings = None, {}

    def present(self):
        """The card, for a call that needs no context."""
        if self.card is None or self.card.count == 0:
            raise CallError(NO_DEVICE, "no CUDA-capable device is detected")
        self._process = self._process or os.getpid()
        if self._process != os.getpid():
            raise CallError(NOT_INITIALISED, "CUDA was used before this process was forked")
        return self.card

    def usable(self):
        """The card, for a call that needs a context."""
        card = self.present()
        if card.error:
            raise CallError(card.error, "an error injected into the mock card")
        return card

    def fault(self, message, code=LAUNCH_FAILED):
        """The error for a bug in the caller, which is also kept on the card."""
        if self.card is not None:
            self.card.faults.append(message)
        return CallError(code, message)

    def error_name(self, header, prefix, code):
        return self._c_string(prefix + headers.enumeration(header, prefix).get(code, "Unknown"))

    def error_text(self, code):
        failed, message = self.thread.failure
        return self._c_string(message if failed == code else "an error of the mock card")

    def _c_string(self, text):
        kept = self._strings.setdefault(text, ctypes.create_string_buffer(text.encode()))
        return ctypes.addressof(kept)


def exported(name, parameters, returns="i"):
    """Marks a method as a C function. Each letter is a type: int, unsigned, pointer or string."""

    def mark(method):
        method.export = name, ctypes.CFUNCTYPE(*(_C_TYPES[k] for k in returns + parameters))
        return method

    return mark


def exports(api):
    """The marked methods as C functions, by name. They return a status in place of raising."""

    def call(method, *arguments):
        try:
            return method(*arguments) or 0
        except CallError as error:
            failure = error
        except BaseException:  # nothing can be raised through C
            failure = api.host.fault(traceback.format_exc(), UNKNOWN)
        api.host.thread.failure = failure.code, str(failure)
        return failure.code

    methods = (getattr(api, name) for name in vars(type(api)))
    return {
        method.export[0]: method.export[1](functools.partial(call, method))
        for method in methods
        if hasattr(method, "export")
    }


def put(address, value, c_type=ctypes.c_int):
    c_type.from_address(address).value = value
