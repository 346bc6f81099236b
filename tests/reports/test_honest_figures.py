"""Nothing in a figure is cut off, hidden, left out in silence or misnamed."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from scipy.io import loadmat

from rsmasim.reports.views.legend import Legend
from rsmasim.reports.views.plots import plot_of
from tests.helpers import CHEAP, run

FLAT = "channel=rayleigh optimizer=mrt trials=3 sweep.snr_db=[0,10,20]"


def notes(figure):
    return figure.legends[0].get_title().get_text().replace("\n", " ")


def test_long_labels_stay_within_the_figure():
    long = "A label that goes on and on, for far longer than any axis is (bit/s/Hz)"
    figure = run(FLAT).plot(
        metric=["sum_rate", "min_rate"], y_label=long, x_label=2 * long, title=2 * long
    )
    figure.canvas.draw()
    for text in (figure.axes[0].xaxis.label, figure.axes[0].yaxis.label, *figure.texts):
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_a_curve_that_is_hidden_in_part_shows_as_a_rim_there():
    done = run(f"{FLAT} series.A={{}} series.B={{}}")
    rows = done.results
    apart = rows["mean"] + ((rows.series == "B") & (rows.snr_db == 20))
    axes = replace(done, results=rows.assign(mean=apart)).plot().axes[0]
    (rim,) = (one for one in axes.collections if isinstance(one, LineCollection))
    assert [piece[:, 0].tolist() for piece in rim.get_segments()] == [[0, 10]]
    assert rim.get_linewidth()[0] > 2 * axes.lines[1].get_linewidth()


def test_no_two_of_many_series_look_alike():
    styles = Legend.for_curves([(f"S{index}", "") for index in range(30)]).styles
    for key in ("color", "marker", "linestyle"):
        assert styles[10][key] != styles[0][key]
    assert len({(one["color"], one["marker"]) for one in styles}) == 30


@pytest.mark.parametrize(("objective", "name"), [("max_min", "Max-min"), ("sum_rate", "Least")])
def test_only_a_fair_design_has_a_max_min_rate(cli, objective, name):
    done = run(f"{FLAT} objective={objective}")
    assert done.plot(metric="min_rate").axes[0].get_ylabel().startswith(name)
    assert done.plot(metric="min_rate", kind="cdf").axes[0].get_xlabel().startswith(name)
    assert name in cli("show --metric min_rate").out


def test_a_series_without_the_metric_is_named(capsys):
    figure = run(f"{FLAT} series.Rates={{}} series.Errors={{study:ber}}").plot(metric="ber")
    assert "Rates" in notes(figure)
    assert "leaves out Rates" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["curves", "cdf"])
def test_an_infeasible_draw_is_no_failure(kind):
    done = run("channel=rayleigh access=sdma objective.min_rate=1.5 trials=8 sweep.snr_db=[-20,8]")
    text = notes(done.plot(kind=kind))
    assert "infeasible draws" in text and "fail" not in text
    assert kind == "cdf" or "Points with only infeasible draws" in text


def test_the_note_on_a_logarithmic_axis_names_that_axis():
    assert "SNR ≤ 0" in notes(run(FLAT).plot(x_scale="log"))


def test_pgfplots_puts_the_best_legend_where_no_curve_is():
    def place(done):
        return re.findall(
            "legend pos=(.*),", done.styled(legend="best").export("a.tex").read_text()
        )

    rising = run(f"{FLAT} figure.bands=false")
    ends = {name: -rising.results[name] for name in ("mean", "ci_low", "ci_high")}
    assert place(rising) == ["north west"]
    assert place(replace(rising, results=rising.results.assign(**ends))) == ["south west"]
    assert place(rising.styled(labels=["A name that fills the whole width of the axes"])) == []


def test_the_best_legend_needs_no_point():
    done = run("channel=awgn study=ber trials=2 sweep.snr_db=[30,40] figure.legend=best")
    assert "without errors" in done.export("a.tex").read_text()


def test_pgfplots_steps_the_band_of_a_distribution():
    text = run(FLAT).at(snr_db=10).styled(kind="cdf").export("a.tex").read_text()
    band = re.search(r"fill opacity.*coordinates \{(.*)\}", text)[1]
    corners = np.array(re.findall(r"\((.*?),(.*?)\)", band), float)
    assert len(corners) > 8 and not np.diff(corners, axis=0).all(axis=1).any()


def test_matlab_and_octave_get_whole_names():
    name = "Größe 速率"
    Path("one.yaml").write_text(f"series: {{{name}: {{}}}}", "utf-8")
    done = run(f"{FLAT} save_designs=true +experiment=one.yaml")
    found = loadmat(done.export("a.mat"), simplify_cells=True)
    assert found["series"]["name"] == found["results"]["series"][0] == name
    precoders = done.arrays(name, snr_db=0)["precoders"]
    np.testing.assert_array_equal(found["designs"][0]["precoders"], precoders)
    if shutil.which("octave-cli"):
        script = "load a.mat; printf('%s|%s|%d', series.name, results.series{1}, numel(designs))"
        said = subprocess.run(["octave-cli", "--eval", script], capture_output=True).stdout
        assert said.decode() == f"{name}|{name}|3"


def test_a_level_has_no_marker_in_the_legend_either():
    series = "series.Swept.sweep.rho=[0.5,0.9] series.Fixed.csit=perfect"
    done = run(f"{CHEAP} csit=gauss_markov sweep.snr_db=10 trials=2 figure.x=rho {series}")
    markers = {text: style["marker"] for text, style in plot_of(done).legend.entries}
    assert markers["Swept"] and not markers["Fixed"]
