"""What only a real process shows."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import C8, cli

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


def test_ctrl_c_while_writing_leaves_the_old_file_whole(tmp_path):
    target = tmp_path / "vessels.csv"
    target.write_text("old")
    words = "run", C8, "--runs", 5000, "--jobs", 1, "--vessels", target
    with start(*words, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as process:
        while process.poll() is None and not any(draft.stat().st_size for draft in tmp_path.glob(".*.part")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith("interrupted\n")
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


def test_an_unwritable_folder_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def refuse(path, mode="r", *more, **options):  # permissions would not stop root
        if path.parent == tmp_path and "r" not in mode:
            raise PermissionError(13, "Permission denied")
        return usual(path, mode, *more, **options)

    target, usual = tmp_path / "vessels.csv", Path.open
    target.write_text("old")
    monkeypatch.setattr(Path, "open", refuse)
    outcome = cli("run", C8, "--vessels", target)
    assert (outcome.status, outcome.err) == (2, f"error: cannot write {target}: permission denied\n")
    assert target.read_text() == "old"


def test_writing_to_standard_output_by_name_keeps_what_it_holds(tmp_path):
    (target := tmp_path / "out.txt").write_text("old\n")
    with target.open("a") as file:
        subprocess.run([sys.executable, "-m", "canaldsl", "run", C8, "--vessels", "/dev/stdout"], stdout=file)
    assert target.read_text().startswith("old\nstream,number")
    assert "transit.mean" in target.read_text()


def test_a_closed_output_is_no_crash():
    process = start("logic", C8, preexec_fn=lambda: os.close(1))
    assert (process.communicate()[1], process.returncode) == ("", 0)
