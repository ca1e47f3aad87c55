"""What a solve shares with its process: MPI, and Ctrl-C."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ._library import library, taken

# In place of the Fortran handle of a communicator, as in `src/python/process.rs`.
WORLD = -(2**63)
CHILD = WORLD + 1

# PETSc serves one thread at a time.
TURN = threading.Lock()

IMPORTER = os.getpid()
# They tell a launcher's task from those of any launcher that it starts in turn.
TASK = ("PMIX_NAMESPACE", "PMIX_RANK", "PMI_FD", "PMI_RANK", "SLURM_JOB_ID", "SLURM_STEP_ID")


def claim_task() -> None:
    """Child processes inherit a launcher's variables. This tells them that the rank is taken."""
    task = " ".join(f"{name}={os.environ.get(name, '')}" for name in TASK)
    is_launched = any(name in os.environ for name in ("PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"))
    if is_launched and not os.environ.get("HYPERBOLOID_TASK", "").endswith(f" {task}"):
        os.environ["HYPERBOLOID_TASK"] = f"{IMPORTER} {task}"


claim_task()


def handle_of(comm: Any) -> int:
    if os.getpid() != IMPORTER or multiprocessing.parent_process():
        return CHILD
    if comm is None:
        return WORLD
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not isinstance(comm, mpi.Comm):
        raise ValueError(f"`comm` must be a communicator of mpi4py, not {comm!r}")
    versions = mpi.Get_library_version(), taken(library().python_mpi_version()).decode()
    theirs, ours = (version.strip("\0 \n").splitlines()[0] for version in versions)
    if theirs != ours:
        raise ValueError(f"mpi4py runs on another MPI than the solver does:\n  {theirs}\n  {ours}")
    if not mpi.Is_initialized() or mpi.Is_finalized() or not comm or comm.Is_inter():
        raise ValueError("`comm` must be a live intracommunicator")
    return int(comm.py2f())


def watch(pipe: int, earlier: int) -> None:
    while signals := os.read(pipe, 64):
        if signal.SIGINT in signals:
            library().python_stop(True)
        if earlier >= 0:
            with suppress(OSError):
                os.write(earlier, signals.replace(b"\0", b""))
        if 0 in signals:
            return


@contextmanager
def stopped_by_interrupt() -> Iterator[None]:
    """Python's handlers wait until the solver returns. But each signal is written to a pipe at once."""
    library().python_stop(False)
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    earlier = signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    watcher = threading.Thread(target=watch, args=(reading, earlier), daemon=True)
    try:
        watcher.start()
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        # Closing would not end the watcher if a child that was forked meanwhile holds the pipe.
        os.write(writing, b"\0")
        os.close(writing)
        if watcher.is_alive():
            watcher.join()
        os.close(reading)
