"""The study of scrub intervals, on a small sample."""

import signal
import subprocess
import sys
from pathlib import Path

from support import ROOT

# Runs a script, and sends it a signal when it first prints.
STOPPER = """
import runpy, signal, sys
stop, script = int(sys.argv.pop(1)), sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
runpy.run_path(script, {"print": lambda *_, **__: signal.raise_signal(stop)})
"""


def test_a_stopped_study_resumes_with_the_same_result(tmp_path: Path) -> None:
    def run(*runner: str) -> subprocess.CompletedProcess[str]:
        study = [str(ROOT / "python/examples/scrub.py"), str(tmp_path / "scrub.svg"), "60", "0.1"]
        return subprocess.run([sys.executable, *runner, *study], capture_output=True, text=True)

    whole = run()
    assert whole.stdout.count("scrub every") == 2, whole.stderr
    for stop in (signal.SIGINT, signal.SIGKILL):
        assert run("-c", STOPPER, str(stop.value)).returncode == -stop
    resumed = run()
    assert resumed.stdout == whole.stdout
    assert resumed.stderr.count("lines lost") == whole.stderr.count("lines lost") - 2
    assert [path.name for path in tmp_path.iterdir()] == ["scrub.svg"]
    assert "<svg" in (tmp_path / "scrub.svg").read_text("utf-8")
