"""The command as a process: signals, and streams that are closed or full."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest

from gpunbt.cli import _threshold
from tests.cluster.conftest import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs process groups, /proc and /dev/full")
COMMAND = [sys.executable, "-m", "gpunbt"]
ENDLESS = ["square-lattice:side=100", "--runs", "100000000"]
VERBS = [
    "--help",
    "--version",
    "threshold ring:n=9 --runs 10",
    *(
        pytest.param(verb, marks=pytest.mark.slow)
        for verb in (
            "sweep --help",
            "info ring:n=9 --json",
            "attack ring:n=9",
            "sweep ring:n=9 --runs 10",
            "scaling square-lattice:side=4,8,16 --runs 200",
            "doctor --device cpu",
        )
    ),
]


class Job:
    """A command in a process group of its own, as a shell starts one."""

    def __init__(self, command, folder):
        self.process = subprocess.Popen(
            command,
            env=os.environ | {"TMPDIR": str(folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self._seen = {psutil.Process(self.process.pid)}

    def processes(self):
        """Return the command and those of its descendants, ever seen, that still run."""
        running = []
        for process in list(self._seen):
            with contextlib.suppress(psutil.NoSuchProcess):
                self._seen.update(process.children(recursive=True))
        for process in self._seen:
            with contextlib.suppress(psutil.NoSuchProcess):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    running.append(process)
        return running

    def outcome(self):
        self.processes()
        output, _ = self.process.communicate(timeout=90)
        return self.process.returncode, output.decode()


@pytest.fixture
def start(tmp_path):
    jobs = []
    yield lambda *command: jobs.append(Job(command, tmp_path)) or jobs[-1]
    for process in (process for job in jobs for process in job.processes()):
        process.kill()


def handles_sigterm(process):
    with open(f"/proc/{process.pid}/status") as status:
        caught = next(int(line.split()[1], 16) for line in status if line.startswith("SigCgt"))
    return caught >> (signal.SIGTERM - 1) & 1


def is_computing(job):
    """Return whether one of the job's workers has used more time than starting takes."""
    return any(process.cpu_times().user > 2.5 for process in job.processes() if process.pid != job.process.pid)


#: The local cluster is a child, its resource tracker, and the workers.
MOMENTS = {
    "importing Dask": lambda job: handles_sigterm(job.process),
    "starting the scheduler": lambda job: len(job.processes()) >= 2,
    "starting the workers": lambda job: len(job.processes()) >= 4,
    "computing": is_computing,
}


@pytest.mark.parametrize(
    ("moment", "number"),
    [
        ("importing Dask", signal.SIGINT),
        ("starting the scheduler", signal.SIGINT),
        ("starting the workers", signal.SIGINT),
        ("starting the workers", signal.SIGTERM),
        pytest.param("computing", signal.SIGINT, marks=pytest.mark.slow),
        pytest.param("computing", signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_a_signal_to_the_group_is_silent_and_leaves_nothing(start, tmp_path, moment, number):
    job = start(*COMMAND, "sweep", *ENDLESS, "--workers", "2")
    eventually(lambda: MOMENTS[moment](job))
    os.killpg(job.process.pid, number)
    assert job.outcome() == (128 + number, "")
    assert job.processes() == [] and list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_workers_of_a_killed_command_end_too(start, tmp_path):
    job = start(*COMMAND, "sweep", *ENDLESS, "--workers", "2")
    eventually(lambda: is_computing(job))
    job.process.kill()
    eventually(lambda: job.processes() == [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_the_installed_command_imports_the_package_is_silent(start, tmp_path, monkeypatch, number):
    (tmp_path / "numpy.py").write_text(f"import signal; signal.raise_signal({int(number)})")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    job = start(os.path.join(os.path.dirname(sys.executable), "gpunbt"), "--version")
    assert job.outcome() == (128 + number, "")


def test_sigterm_stops_process_1(start):
    in_namespace = ["unshare", "--pid", "--fork", "--kill-child"]
    try:
        subprocess.run([*in_namespace, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user cannot make a PID namespace with unshare")
    job = start(*in_namespace, *COMMAND, "threshold", *ENDLESS)
    eventually(lambda: len(job.processes()) == 2)
    (first,) = psutil.Process(job.process.pid).children()
    eventually(lambda: handles_sigterm(first))
    first.terminate()
    assert job.outcome() == (143, "")


def test_the_handlers_last_only_as_long_as_main(run, monkeypatch):
    def stop(*arguments):
        signal.raise_signal(signal.SIGTERM)

    def mine(number, frame):
        raise AssertionError("the command did not handle the signal")

    monkeypatch.setattr(_threshold, "run_job", stop)
    old = signal.signal(signal.SIGTERM, mine)
    try:
        assert run("threshold", "ring:n=9") == (143, "", "")
        assert signal.getsignal(signal.SIGTERM) is mine and run("--version")[0] == 0
    finally:
        signal.signal(signal.SIGTERM, old)


def test_a_signal_that_lands_in_a_finalizer_still_stops_the_command(run, monkeypatch):
    class Finalized:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    def work(*arguments):
        Finalized()
        for _ in range(1000):
            time.sleep(0.01)
        print("it went on")

    monkeypatch.setattr(_threshold, "run_job", work)
    assert run("threshold", "ring:n=9") == (143, "", "")


def test_a_signal_that_lands_in_exec_keeps_its_status(tmp_path):
    """Imports spend much of their time there, making dataclasses and named tuples."""
    (tmp_path / "stopped.py").write_text(
        "import signal\n"
        "from gpunbt.cli import _threshold, main\n"
        "_threshold.run_job = lambda *arguments: exec('signal.raise_signal(signal.SIGTERM)')\n"
        "main(['threshold', 'ring:n=9'])\n"
    )
    assert subprocess.run([sys.executable, "-m", "stopped"], cwd=tmp_path).returncode == 143


def in_shell(line, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(["bash", "-c", f"{shlex.join(COMMAND)} {line}"], text=True, timeout=90, **streams)


@contextlib.contextmanager
def abandoned_pipe():
    """Yield the end that a command writes to, as it is after ``head`` has had enough."""
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as end:
        yield end


def errors_of(result):
    return result.returncode, [line for line in result.stderr.splitlines() if not line.startswith("note: ")]


@pytest.mark.parametrize("verb", VERBS)
def test_a_closed_output_is_no_traceback(verb):
    with abandoned_pipe() as pipe:
        assert errors_of(in_shell(verb, stdout=pipe)) == (1, [])
    assert errors_of(in_shell(f"{verb} >&-")) == (0, [])
    assert errors_of(in_shell(f"{verb} >/dev/full")) == (1, ["error: cannot write the output: No space left on device"])


def test_a_broken_standard_error_changes_nothing_else(write):
    path = write("1 2\n2 3\n3 1\n3 3\n")
    line = f"threshold {path} --runs 10"
    usual = in_shell(line)
    assert "note: " in usual.stderr and "note: " not in usual.stdout
    with abandoned_pipe() as pipe:
        results = [in_shell(line, stderr=pipe), in_shell(f"{line} 2>&-"), in_shell(f"{line} 2>/dev/full")]
    assert [(result.returncode, result.stdout) for result in results] == [(0, usual.stdout)] * 3
    refused = in_shell("threshold ring:n=1 2>&-")
    assert (refused.returncode, refused.stdout) == (2, "")


def test_a_closed_standard_input_is_an_empty_one():
    status, errors = errors_of(in_shell("info - <&-"))
    assert status == 2 and len(errors) == 1


@pytest.mark.slow
def test_a_stored_sweep_with_a_plot_runs_under_a_small_limit_on_addresses(tmp_path):
    for n in range(3, 8):
        (tmp_path / f"{n}.txt").write_text("".join(f"{k} {(k + 1) % n}\n" for k in range(n)))
    command = shlex.quote(os.path.join(os.path.dirname(sys.executable), "gpunbt"))
    script = f"ulimit -v 1500000; OMP_NUM_THREADS=2 {command} sweep . --out out --plot figure.png"
    done = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and (tmp_path / "figure.png").exists()
