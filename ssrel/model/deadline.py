"""A limit on the time that algebra may take. It uses no signals, so it works on Windows too."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import mpmath

Result = TypeVar("Result")


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of `work()`, or a TimeoutError once it has used `seconds` of processor time.

    Processor time makes the outcome the same on a busy machine. One operation on a huge integer
    cannot be interrupted, which is why the parser limits the size of numbers as well.

    >>> within(1, lambda: 2 + 2)
    4
    """

    class Expired(BaseException):
        """Not an Exception, which SymPy might catch, and new each time, so that limits nest."""

    thread, end = ctypes.c_ulong(threading.get_ident()), time.process_time() + seconds
    interrupt, expired = ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.py_object(Expired)
    running = True

    def watch() -> None:
        while running:
            # `running` is read last: nothing may be raised in a thread that has moved on.
            if time.process_time() > end and running:
                interrupt(thread, expired)
            time.sleep(0.05)

    precision = mpmath.mp.prec
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            running = False
    except Expired:
        mpmath.mp.prec = precision
        raise TimeoutError(f"it takes more than {seconds:g} s") from None
