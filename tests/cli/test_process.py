"""What only a real process shows."""

import signal
import subprocess
import sys

import pytest
from support import C8

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals and limits")


def start(*words, **options):
    command = [sys.executable, "-m", "canaldsl", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def test_long_work_shows_progress_and_ctrl_c_stops_it():
    with start(
        "report", C8, "--set", "transit_time.runs=1000000", preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        assert "%" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30) == ("", "interrupted\n")
        assert process.returncode == 130


def test_a_closed_pipe_is_quiet():
    with start("trace", C8, "--until", "1000 day") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    import resource

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    target = tmp_path / "vessels.csv"
    target.write_text("old")
    process = start("run", C8, "--vessels", target, preexec_fn=fill_disk)
    assert "cannot write" in process.communicate()[1]
    assert (process.returncode, target.read_text(), list(tmp_path.iterdir())) == (2, "old", [target])
