"""Keeps calls of the library apart from those of h5py on the same HDF5, and from forks."""

from __future__ import annotations

import functools
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from ctypes import CDLL, c_void_p, cast
from typing import Any

from ._library import library

# The threads that are in a call, and the lock that they pass on their way in.
CALLERS: set[int] = set()
GATE = threading.RLock()
# What a thread holds while it forks.
FORK = threading.local()


@functools.cache
def shares_hdf5(extension: str) -> bool:
    """h5py's wheel has an HDF5 of its own, and so has our reader alone."""
    ours, theirs = (
        cast(getattr(shared, "H5open", 0), c_void_p).value for shared in (library().shared, CDLL(extension))
    )
    return ours is not None and ours == theirs


def h5py_lock() -> AbstractContextManager[Any]:
    """HDF5 serves one thread at a time, and h5py holds this lock around each of its own calls."""
    lock = getattr(sys.modules.get("h5py._objects"), "phil", None)
    extension = getattr(sys.modules.get("h5py.defs"), "__file__", None)
    return lock if lock is not None and extension and shares_hdf5(extension) else nullcontext()


@contextmanager
def calling() -> Iterator[None]:
    thread = threading.get_ident()
    if thread in CALLERS:
        yield
        return
    with h5py_lock():
        try:
            with GATE:
                CALLERS.add(thread)
            yield
        finally:
            CALLERS.discard(thread)


def before_fork() -> None:
    """A child would inherit the locks of the calls under way, but not the threads that release them."""
    FORK.locks = ExitStack()
    FORK.locks.enter_context(h5py_lock())
    FORK.locks.enter_context(GATE)
    while CALLERS - {threading.get_ident()}:
        time.sleep(0.001)


def after_fork() -> None:
    FORK.locks.close()


os.register_at_fork(before=before_fork, after_in_parent=after_fork, after_in_child=after_fork)
