import signal
import subprocess
import sys

import pandas as pd
import pytest

import gpu_hgsa
from tests.helpers import COMMAND, refusal, run_cli


def test_a_batch_resumes_keeps_other_rows_and_prints_mean_gaps_by_size(tmp_path):
    path = tmp_path / "a.csv"
    given = "batch", "ta011-ta012", "ta041", "--generations=0", "--table", path
    assert run_cli(*given).stderr.count("seed") == 3
    first = pd.read_csv(path)
    path.write_bytes(path.read_bytes() + b",,,\r\n \r\n")  # as a spreadsheet may leave it
    done = run_cli(*given, "--seeds=2")
    runs = pd.read_csv(path)
    assert done.stderr.count("seed") == 3 and runs[:3].equals(first) and len(runs) == 6
    assert runs.value[5] == gpu_hgsa.solve("ta041", generations=0, seed=1).makespan
    lines = {x.split()[0]: x.split()[1:] for x in done.stdout.splitlines() if x}
    small = runs[runs.jobs == 20]
    gap = (100 * small.value / small.best_known - 100).mean()
    assert lines["20×10"][:4] == ["2", "4", f"{small.value.mean():.1f}", f"{gap:.3f}"]
    assert lines["All"][:2] == ["3", "6"]
    assert run_cli(*given, "--shop=blocking").stderr.count("seed") == 3
    assert len(pd.read_csv(path)) == 9


def test_bad_input_is_refused_before_any_run_and_no_foreign_table_is_touched(tmp_path):
    (path := tmp_path / "a.csv").write_text("job,cut\na,1\n")
    assert "left as it is" in refusal(run_cli("batch", "ta001", "--table", path))
    assert path.read_text() == "job,cut\na,1\n"
    assert "seed" not in refusal(run_cli("batch", "ta001", tmp_path / "none.csv"))


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_keeps_only_whole_runs(tmp_path):
    command = [*COMMAND, "batch", "ta001", "ta051", "--time=100", "--table", tmp_path / "a.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"1/2 ta001" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert b"Missing: 1 run of 2" in process.stdout.read()
    assert process.returncode == 130
    assert pd.read_csv(tmp_path / "a.csv").source.tolist() == ["ta001"]
