"""What series share, and what a long run tells the person who waits."""

import time

import pytest

from rsmasim._support import progress
from rsmasim.measurement import Measurement
from rsmasim.optimizers import Sqp
from rsmasim.runner import forecast, worker
from rsmasim.studies import Scenario
from tests.helpers import CHEAP, run, same_rows

SCHEMES = "+experiment=otfs_esr_rho trials=2 sweep.snr_db=[10,20] sweep.rho=0.7"


def test_series_share_their_designs_and_get_the_same_numbers(monkeypatch):
    solved, solve = [], Sqp._solve
    monkeypatch.setattr(Sqp, "_solve", lambda *given: solved.append(1) or solve(*given))
    together = run(f"{SCHEMES} only=[RSMA,SDMA,NOMA]").trials
    # RSMA solves for itself, for SDMA and for both orders of NOMA; the other series for nothing.
    assert len(solved) == 4 * 3
    for series in ("SDMA", "NOMA"):
        alone = run(f"{SCHEMES} only=[{series}] output_dir={series}").trials
        same_rows(together[together.series == series], alone)


@pytest.mark.parametrize(
    "other",
    [
        "optimizer.robust: false",
        "optimizer.samples: 8",
        "objective: max_min",
        "waveform.prefix: frame",
        "system.power_limit: per_antenna",
        "receiver: lmmse, receiver.design: own",
    ],
)
def test_a_series_with_another_problem_gets_its_own_design(tmp_path, other):
    text = f"series:\n  First: {{access: sdma}}\n  Second: {{access: sdma, {other}}}\n"
    (tmp_path / "two.yaml").write_text(text)
    line = "csit=gauss_markov trials=1 sweep.snr_db=20"
    both = run(line, experiment="two.yaml").trials
    alone = run(f"{line} only=[Second] output_dir=alone", experiment="two.yaml").trials
    same_rows(both[both.series == "Second"], alone)


def test_a_long_run_is_forecast_from_every_point(monkeypatch, capsys):
    clock = [0.0]

    def measure(self, trials, calibration):
        clock[0] += len(trials) * (0.5 if self.level < 10 else 5.5)
        return [Measurement({"sum_rate": 1.0}) for _ in trials]

    class Time:
        monotonic = staticmethod(lambda: clock[0])

    monkeypatch.setattr(Scenario, "measure", measure)
    monkeypatch.setattr(worker, "time", Time)
    monkeypatch.setattr(forecast, "time", Time)
    run(f"{CHEAP} sweep.snr_db=[0,20] trials=100")
    assert capsys.readouterr().err.count("the run will take about 10 minutes more") == 1


def test_a_long_trial_says_where_it_is(monkeypatch, capsys):
    def measure(self, trials, calibration):
        progress.report("halfway")
        time.sleep(0.3 * (trials[0] == 1))
        return [Measurement({"sum_rate": 1.0})]

    monkeypatch.setattr(Scenario, "measure", measure)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.1)
    run(f"{CHEAP} sweep.snr_db=20 trials=2")
    assert "SDMA, snr_db=20.0: trial 1 has run for 0 s: halfway." in capsys.readouterr().err
