"""What the keys of `figure` change, and the run in other programs' formats."""

import io
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import rsmasim
from tests.helpers import CHEAP, means, run

ODD = r"50% & <b>_x_</b> {\input} #1"


@pytest.fixture
def three():
    series = {"A": {}, "B": {"optimizer": "rzf"}, ODD: {"access": "rsma"}}
    Path("three.yaml").write_text(json.dumps({"series": series}))
    return run(f"{CHEAP} trials=3 sweep.snr_db=[1,10,20]", experiment="three.yaml")


def test_each_key_does_what_it_says(three):
    figure = three.plot(
        x_label="Across",
        y_label="Up",
        title="Top",
        x_limits=[2, 30],
        y_limits=[0.5, None],
        x_scale="log",
        y_scale="log",
        legend="upper left",
        series=["B", "A"],
        labels=["Second", "First"],
        colors={"A": "red"},
        markers=["x"],
        bands=False,
        columns=2,
    )
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel(), figure.get_suptitle()) == ("Across", "Up", "Top")
    assert (axes.get_xlim(), axes.get_ylim()[0]) == ((2, 30), 0.5)
    assert (axes.get_xscale(), axes.get_yscale(), figure.get_figwidth()) == ("log", "log", 7.16)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["Second", "First"]
    assert axes.lines[0].get_ydata() == pytest.approx(means(three, "sum_rate", "B"))
    assert (axes.lines[0].get_marker(), axes.lines[1].get_color()) == ("x", "red")
    assert not axes.collections
    assert not three.plot(legend="none").legends


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("figure.y_limit=3", "Did you mean y_limits"),
        ("figure.y_limits=[1,1]", "two different numbers"),
        ("figure.y_scale=log figure.y_limits=[0,1]", "only positive"),
        ("figure.series=[C]", "no series C"),
        ("figure.colors=[nope]", "no colour"),
        ("figure.markers=[nope]", "is none of"),
        ("figure.labels=[a,b,c,d]", "4 entries for 3 series"),
        ("figure.series=[A] --relative-to A", "no series A"),
        ("--metric common_rate --relative-to A", "its mean is 0"),
        ("figure.panels=rho", "no axis"),
        ("--at snr_db=3", "its values are 1; 10; 20"),
    ],
)
def test_a_key_that_cannot_be_drawn_is_refused(cli, three, words, cause):
    result = cli(f"plot {words}")
    assert (result.code, cause in result.err) == (2, True)


def test_an_axis_of_ones_own_has_its_unit_and_lists_keep_their_order(cli):
    line = "channel=ntn optimizer=mrt trials=1 sweep.power_dbm=50"
    own = run(f"{line} axes.height=channel.altitude_km sweep.height=[500,900]")
    assert own.plot().axes[0].get_xlabel() == "Height (km)"
    listed = run(f"{line} axes.loss=system.user_loss_db sweep.loss=[[0,5],[0,10]]")
    assert list(listed.plot().axes[0].lines[0].get_xdata()) == [5, 10]
    assert (shown := cli("show").out).index("0, 5") < shown.index("0, 10")


def test_curves_that_coincide_take_turns_with_their_markers():
    line = f"{CHEAP} trials=2 series.A.seed=0 series.B.seed=0"
    assert [one.get_markevery() for one in run(line).plot().axes[0].lines] == [(0, 2), (1, 2)]
    outer, inner = run(f"{line} sweep.snr_db=[0,10]").plot().axes[0].lines
    assert outer.get_markersize() > inner.get_markersize()


def test_a_published_value_is_marked_where_it_belongs():
    claim = {"text": "It", "published": "4", "kind": "value", "of": "SDMA", "value": 4}
    claim |= {"tolerance": 1, "at": {"snr_db": 10}}
    Path("mine.yaml").write_text(json.dumps({"claims": [claim]}))
    result = run(f"{CHEAP} trials=2", experiment="mine.yaml")
    assert result.plot().axes[0].lines[1].get_xydata().tolist() == [[10, 4]]
    for figure in (result.plot(published=False), result.plot(metric="min_rate")):
        assert len(figure.axes[0].lines) == 1


def test_tables_for_a_spreadsheet_and_for_matlab_hold_the_results(cli, three):
    wanted = means(three, "sum_rate", "B")
    wide = pd.read_csv(io.StringIO(cli("show --format wide").out))
    assert list(wide.columns) == ["snr_db", "A", "B", ODD]
    assert wide.B.to_numpy() == pytest.approx(wanted)
    assert [cli(f"export --output out.{form}").code for form in ("csv", "mat", "xls")] == [0, 0, 2]
    assert pd.read_csv("out.csv")["mean"].to_numpy() == pytest.approx(three.results["mean"])
    saved = loadmat("out.mat", simplify_cells=True)
    assert np.array_equal(saved["results"]["mean"], three.results["mean"])
    assert [one["name"] for one in saved["series"]] == ["A", "B", ODD]
    assert np.array_equal(saved["series"][1]["sum_rate"]["mean"], wanted)
    assert cli("export --output out.csv figure.title=Dropped").code == 2


def test_the_pgfplots_file_holds_the_numbers_and_its_labels_stay_text(cli, three):
    assert cli("export --output out.tex figure.title=Top").code == 0
    text = Path("out.tex").read_text()
    assert f"(10,{means(three, 'sum_rate', 'B')[1]:.7g})" in text
    assert r"50\% \& \textless{}b" in text
    assert r"\input" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_pgfplots_file_compiles(three):
    title = "\u03c1 \u03bb \u4e2d 5 \u00b5s, 30° ± $1 é ą © a_b ~ ^ \\ <|>"
    three.styled(title=title, y_label=r"$R_\text{sum} \mathbb{E}$").export("out.tex")
    subprocess.run(["pdflatex", "-halt-on-error", "out.tex"], check=True, capture_output=True)
    assert "standalone" not in Path("out.tex").read_text("utf-8")
    # pdfTeX lists the fonts that it embeds, and a bitmap font's file ends in pk.
    log = Path("out.log").read_text("latin-1").replace("\n", "")
    assert ("pk>" in log, ".pfb>" in log, "(1 page" in log) == (False, True, True)


def test_a_notebook_shows_the_table_and_the_figure(three):
    page = rsmasim.load(three.folder)._repr_html_()
    assert f"{means(three, 'sum_rate', 'B')[1]:.3f}" in page
    assert "data:image/png" in page
    assert "<b>" not in page


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_label_stays_with_its_series_and_its_metric():
    figure = {"labels": ["First", "Second", "Third"], "y_label": "Mine"}
    settings = {"series": {name: {} for name in "ABC"}, "figure": figure}
    Path("mine.yaml").write_text(json.dumps(settings))
    line = f"{CHEAP} trials=2 sweep.snr_db=0"
    later = run(f"{line} only=[B,C]", experiment="mine.yaml")
    assert legend_of(later.plot()) == ["Second", "Third"]
    assert legend_of(later.relative_to("B").plot(labels=["Only"])) == ["Only"]
    labels = [later.plot(metric=one).axes[0].get_ylabel() for one in ("sum_rate", "min_rate")]
    assert labels == ["Mine", "Least user rate (bit/s/Hz)"]
    one = run(f"{line} figure.series=[A] output_dir=one only=A", experiment="mine.yaml")
    assert legend_of(rsmasim.load(one.folder, later.folder).plot()) == ["First", "Second", "Third"]


def test_a_list_that_tells_runs_apart_can_be_picked(cli):
    line = f"{CHEAP} trials=1 sweep.snr_db=0 system.user_loss_db="
    folders = [run(f"{line}[0,{gap}]").folder for gap in (5, 10)]
    assert len(cli("show --format wide --at user_loss_db=[0,10]", *folders).out.splitlines()) == 2
