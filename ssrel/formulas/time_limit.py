"""A limit on the time that algebra may take. It uses no signals, so it works on Windows too.

The work runs in the caller's own thread. A second thread watches the clock, and when the time is
up it has the interpreter raise an exception in the first.
"""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import mpmath

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.05  # often enough for limits of a second or so, at no noticeable cost

# Its attribute `deadlines` lists the limits that the current thread is under, outermost first.
_this_thread = threading.local()


class _Deadline(NamedTuple):
    """The processor time at which a limit ends, and the exception to raise then."""

    ends_at: float
    exception: "ctypes.py_object[type[BaseException]]"


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of `work()`, or a TimeoutError once it has used `seconds` of processor time.

    Processor time makes the outcome the same on a busy machine. One operation on a huge integer
    cannot be interrupted, which is why the parser limits the size of numbers as well.

    >>> within(1, lambda: 2 + 2)
    4
    """

    class Expired(BaseException):
        """Not an Exception, which SymPy might catch, and new each time, so that limits nest."""

    finished = threading.Event()
    # Nested limits share one watcher: an interrupt can deadlock a thread that is starting another.
    if not getattr(_this_thread, "deadlines", None):
        _this_thread.deadlines = []
        arguments = (threading.get_ident(), _this_thread.deadlines, finished)
        threading.Thread(target=_watch, args=arguments, daemon=True).start()
    deadlines: list[_Deadline] = _this_thread.deadlines
    outer_count = len(deadlines)
    precision = mpmath.mp.prec
    # There are two `try` blocks, since the interrupt may also come while the inner one cleans up.
    try:
        try:
            deadlines.append(_Deadline(time.process_time() + seconds, ctypes.py_object(Expired)))
            return work()
        finally:
            del deadlines[outer_count:]
    except Expired:
        mpmath.mp.prec = precision  # the work may have been stopped with this raised
        raise TimeoutError(f"it takes more than {seconds:g} s") from None
    finally:
        finished.set()


def _watch(thread_id: int, deadlines: list[_Deadline], finished: threading.Event) -> None:
    """Until `finished`, interrupt a thread for the outermost of its deadlines that has passed."""
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    thread = ctypes.c_ulong(thread_id)
    while not finished.wait(_SECONDS_BETWEEN_LOOKS):
        for deadline in list(deadlines):
            # The list is read again last: nothing may be raised in a thread that has moved on.
            if time.process_time() > deadline.ends_at and deadline in deadlines:
                raise_in_thread(thread, deadline.exception)
                break
