"""What series share, and what a long run tells the person who waits."""

import time

import pytest

from rsmasim._support import progress
from rsmasim.measurement import Measurement
from rsmasim.optimizers import Sqp
from rsmasim.runner import forecast, worker
from rsmasim.runner.shelves import shared_between_runs
from rsmasim.studies import Scenario
from tests.helpers import CHEAP, run, same_rows

SCHEMES = "+experiment=otfs_esr_rho trials=2 sweep.snr_db=[10,20] sweep.rho=0.7"


@pytest.mark.slow
def test_series_share_their_designs_and_get_the_same_numbers(monkeypatch):
    solved = counted_solves(monkeypatch)
    together = run(f"{SCHEMES} only=[RSMA,SDMA,NOMA]").trials
    # RSMA solves for itself, for SDMA and for NOMA; the other series for nothing.
    assert len(solved) == 4 * 3
    for series in ("SDMA", "NOMA"):
        alone = run(f"{SCHEMES} only=[{series}] output_dir={series}").trials
        same_rows(together[together.series == series], alone)


@pytest.mark.slow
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


def counted_solves(monkeypatch):
    solved, solve = [], Sqp._solve
    monkeypatch.setattr(Sqp, "_solve", lambda *given: solved.append(1) or solve(*given))
    return solved


@pytest.mark.slow
@pytest.mark.parametrize("adaptation", ["backoff", "outage"])
def test_tuning_is_shared_too_and_has_a_bar_of_its_own(monkeypatch, capsys, adaptation):
    solved = counted_solves(monkeypatch)
    line = (
        "study=throughput csit=gauss_markov study.tuning_draws=2 study.tuning_blocks=2 trials=1 "
        f"study.adaptation={adaptation} study.samples=20 study.target_bler=0.5 sweep.snr_db=20 "
        "series.B={access:sdma,waveform:ofdm}"
    )
    together = run(f"{line} series.A={{access:rsma,waveform:ofdm}} only=[A,B]").trials
    assert "2/2 points" in capsys.readouterr().err
    both = len(solved)
    run(f"{line} series.A={{access:rsma,waveform:ofdm}} only=[A] output_dir=a")
    assert len(solved) == 2 * both
    same_rows(together[together.series == "B"], run(f"{line} output_dir=b").trials)


def test_waveforms_share_the_design_for_a_joint_receiver(monkeypatch):
    solved = counted_solves(monkeypatch)
    line = "csit=gauss_markov trials=2 sweep.snr_db=20 access=sdma series.B={waveform:ofdm}"
    together = run(f"{line} series.A={{waveform:otfs}} only=[A,B]").trials
    assert len(solved) == 2
    same_rows(together[together.series == "B"], run(f"{line} output_dir=b").trials)


def test_a_later_run_finds_the_designs_of_an_earlier_one(monkeypatch):
    solved = counted_solves(monkeypatch)
    line = "csit=gauss_markov trials=2 sweep.snr_db=20"
    with shared_between_runs():
        run(line)
        first, again = len(solved), run(f"{line} csit.samples=50").trials
        assert len(solved) == first
    same_rows(again, run(f"{line} csit.samples=50 output_dir=alone").trials)
    assert len(solved) == 2 * first
