"""The batch scripts on a real SLURM. Run these through scripts/with-slurm.sh."""

import json
import os
import sys
import time

import h5py
import pytest
from conftest import BINARY, ROOT, example

# Slow enough to be interrupted.
SLOW = ["--grid", "128x112", "--method", "richardson", "--relaxation", "0.04"]
LAUNCHERS = ["srun --mpi=pmix", "mpirun"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def slurm(run, tmp_path):
    class Slurm:
        def submit(self, script, *arguments, options=("--ntasks=2",), launcher=LAUNCHERS[0], **variables):
            environment = os.environ | {"HYPERBOLOID_LAUNCHER": launcher} | variables
            environment.pop("HYPERBOLOID_THREADS", None)
            return run(
                "sbatch", "--parsable", *options, ROOT / "jobs" / script, *arguments, env=environment
            ).stdout.strip()

        def state(self, job):
            return set(
                run("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", job).stdout.split()
            )

        def log(self):
            return "".join(path.read_text() for path in tmp_path.glob("slurm-*.out"))

        def finish(self, job, state="COMPLETED"):
            wait_for(lambda: not self.state(job) & {"PENDING", "RUNNING", "COMPLETING"})
            assert self.state(job) == {state}, self.log()

    return Slurm()


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_solve_requeues_itself_and_resumes(run, slurm, tmp_path, launcher):
    run(BINARY, "solve", example("flat"), "-o", "start.h5")
    job = slurm.submit(
        "solve.sbatch", example("two-scri"), "my out.h5", "--start", "start.h5", *SLOW, launcher=launcher
    )
    wait_for(lambda: "step 400:" in slurm.log())
    # What --signal=B:USR1@300 sends before the time limit.
    run("scancel", "--batch", "--signal=USR1", job)
    wait_for(lambda: slurm.state(job) == {"PENDING"})
    assert (tmp_path / "my out.checkpoint.h5").exists() and not (tmp_path / "my out.h5").exists()
    slurm.finish(job)
    with h5py.File(tmp_path / "my out.h5") as file:
        assert json.loads(file.attrs["summary"])["ranks"] == 2
        assert file["history/residual"][0] < 1e-4
        assert abs(file["fields/Omega"][0, 56] - 0.8548773441885522) < 1e-14
    assert not (tmp_path / "my out.checkpoint.h5").exists()


@pytest.mark.parametrize(
    ("options", "ranks"),
    [
        ([], 1),
        (["--nodes=1"], 1),
        (["--nodes=1", "--ntasks-per-node=1"], 1),
        (["--nodes=1", "--ntasks-per-node=2"], 2),
        (["--ntasks-per-node=2"], 2),
    ],
)
def test_the_task_count_of_the_command_line_is_obeyed(run, slurm, options, ranks):
    slurm.finish(slurm.submit("solve.sbatch", example("flat"), "out.h5", options=options))
    assert json.loads(run(BINARY, "info", "out.h5", "--json").stdout)["ranks"] == ranks


def test_a_cancelled_or_failed_job_stays_ended(run, slurm, tmp_path):
    job = slurm.submit("solve.sbatch", example("two-scri"), "out.h5", *SLOW)
    wait_for(lambda: "step 100:" in slurm.log())
    run("scancel", job)
    slurm.finish(job, "CANCELLED")
    assert (tmp_path / "out.checkpoint.h5").exists()
    job = slurm.submit("solve.sbatch", example("two-scri"), "out.h5", "--max-iterations", 1)
    slurm.finish(job, "FAILED")
    assert "ExitCode=3:0" in run("scontrol", "show", "job", job).stdout


def test_a_sweep_sets_one_value_in_each_task(slurm, tmp_path):
    slurm.finish(
        slurm.submit("sweep.sbatch", example("flat"), "sweep", "h_vv", "4,3 * 3", options=["--array=0-1"])
    )
    for task, half_width in enumerate((2, 3)):
        with h5py.File(tmp_path / "sweep" / f"h_vv-{task}.h5") as file:
            assert abs(file["fields/Omega"][0, 16] - half_width / 1.402182105325454) < 1e-13


@pytest.mark.parametrize("count", [20, pytest.param(60, marks=pytest.mark.slow)])
def test_a_long_sweep_runs_all_its_tasks(slurm, tmp_path, count):
    values = ",".join(str(1 + task) for task in range(count))
    # A task of one rank needs no launcher, which would take most of its time.
    alone = tmp_path / "alone.sh"
    alone.write_text('shift 2\nexec "$@"\n')
    options = [f"--array=0-{count - 1}"]
    job = slurm.submit(
        "sweep.sbatch", example("flat"), "sweep", "h_vv", values, options=options, launcher=f"sh {alone}"
    )
    slurm.finish(job)
    assert len(list(tmp_path.glob("sweep/*.h5"))) == count


@pytest.mark.parametrize(
    ("strict", "states"), [(["--allow-unresolved"], {"COMPLETED"}), (["--strict"], {"COMPLETED", "FAILED"})]
)
def test_a_sweep_names_its_unresolved_runs(slurm, tmp_path, strict, states):
    arguments = [example("flat"), "sweep", "h_vv", "1,exp(cos(3*u))", "--grid", "12x32", *strict]
    job = slurm.submit("sweep.sbatch", *arguments, "--checkpoint-every", 0, options=["--array=0-1"])
    wait_for(lambda: not slurm.state(job) & {"PENDING", "RUNNING", "COMPLETING"})
    assert slurm.state(job) == states, slurm.log()
    kept = {path.name for path in (tmp_path / "sweep").iterdir() if path.suffix != ".xdmf"}
    assert kept == {"h_vv-0.h5", "h_vv-1.h5", "h_vv-1.unresolved"}
    assert "unresolved: sweep/h_vv-1.h5, with h_vv=exp(cos(3*u))" in slurm.log()


def test_a_job_that_gets_no_further_stops_requeueing(run, slurm, tmp_path):
    # Each run has nothing left to solve, and gets its signal before it can derive the fields.
    run(BINARY, "solve", example("flat"))
    hasty = tmp_path / "hasty.py"
    hasty.write_text(
        "import os, signal, subprocess, sys\n"
        "os.mkfifo(pipe := f'{os.getpid()}.toml')\n"
        "solver = subprocess.Popen([*sys.argv[3:5], pipe, *sys.argv[6:]])\n"
        "with open(pipe, 'w') as problem:\n"
        "    solver.send_signal(signal.SIGUSR1)\n"
        "    problem.write(open(sys.argv[5]).read())\n"
        "sys.exit(solver.wait())\n"
    )
    arguments = [example("flat"), "out.h5", "--start", "flat.h5"]
    job = slurm.submit("solve.sbatch", *arguments, options=[], launcher=f"{sys.executable} {hasty}")
    slurm.finish(job, "FAILED")
    assert "Requeueing" in slurm.log() and "two runs in a row made no progress" in slurm.log()


def test_a_job_is_requeued_only_so_often(run, slurm):
    job = slurm.submit("solve.sbatch", example("two-scri"), "out.h5", *SLOW, HYPERBOLOID_MOST_REQUEUES="0")
    wait_for(lambda: "step 10:" in slurm.log())
    run("scancel", "--batch", "--signal=USR1", job)
    slurm.finish(job, "FAILED")
    assert "not requeueing: the job was requeued 0 times" in slurm.log()


def test_only_steps_that_are_new_and_above_rounding_are_progress(run, tmp_path):
    (tmp_path / "log").write_text(run(BINARY, "solve", example("two-scri")).stderr)
    script = 'source "$0"; for _ in 1 2 3; do echo "[$(why_not_requeue log history)]"; done'
    environment = os.environ | {"SLURM_NTASKS": "1"}
    said = run("bash", "-c", script, ROOT / "jobs" / "common.sh", env=environment).stdout.splitlines()
    assert said[:2] == ["[]", "[]"] and "no progress" in said[2]
    updates = [float(line.split()[-1]) for line in (tmp_path / "history").read_text().splitlines()[:-2]]
    assert len(updates) > 1 and min(updates) > 1e-13


@pytest.mark.parametrize(("cores", "threads"), [([], 1), (["--cpus-per-task=2"], 2)])
def test_a_rank_has_a_thread_for_each_core_of_its_task(run, slurm, cores, threads):
    slurm.finish(slurm.submit("solve.sbatch", example("flat"), "out.h5", options=["--ntasks=1", *cores]))
    summary = json.loads(run(BINARY, "info", "out.h5", "--json").stdout)
    assert summary["threads"] == min(threads, len(os.sched_getaffinity(0)))


def test_separate_tasks_do_their_own_work_or_fail_aloud(run, tmp_path):
    run("srun", "-n", 2, "sh", "-c", 'exec "$0" example flat > flat$SLURM_PROCID.toml', BINARY)
    assert [(tmp_path / f"flat{task}.toml").read_text() for task in (0, 1)] == [
        example("flat").read_text()
    ] * 2
    failed = run(
        "srun", "-n", 2, "sh", "-c", 'exec "$0" check flat$((2 * SLURM_PROCID)).toml', BINARY, status=2
    )
    assert "flat2.toml" in failed.stderr and "valid" in failed.stdout


def test_workers_of_a_python_task_solve_by_themselves(script):
    text = """
        import multiprocessing
        def ranks(_):
            return hyperboloid.solve(example("flat")).summary["ranks"]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(ranks, range(2)) == [1, 1]
        assert ranks(0) == 2
    """
    script(text, launcher=[*LAUNCHERS[0].split(), "-n", 2])


def test_the_scaling_jobs_feed_the_report(run, slurm):
    for study in ("strong", "weak"):
        slurm.finish(slurm.submit(f"{study}-scaling.sbatch", example("waves-3d"), "12x16x10", "study"))
    table = run(sys.executable, ROOT / "scripts" / "scaling.py", "study").stdout
    assert all(row in table for row in ("| 1 | 12x16x10 |", "| 2 | 12x16x10 |", "| 2 | 24x16x10 |"))


@pytest.mark.parametrize(
    ("options", "launcher", "steps"),
    [
        (["--ntasks=2"], LAUNCHERS[0], [(1, 1), (2, 1)]),
        (["--ntasks=1", "--cpus-per-task=2"], LAUNCHERS[0], [(1, 2)]),
        (["--ntasks=1", "--cpus-per-task=2"], LAUNCHERS[1], [(1, 2)]),
    ],
)
def test_each_step_of_a_scaling_study_has_the_cores_that_it_reports(
    slurm, tmp_path, options, launcher, steps
):
    # Each rank notes what SLURM gave its step, what it is bound to, and what a further srun would inherit.
    noting = tmp_path / "noting.sh"
    noting.write_text(
        "#!/bin/sh\nranks=${OMPI_COMM_WORLD_SIZE:-$SLURM_STEP_NUM_TASKS}\n"
        f'echo $SLURM_CPUS_ON_NODE $(nproc) $SRUN_CPUS_PER_TASK > step-$ranks\nexec "{BINARY}" "$@"\n'
    )
    noting.chmod(0o755)
    arguments = ["strong-scaling.sbatch", example("flat"), "4x32", "study"]
    slurm.finish(slurm.submit(*arguments, options=options, launcher=launcher, HYPERBOLOID=str(noting)))
    for ranks, threads in steps:
        summary = json.loads((tmp_path / "study" / f"strong-{ranks}.json").read_text())
        granted, bound = map(int, (tmp_path / f"step-{ranks}").read_text().split())
        assert (summary["ranks"], summary["threads"], granted) == (ranks, threads, ranks * threads)
        assert bound >= min(threads, len(os.sched_getaffinity(0)))


def test_a_binary_requeues_itself_and_resumes(run, slurm, tmp_path):
    job = slurm.submit("solve.sbatch", example("head-on"), "out.h5", "--tolerance", 1e-7)
    wait_for(lambda: "so on to" in slurm.log())
    run("scancel", "--batch", "--signal=USR1", job)
    slurm.finish(job)
    summary = json.loads(run(BINARY, "info", "out.h5", "--json").stdout)
    assert "Requeueing" in slurm.log() and summary["resolved"] and summary["ranks"] == 2
    # As D. Schinkel's solver finds.
    assert abs(summary["bondi"]["energy"] - 15.842196) < 2e-6
    assert not (tmp_path / "out.checkpoint.h5").exists()


def test_the_scaling_jobs_take_a_binary(run, slurm, tmp_path):
    slurm.finish(slurm.submit("weak-scaling.sbatch", example("head-on"), "16x20", "study"))
    table = run(sys.executable, ROOT / "scripts" / "scaling.py", "study").stdout
    assert "| 1 | 3 of 16x20x6 |" in table and "| 2 | 3 of 32x20x6 |" in table
    assert {path.name for path in (tmp_path / "study").iterdir()} == {
        "weak-1.json",
        "weak-2.json",
        "scaling.png",
    }


def test_a_launcher_without_mpi_support_does_not_pass_for_a_parallel_run(run):
    done = run(
        "bash",
        "-c",
        'srun -n 2 --mpi=none "$0" solve "$1" --force 2>&1 || echo refused',
        BINARY,
        example("flat"),
    )
    # Depending on how it was built, Open MPI either refuses such a start or runs each task alone.
    assert "started 2 tasks, but MPI sees one" in done.stdout or (
        "refused" in done.stdout and "step 1" not in done.stdout
    )
