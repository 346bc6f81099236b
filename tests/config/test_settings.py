from pathlib import Path

import numpy as np
import pytest

from rsmasim.arrays import complex_normal
from rsmasim.config.documents import GROUPS, Library
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from tests.helpers import CHEAP, load, run, same_rows, scenario, write_flat_csv

MINE = """\
# @package _global_
defaults:
  - override /channel: rayleigh
trials: 1e1
optimizer: mrt
sweep: {snr_db: [0, 10]}
series:
  Café: {access: sdma}
  Other: {access: noma, system.antennas: 3}
"""


def points(experiment, axis):
    return list(dict.fromkeys(cell.point.get(axis) for cell in experiment.campaign.cells))


def test_the_defaults():
    experiment, one = load("csit=gauss_markov"), scenario("")
    assert points(experiment, "snr_db") == [0, 5, 10, 15, 20, 25, 30]
    assert points(experiment, "rho") == [0.7]
    assert points(load("csit=scaled"), "alpha") == [0.6]
    assert load("").campaign.description["axes"] == ["snr_db"]
    assert (one.system.antennas, one.system.users, one.waveform.frame.samples) == (2, 2, 16)
    assert (one.waveform.prefix, scenario("channel=two_tap").waveform.prefix) == ("none", "frame")


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("sweep.snr_db=7", [7]),
        ("sweep.snr_db='7.5'", [7.5]),
        ("sweep.snr_db=[20,-3.5]", [20, -3.5]),
        ("+sweep.snr_db=-10..0/5", [-10, -5, 0]),
        ("sweep.snr_db=0..0.3/0.1", [0, 0.1, 0.2, 0.3]),
        ("sweep.snr_db={start:1,stop:5,step:2}", [1, 3, 5]),
        ("sweep.snr_db.stop=10", [0, 5, 10]),
    ],
)
def test_any_form_of_an_axis_replaces_any_other(line, values):
    assert points(load(line, experiment="otfs_esr_rho"), "snr_db") == values


def test_an_override_reaches_every_series_that_does_not_set_the_key():
    jobs = load("waveform=afdm csit.rho=0.5", experiment="otfs_impairments").campaign
    by_series = {cell.series: jobs.jobs[cell.key] for cell in jobs.cells}
    assert by_series["OTFS, perfect CSIT"].waveform.name == "afdm"
    assert by_series["OFDM, one tap"].waveform.name == "ofdm"
    assert by_series["OTFS, imperfect CSIT"].csit.rho == 0.5


def test_any_key_or_group_can_be_an_axis():
    result = run(
        f"{CHEAP} trials=2 sweep.snr_db=10 axes.n=system.antennas sweep.n=[1,4] "
        "axes.how=optimizer sweep.how=[mrt,rzf]"
    )
    rows = result.results.query("metric == 'sum_rate'").set_index(["how", "n"])["mean"]
    assert rows["rzf", 1] == pytest.approx(rows["mrt", 1])
    assert rows["rzf", 4] > rows["mrt", 4] > rows["mrt", 1]


@pytest.mark.parametrize("name", Library().names("experiment"))
@pytest.mark.slow
def test_each_experiment_is_the_same_after_a_trip_through_its_saved_config(name):
    first = load("sweep.snr_db=20" * name.startswith(("dd_", "otfs_")), experiment=name)
    Path("saved.yaml").write_text(first.campaign.config_text, "utf-8")
    second = load("", experiment="saved.yaml")
    assert second.campaign.folder == first.campaign.folder
    assert sorted(second.campaign.cells, key=repr) == sorted(first.campaign.cells, key=repr)
    assert second.claims == first.claims


@pytest.mark.parametrize("group", GROUPS)
def test_each_option_has_a_file(group):
    assert Library().names(group) == sorted(PARTS[group])


@pytest.mark.parametrize(
    "content",
    [
        MINE.encode("utf-8-sig"),
        MINE.encode("utf-16"),
        ("# mine\n---\n" + MINE).replace("\n", "\r\n").encode("cp1252"),
        MINE.removeprefix("# @package _global_\n").encode(),
    ],
)
def test_an_experiment_file_as_people_save_it_is_the_clean_one(content):
    Path("experiment").mkdir()
    Path("clean.yaml").write_text(MINE, "utf-8")
    Path("experiment/mine.yaml").write_bytes(content)
    clean = load("", experiment="clean.yaml").campaign
    assert [cell.trials for cell in clean.cells] == [10] * 4
    assert load("+experiment=experiment/mine.yaml").campaign.cells == clean.cells


def test_config_dir_finds_experiments_and_presets_and_says_a_clash(cli):
    for name, text in {
        "experiment/mine": MINE,
        "channel/calm": "name: leo\nspeed_m_s: 0",
        "experiment/dd_oma": MINE,
    }.items():
        Path(f"my/{name}").parent.mkdir(parents=True, exist_ok=True)
        Path(f"my/{name}.yaml").write_text(text, "utf-8")
    shown = cli("run --config-dir my +experiment=mine channel=calm --cfg job")
    assert "speed_m_s: 0.0" in shown.out
    assert "prefix: none" in shown.out
    clash = cli("run --config-dir my +experiment=dd_oma")
    assert clash.code == 2
    assert "clashes with a packaged file" in clash.err


@pytest.mark.slow
def test_an_experiment_can_build_on_another_and_interpolate():
    Path("more.yaml").write_text(
        "defaults: [otfs_esr_rho]\nsystem:\n  users: 3\n  antennas: ${system.users}\n"
    )
    one = scenario("", "more.yaml")
    assert (one.system.antennas, one.csit.name) == (3, "gauss_markov")


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    ["RUN/config.yaml", "+experiment=RUN/config.yaml", "--config-path RUN --config-name config"],
)
def test_a_saved_config_alone_runs_again(cli, form):
    first = run(f"{CHEAP} trials=3 seed=4 csit=scaled output_dir=RUN")
    assert cli(f"run {form} output_dir=again workers=1").code == 0
    same_rows(first.trials, run(f"{CHEAP} trials=3 seed=4 csit=scaled output_dir=again").trials)


def test_a_channel_file_sets_the_sizes_and_counts_by_its_content():
    channel = complex_normal(np.random.default_rng(0), (5, 3, 4))
    write_flat_csv("h.csv", channel)
    np.save("h.npy", channel)
    np.save("other.npy", 2 * channel)
    table, array, other = (
        load(f"channel=file channel.path={name}").campaign
        for name in ("h.csv", "h.npy", "other.npy")
    )
    assert table.identity == array.identity != other.identity
    one = scenario("channel=file channel.path=h.npy")
    assert (table.cells[0].trials, one.system.users, one.system.antennas) == (5, 3, 4)
    assert np.array_equal(one.excerpt(range(3, 5)).paths(4).gain, channel[4])
    assert "cut to the 5" in load("channel=file channel.path=h.npy trials=9").warnings[0]
    with pytest.raises(InputError, match=r"system\.users=2 is refused: h\.npy has 3"):
        load("channel=file channel.path=h.npy system.users=2")


def test_a_lone_series_is_always_named_after_its_scheme():
    Path("saved.yaml").write_text(load(CHEAP).campaign.config_text)
    assert load("access=noma", experiment="saved.yaml").campaign.cells[0].series == "NOMA"
    cells = load("axes.scheme=access sweep.scheme=[rsma,sdma] sweep.snr_db=0").campaign.cells
    assert [cell.series for cell in cells] == ["RSMA", "SDMA"]


def test_a_setting_in_a_file_that_nothing_reads_is_said():
    Path("idle.yaml").write_text("csit: {pilot_snr_db: 3}")
    assert "csit.pilot_snr_db has no effect" in load("", experiment="idle.yaml").warnings[0]
    Path("idle.yaml").write_text("series: {A: {channel.path: h.csv}}")
    with pytest.raises(InputError, match="channel=file"):
        load("", experiment="idle.yaml")


def test_trials_reaches_series_that_bring_their_own_files():
    np.save("h.npy", np.ones((5, 2, 2)))
    Path("two.yaml").write_text("series: {A: {channel: file, channel.path: h.npy}}")
    assert load("trials=2 ~sweep.rho", experiment="two.yaml").campaign.cells[0].trials == 2
