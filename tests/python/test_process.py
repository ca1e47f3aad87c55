"""The package shares its process with mpi4py, h5py and petsc4py, and starts child processes."""

import os

import pytest

# Its h5py and petsc4py run on the solver's own HDF5 and PETSc, which those of PyPI do not.
DEBIAN = "/usr/bin/python3"
PETSC4PY = "/usr/lib/petsc/lib/python3/dist-packages"
HELPERS = """
        def solve(c=0.25, **options):
            return hyperboloid.solve(example("flat-moving"), grid="4x48", set={"C": c}, **options)
        def check(result, c=0.25):
            assert abs(result.evaluate([0, 0, 0], "A_vv")["A_vv"] - 2 * c) < 1e-13
        def work(c):
            result = solve(c)
            check(result, c)
            return result.summary["ranks"]
"""


@pytest.mark.parametrize("ranks", [0, 2])
def test_results_outlive_mpi(script, ranks):
    text = """
        import pickle
        from mpi4py import MPI
        kept, stored, dropped = solve(), solve(output="stored.h5"), solve()
        own = f"{MPI.COMM_WORLD.rank}.h5"
        MPI.COMM_WORLD.barrier()
        if own == "0.h5":
            os.rename("stored.h5", "moved.h5")
        MPI.COMM_WORLD.barrier()
        MPI.Finalize()
        kept.save(own)
        later = hyperboloid.open(own)
        del dropped
        for result in (kept, stored, later, hyperboloid.open("moved.h5"), pickle.loads(pickle.dumps(stored))):
            check(result)
            assert result.dataset("/fields/v")[0] == 1
        for options in ({}, {"start": kept}):
            raises(hyperboloid.SolveError, "finalised", solve, **options)
    """
    assert "HDF5" not in script(HELPERS + text, ranks).stderr


def test_an_earlier_exit_handler_saves_and_solves(script):
    text = """
        import atexit
        @atexit.register
        def last():
            result.save("last.h5")
            check(hyperboloid.open("last.h5"))
            print(f"ranks: {work(0.1)}")
        result = solve()
    """
    assert script(HELPERS + text, ranks=2).stdout.count("ranks: 2") == 2


@pytest.mark.parametrize(("start", "end"), [("", "sys.exit('enough')"), ("import mpi4py.MPI", "sys.exit()")])
def test_a_rank_that_ends_leaves_no_other_waiting(script, start, end):
    text = f"""
        {start}
        solve()
        if os.environ["OMPI_COMM_WORLD_RANK"] == "1":
            {end}
        solve()
    """
    assert "rank 1 has dropped its solver or has ended" in script(HELPERS + text, ranks=2, status=1).stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_children_of_a_rank_solve_by_themselves_or_say_why_not(script, ranks):
    text = f"""
        import multiprocessing, subprocess
        def in_pool(method):
            with multiprocessing.get_context(method).Pool(2) as pool:
                assert pool.map(work, [0.1, 0.2]) == [1, 1]
        def in_command():
            output = f"{{os.getpid()}}.h5"
            command = [os.environ["HYPERBOLOID"], "solve", example("flat"), "--json", "--force", "-o", output]
            assert json.loads(subprocess.check_output(command))["ranks"] == 1
        if __name__ == "__main__":
            in_pool("fork")
            in_command()
            assert work(0.1) == {ranks}
            in_command()
            if {ranks} == 1:
                in_pool("fork")
                in_pool("spawn")
            else:
                raises(hyperboloid.SolveError, "spawn", in_pool, "fork")
            assert work(0.2) == {ranks}
    """
    script(HELPERS + text, ranks)


def test_a_fork_waits_for_the_calls_of_other_threads(script):
    text = """
        import multiprocessing, threading
        result, done = solve(), threading.Event()
        def busy():
            while not done.is_set():
                check(solve())
        threading.Thread(target=busy).start()
        try:
            with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
                assert pool.map(work, [0.1] * 6, chunksize=1) == [1] * 6
        finally:
            done.set()
    """
    script(HELPERS + text)


def test_mpi4py_spawns_workers_after_a_solve(script):
    text = """
        if __name__ == "__main__":
            work(0.1)
            from mpi4py import MPI
            from mpi4py.futures import MPIPoolExecutor
            assert MPI.Query_thread() == MPI.THREAD_MULTIPLE
            with MPIPoolExecutor(1) as pool:
                assert list(pool.map(work, [0.2, 0.3])) == [1, 1]
    """
    script(HELPERS + text)


def test_a_thread_that_mpi_does_not_allow_is_refused(script):
    text = """
        import mpi4py
        mpi4py.rc.thread_level = "single"
        from mpi4py import MPI
        from concurrent.futures import ThreadPoolExecutor
        raises(hyperboloid.SolveError, "one thread", ThreadPoolExecutor().submit(solve).result)
        check(solve())
    """
    script(HELPERS + text)


def test_h5py_on_the_same_hdf5_holds_the_same_files_and_runs_in_another_thread(script):
    text = """
        first = solve(output="a.h5")
        import h5py
        from concurrent.futures import ThreadPoolExecutor
        assert h5py.get_config().mpi
        for options in ({}, {"locking": False}, {"mode": "r+"}):
            with h5py.File("a.h5", **options) as file:
                assert np.array_equal(hyperboloid.open("a.h5").dataset("/fields/v"), file["fields/v"])
        def read():
            with h5py.File("a.h5") as file:
                return sum(dataset[...].size for dataset in file["fields"].values())
        with ThreadPoolExecutor(1) as pool:
            reads = [pool.submit(read) for _ in range(30)]
            while not reads[-1].done():
                check(hyperboloid.open("a.h5"))
                check(solve(start=first))
        assert len({each.result() for each in reads}) == 1
    """
    script(HELPERS + text, python=DEBIAN, variables={"H5PY_ALWAYS_USE_MPI": "1"})


@pytest.mark.parametrize("before", ["", "check(solve())"])
def test_petsc4py_keeps_its_options_and_its_ranks(script, before):
    text = f"""
        {before}
        sys.path.append({PETSC4PY!r})
        import petsc4py
        petsc4py.init("-ksp_type preonly -pc_type jacobi -hyperboloid_ksp_converged_reason")
        from petsc4py import PETSc
        check(solve())
        assert PETSc.COMM_WORLD.size == 2
        solver = PETSc.KSP().create()
        solver.setFromOptions()
        assert solver.getType() == "preonly"
    """
    assert "Linear hyperboloid_ solve converged" in script(HELPERS + text, ranks=2, python=DEBIAN).stdout


def test_the_warnings_of_the_command_reach_python_once(script):
    text = """
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            hyperboloid.solve(example("flat"), grid="4x16", threads=len(os.sched_getaffinity(0)) + 1)
        assert {each.category for each in heard} == {hyperboloid.SolveWarning}
        print(*(each.message for each in heard), sep="\\n")
    """
    said = script(text, launcher=[os.environ.get("FOREIGN_MPIRUN", "mpirun.mpich"), "-n", 2]).stdout
    assert [said.count(words) for words in ("MPI sees one", "take turns", "not resolved")] == [2, 2, 2]


def test_a_task_of_srun_counts_only_those_on_its_node(script):
    """No SLURM with several nodes runs here, so these are the variables that it gives such a task."""
    cores = len(os.sched_getaffinity(0))
    text = f"""
        from mpi4py import MPI
        os.environ.pop("HYPERBOLOID_THREADS", None)
        os.environ.update(SLURM_PROCID="2", SLURM_STEP_NUM_TASKS="3", SLURM_STEP_TASKS_PER_NODE="2,1")
        threads = lambda: hyperboloid.solve(example("flat"), comm=MPI.COMM_SELF).summary["threads"]
        os.environ.update(SLURM_NODEID="1")
        alone = threads()
        os.environ.update(SLURM_NODEID="0")
        assert threads() == max(alone // 2, 1)
        os.environ.update(SLURM_CPUS_PER_TASK="{cores}", SLURM_CPUS_ON_NODE="{2 * cores}")
        assert threads() == alone
    """
    script(text)
