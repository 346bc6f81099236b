import csv
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

import rsmasim
from rsmasim.reports import labels
from tests.helpers import CHEAP, ROOT, means, run

LABELS = [
    "=HYPERLINK(1)",
    r"$\rho$ & 50%",
    "$5 or $6",
    r"$\nonsense$",
    "_hidden <b>",
    r"$\input{x}$",
]
FIXTURE = ROOT / "tests" / "reports" / "format_1"


@pytest.fixture
def labelled():
    series = {label: {"seed": seed} for seed, label in enumerate(LABELS)}
    claim = {
        "text": "<script>alert(1)</script> $\\rho$",
        "kind": "bound",
        "of": LABELS[0],
        "at_least": 0,
    }
    Path("odd.yaml").write_text(json.dumps({"title": "<i>", "series": series, "claims": [claim]}))
    return run(f"{CHEAP} trials=20 sweep.snr_db=[0,10]", experiment="odd.yaml")


@pytest.mark.slow
def test_a_figure_fits_a_column_as_it_comes():
    figure = run("trials=3 optimizer=rzf csit.samples=8", experiment="otfs_esr_rho").plot()
    pdf = figure.to_bytes("pdf")
    assert b"FontFile2" in pdf
    assert b"Type3" not in pdf
    assert figure.get_figwidth() == 3.5
    assert min(text.get_fontsize() for text in figure.findobj(Text)) >= 8
    assert [axes.get_title() for axes in figure.axes] == [r"$\rho$ = 0.7", r"$\rho$ = 0.85"]
    axes = figure.axes[1]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("SNR (dB)", "Ergodic sum rate (bit/s/Hz)")
    curves = [line for line in axes.lines if line.get_marker() != "*"]
    assert (len(curves), len(axes.lines)) == (4, 5)
    assert len({(line.get_color(), line.get_marker()) for line in curves}) == 4
    figure.draw_without_rendering()
    assert not figure.legends[0].get_window_extent().overlaps(axes.get_tightbbox())


def test_a_scheme_keeps_its_colour_and_error_rates_get_a_log_axis():
    line = "channel=rayleigh optimizer=mrt trials=3 access=noma"
    alone = run(f"{line} study=ber").plot().axes[0]
    together = rsmasim.load(run(f"{CHEAP} trials=3").folder, run(line).folder).plot().axes[0]
    assert alone.get_yscale() == "log"
    assert (
        alone.lines[0].get_color() == together.lines[1].get_color() != together.lines[0].get_color()
    )


def test_a_region_is_drawn_as_a_convex_boundary():
    (axes,) = run("sweep.weights=[[1,0.1],[1,1],[1,10]]", experiment="rate_region").plot().axes
    for line in axes.lines:
        steps = np.diff(line.get_xydata(), axis=0)
        assert (np.diff(np.arctan2(steps[:, 1], steps[:, 0])) <= 0).all()
    assert "user 1" in axes.get_ylabel()


@pytest.mark.slow
def test_labels_stay_text_in_figures_and_tables(cli, labelled):
    figure = labelled.plot()
    assert figure.to_bytes("svg")
    shown = [text.get_text() for text in figure.legends[0].get_texts()]
    assert shown == [
        LABELS[0],
        LABELS[1],
        r"\$5 or \$6",
        r"\$\nonsense\$",
        LABELS[4],
        r"\$\input{x}\$",
    ]
    rows = csv.DictReader(io.StringIO(cli("show --format csv").out))
    assert list(dict.fromkeys(row["series"] for row in rows)) == [f"'{LABELS[0]}", *LABELS[1:]]
    latex = cli("show --format latex").out
    assert r"$\rho$ \& 50\%" in latex
    assert r"\input" not in latex
    assert all(label in cli("show").out for label in LABELS)


@pytest.mark.slow
def test_labels_stay_text_in_the_report(cli, labelled):
    assert cli(f"reproduce odd.yaml {CHEAP} trials=20 workers=1 --output report").code == 0
    page = Path("report/index.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<i>" not in page
    assert 'alt="\\rho"' in page


@pytest.mark.slow
def test_plot_needs_the_parquet_file_alone(cli):
    Path("bare").mkdir()
    shutil.copy(
        run(f"{CHEAP} trials=3 csit=gauss_markov sweep.rho=[0.5,0.9]").folder / "results.parquet",
        "bare",
    )
    assert cli("plot bare").out.split() == ["bare/figure.pdf", "bare/figure.png"]
    assert cli("plot bare --x rho --metric min_rate --output a/b.svg").code == 0
    assert Path("a/b.svg").read_text().startswith("<?xml")
    for line, words in {
        "--x alpha": "snr_db, rho",
        "--metric ber": "sum_rate",
        "--output a.doc": ".svg",
    }.items():
        refused = cli(f"plot bare {line}")
        assert refused.code == 2
        assert words in refused.err


def test_a_run_of_format_1_opens_whole(cli):
    shutil.copytree(FIXTURE, "old")
    finished, unfinished = rsmasim.load("old/finished"), rsmasim.load("old/unfinished")
    by_point = (
        finished.trials.query("metric == 'sum_rate'").groupby(["series", "snr_db"]).value.mean()
    )
    assert means(finished, "sum_rate", "RSMA") == pytest.approx(by_point["RSMA"].to_numpy())
    assert (len(finished.results), len(finished.designs), len(finished.channels)) == (28, 60, 72)
    assert not unfinished.is_finished
    assert unfinished.results.trials.tolist() == [4, 0]
    for name in ("finished", "unfinished"):
        assert cli(f"plot old/{name}").code == cli(f"show old/{name}").code == 0
    again = run("", experiment="old/finished/config.yaml")
    assert means(again, "sum_rate") == pytest.approx(means(finished, "sum_rate"), rel=1e-3)


def test_a_newer_format_gets_a_clear_message(cli):
    shutil.copytree(FIXTURE / "finished", "new")
    manifest = json.loads(Path("new/manifest.json").read_text())
    Path("new/manifest.json").write_text(json.dumps(manifest | {"format_version": 2}))
    for line in ("show new", "plot new", "run output_dir=new overwrite=true"):
        refused = cli(line)
        assert refused.code == 2
        assert "format version 2" in refused.err


@pytest.mark.parametrize(
    "label", [*LABELS, "![a](http://x.test/a.png)", "**b** _c_ `d` # e | f", "1. g", "$[h](i)$"]
)
def test_a_label_stays_text_in_markdown(label):
    from markdown_it import MarkdownIt

    opening, inline, _ = MarkdownIt("commonmark").parse(labels.for_markdown(label))
    assert opening.type == "paragraph_open"
    assert {token.type for token in inline.children} == {"text"}
    assert "".join(token.content for token in inline.children) == " ".join(label.split())


def test_a_character_that_no_font_has_is_said(capsys):
    Path("odd.yaml").write_text("series: {\u901f\u7387 \U00018b00: {}}", "utf-8")
    run(f"{CHEAP} trials=2", experiment="odd.yaml").plot()
    assert "\U00018b00, so the figure shows boxes" in capsys.readouterr().err


def test_a_character_that_another_font_has_is_drawn_in_that(capsys):
    Path("odd.yaml").write_text(json.dumps({"series": {"\u05d3\u05e8\u05da": {}}}))
    (text,) = run(f"{CHEAP} trials=2", experiment="odd.yaml").plot().legends[0].get_texts()
    assert len(text.get_fontfamily()) == 3
    assert "boxes" not in capsys.readouterr().err
