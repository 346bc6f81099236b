"""The planner and the store, driven by a toy job through every order of answers and deaths."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsmasim.measurement import Measurement, Tally
from rsmasim.runner.campaign import Cell, Stop
from rsmasim.runner.chunks import Chunk, Failure
from rsmasim.runner.collect import Collector
from rsmasim.runner.planner import Planner, missing
from rsmasim.runner.store import Store
from rsmasim.runner.worker import perform

ranges = st.builds(
    lambda start, size: range(start, start + size), st.integers(0, 40), st.integers(0, 15)
)
stops = st.sampled_from(
    [Stop(), Stop(errors=30, min_trials=2), Stop(relative_error=0.2, min_trials=4)]
)


@dataclass(frozen=True)
class Toy:
    batch_trials: int = 3
    is_calibrated: bool = True

    def calibrate(self, state):
        steps = state.get("steps", 0) + 1
        return {"steps": np.array(steps)} | ({"done": np.array(True)} if steps == 3 else {})

    def measure(self, trials, calibration):
        if 7 in trials:
            raise ZeroDivisionError
        return [
            Measurement({"ber": Tally(t * 7 % 5, 10), "x": t + int(calibration["steps"])})
            for t in trials
        ]

    def excerpt(self, trials):
        return self


def work(store, cell, random, workers, patience=10**6):
    """Answers come in any order, cut short or not at all. Returns the trials that were measured."""
    planner, running, measured, died = Planner(cell, Toy(), store, False), [], [], set()
    for _ in range(patience):
        if planner.is_finished:
            break
        while len(running) < workers and (task := planner.next_task(workers)):
            running.append(task)
        task = running.pop(random.randrange(len(running)))
        start = task.trials and task.trials.start
        if start not in died and random.random() < 0.2:
            died.add(start)
            planner.take(task, None)
            continue
        part = task.trials and task.trials[: random.randint(1, len(task.trials))]
        measured += part or []
        planner.take(task, perform(replace(task, trials=part)))
    return measured


def tables(store, cell):
    collector = Collector(store, [cell], {"axes": []})
    return collector.results.to_pandas(), [piece.to_pylist() for piece in collector.trials()]


@given(st.lists(ranges), ranges)
def test_missing_is_the_difference_of_sets(covered, wanted):
    expected = sorted(set(wanted).difference(*covered))
    assert [trial for gap in missing(covered, wanted) for trial in gap] == expected


@pytest.mark.slow
@given(
    st.integers(1, 60),
    stops,
    st.integers(1, 4),
    st.integers(0, 12),
    st.randoms(use_true_random=False),
)
def test_a_broken_run_ends_with_the_rows_of_an_unbroken_one(
    trials, stop, workers, patience, random
):
    cell = Cell("toy", {}, "key", trials, "ber", stop=stop)
    with tempfile.TemporaryDirectory() as folder:
        plain, broken = Store(Path(folder, "plain")), Store(Path(folder, "broken"))
        whole = work(plain, cell, random, 1)
        before = work(broken, cell, random, workers, patience)
        after = work(broken, cell, random, workers)
        # Only the trial that fails is ever computed twice.
        assert sorted(t for t in before + after if t != 7) == sorted(set(whole) - {7})
        (results, rows), (same_results, same_rows) = tables(plain, cell), tables(broken, cell)
        assert results.equals(same_results)
        assert rows == same_rows
        assert (results.failed == (7 in whole)).all()


@given(st.data())
def test_a_damaged_chunk_is_never_read_as_other_numbers(data):
    outcomes = [
        Measurement({"x": 0.1, "ber": Tally(1, 3)}, {"designs": [{"re": 1 / 3}]}),
        Failure("why"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        store, chunk = Store(Path(folder)), Chunk.pack("key", 5, outcomes, True)
        store.add(chunk)
        assert repr(next(store.chunks("key"))) == repr(chunk)
        (path,) = Path(folder).rglob("*.npz")
        content = bytearray(path.read_bytes())
        place = data.draw(st.integers(0, len(content) - 1))
        content[place] ^= data.draw(st.integers(1, 255))
        path.write_bytes(content[: data.draw(st.sampled_from([place, len(content)]))])
        assert [repr(found) for found in store.chunks("key")] in ([], [repr(chunk)])


def test_a_trial_that_always_kills_its_worker_is_counted_as_failed(tmp_path):
    cell = Cell("toy", {}, "key", 4, "x")
    planner = Planner(cell, Toy(), Store(tmp_path), False)
    while task := planner.next_task(1):
        planner.take(task, None if 2 in (task.trials or ()) else perform(task))
    assert planner.is_finished
    assert (
        tables(Store(tmp_path), cell)[0][["trials", "failed"]].to_numpy().tolist() == [[3, 1]] * 2
    )
