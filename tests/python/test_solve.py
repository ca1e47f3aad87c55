"""`hyperboloid.solve`. Each script has a process of its own, since a solve starts MPI."""

import json
import os
import pty
import re
import subprocess
import sys

import h5py
import numpy as np
import pytest
from conftest import BINARY, PRELUDE, ROOT, example


@pytest.mark.parametrize("ranks", [1, 2])
def test_fifty_solves_leave_no_file_and_no_memory(run, package, ranks):
    launcher = ["mpirun", "-n", ranks] if ranks > 1 else []
    done = run(*launcher, sys.executable, ROOT / "tests" / "clients" / "study.py", env=package)
    assert done.stdout.count(f"{ranks} ranks") == ranks


def arrays(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, it: found.update({name: it[...]} if hasattr(it, "shape") else {}))
    return found


@pytest.mark.parametrize(("name", "grid"), [("flat-split", "4x32"), ("spinning-hole", "8x20x12")])
def test_a_result_in_memory_is_the_file_of_the_command(run, script, tmp_path, name, grid):
    run(
        "mpirun",
        "-n",
        2,
        BINARY,
        "solve",
        example(name),
        "--grid",
        grid,
        "--allow-unresolved",
        "-o",
        "command.h5",
    )
    script(
        f"hyperboloid.solve(example({name!r}), grid={grid!r}, allow_unresolved=True).save('saved.h5')",
        ranks=2,
    )
    expected, saved = arrays(tmp_path / "command.h5"), arrays(tmp_path / "saved.h5")
    assert set(saved) == {path for path in expected if not path.startswith("mesh/")}
    for path, values in saved.items():
        np.testing.assert_allclose(values, expected[path], rtol=1e-9, atol=1e-11, err_msg=path)
    assert json.loads(run(BINARY, "info", "saved.h5", "--json").stdout)["ranks"] == 2


def test_a_dict_an_output_a_start_and_mistakes(script, tmp_path):
    script("""
        import pathlib, subprocess
        from fractions import Fraction
        hole = {"radius": np.float64(0.09609922332801582), "C": np.int64(3), "center": np.zeros(3)}
        ball = {"domain": {"shape": "ball"}, "data": {"mean_curvature": Fraction(2, 2)}, "hole": [hole]}
        first = hyperboloid.solve(ball, 1e-8, "4x44x6", output="first.h5")
        assert abs(first.summary["bondi"]["mass"] - 1) < 1e-9 and os.path.exists("first.xdmf")
        assert repr(first) == "<hyperboloid.Result: ball with 1 hole, 4x44x6, resolved, Bondi mass 1>"
        pathlib.Path("ball.toml").write_text(first.attributes["problem"])
        in_memory = hyperboloid.solve(b"ball.toml", 1e-8, "4x44x6")
        for start in (first, in_memory, pathlib.Path("first.h5")):
            again = hyperboloid.solve(ball, 1e-8, "4x44x6", start=start)
            assert again.summary["steps_in_all"] < first.summary["steps_in_all"] / 2

        first.close()
        for words, problem, options in [
            ("force=True", ball, {"output": "first.h5"}),
            ("No such file", "missing.toml", {}),
            ("a path or a dict", 3, {}),
            ("`C` is None", ball | {"hole": [hole | {"C": None}]}, {}),
            ("keys of a problem", {1: 2}, {}),
            ("nan", ball | {"hole": [hole | {"C": np.nan}]}, {}),
            ("a b", ball | {"define": {"a b": 'a"\\\\n[grid]'}}, {}),
            ("tolerance", ball, {"tolerance": -1}),
            ("tolerance", ball, {"tolerance": "small"}),
            ("grid", ball, {"grid": 16}),
            ("grid", ball, {"grid": "wide"}),
            ("no name `spin`", ball, {"set": {"spin": 1}}),
            ("`set`", ball, {"set": {"mean_curvature": [1]}}),
            ("quadruple", ball, {"precision": "quadruple"}),
            ("closed", ball, {"start": first}),
            ("No such file", ball, {"start": "missing.h5"}),
            ("mpi4py", ball, {"comm": 0}),
        ]:
            raises(ValueError, words, hyperboloid.solve, problem, **options)
        raises(OSError, "no folder", hyperboloid.solve, ball, output="absent/out.h5")
        hyperboloid.solve(ball, 1e-8, "4x44x6", output="first.h5", force=True, mesh=False)
        # MPI has left nothing in the environment that would mislead another job.
        command = [os.environ["HYPERBOLOID"], "solve", "ball.toml", "--grid", "4x44x6"]
        subprocess.run(["mpirun", "-n", "2", *command], check=True)
    """)
    assert not (tmp_path / "first.xdmf").exists()


def test_an_unresolved_result_is_raised_or_allowed_and_opens_with_a_warning(script):
    script("""
        import pickle
        warns = TestCase().assertWarnsRegex
        rough = dict(problem=example("flat"), grid="4x16")
        useless = dict(problem=example("two-scri"), grid="8x8")
        for arguments in (rough, useless | {"allow_unresolved": True}):
            with warns(hyperboloid.SolveWarning, "not resolved"):
                assert "not resolved" in repr(hyperboloid.solve(**arguments))
        for arguments in (rough | {"tolerance": 1e-10}, useless | {"output": "out.h5"}):
            with raises(hyperboloid.SolveError, "allow_unresolved") as caught:
                hyperboloid.solve(**arguments)
            result = pickle.loads(pickle.dumps(caught.exception)).result
            assert result.evaluate([0, 0.5, 0])["Omega"] > 0
        with warns(hyperboloid.AccuracyWarning, "out.h5: the result is not resolved") as heard:
            assert hyperboloid.open("out.h5").summary == result.summary
        assert heard.filename == __file__
        with raises(hyperboloid.SolveError, "converge") as caught:
            hyperboloid.solve(**rough, max_iterations=1)
        assert caught.exception.result is None
    """)


def test_communicators_of_mpi4py(script):
    script(
        """
        from mpi4py import MPI
        world, slab = MPI.COMM_WORLD, example("flat-moving")
        solve = lambda **options: hyperboloid.solve(slab, grid="4x48", **options)
        part = world.Split(world.rank // 2)
        for comm, ranks in [(None, 3), (part, part.size), (MPI.COMM_SELF, 1), (world, 3)]:
            result = solve(comm=comm, set={"C": ranks / 4})
            assert result.summary["ranks"] == ranks
            assert abs(result.evaluate([0, 0, 0], "A_vv")["A_vv"] - ranks / 2) < 1e-13
        raises(ValueError, "different arguments", solve, set={"C": world.rank / 4})
        raises(ValueError, "different arguments", solve, start=result if world.rank else None)
        raises(ValueError, "tolerance", solve, tolerance=1e-8 if world.rank < 2 else 0)
        raises(ValueError, "intracommunicator", solve, comm=MPI.COMM_NULL)
        assert world.bcast(result).summary == result.summary
        """,
        ranks=3,
    )


def test_ctrl_c_stops_a_solve_while_other_threads_run(script, tmp_path):
    script("""
        import signal, threading, time
        def interrupt():
            began = time.process_time()
            while time.process_time() < began + 0.3:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        hyperboloid.solve(example("flat"))
        for output in (None, "out.h5"):
            threading.Thread(target=interrupt).start()
            try:
                hyperboloid.solve(example("binary"), grid="48x48x24", output=output)
            except KeyboardInterrupt:
                assert hyperboloid.solve(example("flat")).summary["resolved"]
            else:
                sys.exit("it was not stopped")
        assert signal.set_wakeup_fd(-1) == -1
    """)
    assert os.listdir(tmp_path) == ["out.checkpoint.h5"]


def test_workers_solve_after_a_fork_and_send_results_back(script):
    script("""
        import multiprocessing
        from concurrent.futures import ThreadPoolExecutor
        def solve(c):
            output = f"{c}.h5" if c > 0.3 else None
            return hyperboloid.solve(example("flat-moving"), None, "4x48", {"C": c}, output, force=True)
        solve(0.1)
        for pool in (multiprocessing.get_context("fork").Pool, ThreadPoolExecutor):
            with pool(2) as workers:
                found = [each.evaluate([0, 0, 0])["A_vv"] for each in workers.map(solve, [0.2, 0.3, 0.4])]
            np.testing.assert_allclose(found, [0.4, 0.6, 0.8], rtol=1e-13)
    """)


def test_progress_shows_on_a_terminal_only(script, tmp_path, package):
    text = "hyperboloid.solve(example('flat'))"
    assert script(text).stderr == ""
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", PRELUDE + text]
    subprocess.run(command, stderr=theirs, env=package | {"TERM": "xterm"}, check=True, cwd=tmp_path)
    os.write(theirs, b"end")
    assert b"[" + b" " * 10 in os.read(ours, 1 << 16).replace(b">", b"")


def test_the_manual(script, tmp_path):
    block = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)[0]
    assert script(block).stdout.count(", resolved") == 2 and os.listdir(tmp_path) == ["hole.h5"]
