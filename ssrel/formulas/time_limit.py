"""A limit on the time that algebra may take. It uses no signals, so it works on Windows too."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

import mpmath

Result = TypeVar("Result")
Limits = list[tuple[float, Any]]  # outermost first: when each ends, and the exception to raise then

_own = threading.local()


def _watch(thread: int, limits: Limits, done: threading.Event) -> None:
    interrupt, target = ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.c_ulong(thread)
    while not done.wait(0.05):
        for limit in list(limits):
            # The list is read again last: nothing may be raised in a thread that has moved on.
            if time.process_time() > limit[0] and limit in limits:
                interrupt(target, limit[1])
                break


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of `work()`, or a TimeoutError once it has used `seconds` of processor time.

    Processor time makes the outcome the same on a busy machine. One operation on a huge integer
    cannot be interrupted, which is why the parser limits the size of numbers as well.

    >>> within(1, lambda: 2 + 2)
    4
    """

    class Expired(BaseException):
        """Not an Exception, which SymPy might catch, and new each time, so that limits nest."""

    done = threading.Event()
    # Nested limits share one watcher: an interrupt can deadlock a thread that is starting another.
    if not getattr(_own, "limits", None):
        _own.limits = []
        watched = threading.get_ident(), _own.limits, done
        threading.Thread(target=_watch, args=watched, daemon=True).start()
    limits, depth, precision = _own.limits, len(_own.limits), mpmath.mp.prec
    try:
        try:
            limits.append((time.process_time() + seconds, ctypes.py_object(Expired)))
            return work()
        finally:
            del limits[depth:]
    except Expired:
        mpmath.mp.prec = precision
        raise TimeoutError(f"it takes more than {seconds:g} s") from None
    finally:
        done.set()
