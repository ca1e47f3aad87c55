"""One call of the real MPI is made to fail through its profiling interface."""

import os
import re
import subprocess

import pytest
from conftest import BINARY, ROOT, example


@pytest.fixture(scope="module")
def shim(tmp_path_factory):
    path = tmp_path_factory.mktemp("shim") / "failing_mpi.so"
    subprocess.run(
        ["mpicc", "-shared", "-fPIC", "-o", path, ROOT / "tests/clients/failing_mpi.c"], check=True
    )
    return path


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


# A rank that fails alone inside HDF5 waits ten seconds for the others.
FILE_CALLS = [
    "MPI_File_open",
    "MPI_File_set_view",
    "MPI_File_write_at_all",
    "MPI_File_sync",
    "MPI_File_close",
]
MESSAGE_CALLS = ["MPI_Iallreduce", "MPI_Allgatherv", "MPI_Isend", "MPI_Irecv", "MPI_Wait", "MPI_Comm_dup"]


@pytest.mark.parametrize(
    ("call", "use", "rank", "inside"),
    [
        ("MPI_Alltoallv", 20, 1, False),
        ("MPI_Bcast", 1, 0, True),
        # These two are HDF5's, in the flush of a file.
        ("MPI_Bcast", 24, 1, True),
        ("MPI_File_write_at", 1, 0, False),
        ("MPI_Allreduce", 150, 0, True),
        ("MPI_Allreduce", 151, 0, False),
        ("MPI_File_write_at_all", 4, "all", False),
        *(slow(call, 2, 1, False) for call in [*MESSAGE_CALLS, *FILE_CALLS, "MPI_Comm_split_type"]),
        *(slow("MPI_Allreduce", use, 0, False) for use in range(1, 260, 23)),
        *(slow("MPI_Allgather", use, 1, True) for use in (1, 4, 12)),
        *(slow("MPI_Bcast", use, use % 2, use % 3 == 0) for use in range(1, 30, 3)),
        *(slow("MPI_Barrier", use, use % 2, False) for use in range(1, 6)),
        *(
            slow(call, 2, 0, False)
            for call in ["MPI_File_get_size", "MPI_File_read_at", "MPI_Type_commit", "MPI_Comm_free"]
        ),
    ],
)
def test_the_job_ends_names_the_call_and_leaves_no_result(shim, tmp_path, call, use, rank, inside):
    settings = [f"LD_PRELOAD={shim}", f"FAIL_CALL={call}", f"FAIL_AT={use}", f"FAIL_RANK={rank}"]
    command = ["mpirun", "-n", "2", "env", *settings, *["FAIL_INSIDE=1"] * inside, BINARY, "solve"]
    done = subprocess.run(
        [*command, example("two-scri"), "--grid", "24x24", "-o", "out.h5"],
        cwd=tmp_path,
        env=os.environ | {"OMPI_MCA_odls_base_sigkill_timeout": "0"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert "a call is made to fail" in done.stderr
    assert done.returncode in (4, 6) and re.search(rf"^error: .*\b{call}\b.* failed", done.stderr, re.M), (
        done.stderr
    )
    assert not (tmp_path / "out.h5").exists()
