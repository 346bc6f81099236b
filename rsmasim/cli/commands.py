"""The commands and their options. Each imports what it needs, so that --help answers at once."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rsmasim._support.console import say
from rsmasim.errors import InputError

FREE_ARGUMENTS = {"allow_extra_args": True, "ignore_unknown_options": True}

app = typer.Typer(
    help="Simulate rate-splitting multiple access over satellite and high-mobility channels.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Runs = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[RUN]...", help="Folders of runs or multiruns. Default: the latest."),
]
Metrics = Annotated[
    list[str] | None, typer.Option("--metric", help="May be repeated. Default: the figure's.")
]
RunsAndKeys = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[RUN]... [figure.KEY=VALUE]...",
        help="Folders of runs, by default the latest; and the keys of rsmasim list figure.",
    ),
]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="AXIS=VALUE", help="Only this value of an axis. May be repeated."),
]
Percentile = Annotated[
    float | None,
    typer.Option("--percentile", help="This percentile over the trials, in place of the mean."),
]
Baseline = Annotated[
    str | None,
    typer.Option("--relative-to", metavar="SERIES", help="The gain over this series, in percent."),
]
Cdf = Annotated[bool, typer.Option("--cdf", help="The metric's distribution over the trials.")]
ConfigDirs = Annotated[
    list[Path] | None, typer.Option("--config-dir", help="A folder with experiment/<name>.yaml.")
]


class Format(StrEnum):
    """What `rsmasim show` can print."""

    TABLE = "table"
    CSV = "csv"
    WIDE = "wide"
    LATEX = "latex"


@app.command(
    context_settings=FREE_ARGUMENTS, options_metavar="[+experiment=NAME] [group=option] [key=value]"
)
def run(context: typer.Context) -> None:
    """Run an experiment, or finish it.

    \b
      rsmasim run +experiment=otfs_esr_rho trials=20 sweep.snr_db=0..30/10
      rsmasim run my_experiment.yaml
      rsmasim run -m access=rsma,sdma,noma system.users=2,4

    \b
      -m, --multirun     one run for each combination of the listed values
      --cfg job          print the resolved settings, and run nothing
      --config-dir DIR   also look for DIR/experiment/NAME.yaml and DIR/GROUP/OPTION.yaml
      --replay TRIAL     compute one trial in this process, and print it
      -sc install=bash   print the script that completes keys and options; also zsh, fish
      hydra/launcher=L   where the jobs of a multirun go, such as submitit_slurm

    `rsmasim list` shows the experiments, and `rsmasim list GROUP` the options and their keys.
    """
    from rsmasim.cli.running import run_command

    raise typer.Exit(run_command(context.args))


@app.command()
def plot(
    runs: RunsAndKeys = None,
    x: Annotated[str | None, typer.Option("--x", help="The horizontal axis.")] = None,
    metrics: Metrics = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .pdf, .png or .svg. Default: PDF and PNG in the run."
        ),
    ] = None,
    cdf: Cdf = False,
    percentile: Percentile = None,
    baseline: Baseline = None,
    at: At = None,
    beams: Annotated[
        bool, typer.Option("--beams", help="The beam patterns of a run with save_designs=true.")
    ] = False,
    trial: Annotated[int | None, typer.Option(help="The trial of --beams. Default: 0.")] = None,
) -> None:
    """Draw runs on one figure.

    \b
      rsmasim plot 'figure.y_limits=[0,12]' figure.columns=2
      rsmasim plot --relative-to SDMA
      rsmasim plot --cdf --metric rate_user --at snr_db=20
    """
    from rsmasim.cli.viewing import opened, without_keys
    from rsmasim.files.text import user_path
    from rsmasim.reports.views.beams import draw_beams
    from rsmasim.reports.views.figures import save

    if beams and (x or metrics or cdf or percentile is not None or baseline):
        raise InputError("--beams is refused with options that choose a metric or an axis.")
    if trial is not None and not beams:
        raise InputError("--trial is refused without --beams.")
    output = output and user_path(output)
    view = opened(runs or [], metrics, at, percentile, baseline, cdf, x)
    if not view.is_finished:
        say("Warning: the run is unfinished, and the figure says so.")
    name = "comparison" if len(without_keys(runs or [])) > 1 else "figure"
    name = "beams" if beams else name
    place = output / name if output and output.is_dir() else output or view.folder / name
    for path in save(draw_beams(view, trial or 0) if beams else view.plot(), place):
        print(path)


@app.command()
def show(
    runs: Runs = None,
    form: Annotated[
        Format,
        typer.Option(
            "--format", help="csv holds every metric; wide is CSV with a column a series."
        ),
    ] = Format.TABLE,
    metrics: Metrics = None,
    percentile: Percentile = None,
    baseline: Baseline = None,
    at: At = None,
) -> None:
    """Print the results of runs. --metric all prints every metric.

    \b
      rsmasim show --relative-to SDMA
      rsmasim show --percentile 5 --metric rate_user
    """
    from rsmasim.cli.viewing import opened, warn_of_gaps, without_keys
    from rsmasim.reports.views import tables

    words = [str(path) for path in runs or ()]
    if without_keys(words) != words:
        raise InputError("figure keys are refused by rsmasim show: they belong to plot and export.")
    view = opened(words, metrics, at, percentile, baseline)
    write = {Format.TABLE: tables.as_text, Format.CSV: tables.as_csv}
    write |= {Format.WIDE: tables.as_wide, Format.LATEX: tables.as_latex}
    if form == Format.CSV and not view.is_finished:
        say("Warning: the run is unfinished; the column stop_reason says where.")
    if form == Format.CSV and tables.SHARED_DRAWS in tables.remarks(view):
        say(tables.SHARED_DRAWS)
    if form == Format.WIDE:
        warn_of_gaps(view)
    print(write[form](view, metrics and view.shown_metrics), end="")


@app.command()
def export(
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="A .csv, .mat or .npz of results, or a .tex figure."),
    ],
    runs: RunsAndKeys = None,
    x: Annotated[str | None, typer.Option("--x", help="The horizontal axis, for .tex.")] = None,
    metrics: Metrics = None,
    cdf: Cdf = False,
    percentile: Percentile = None,
    baseline: Baseline = None,
    at: At = None,
) -> None:
    """Write results for a spreadsheet or MATLAB, or the figure for LaTeX's pgfplots."""
    from rsmasim.cli.viewing import opened, warn_of_gaps, without_keys
    from rsmasim.files.text import user_path

    words = runs or []
    if output.suffix.lower() in (".csv", ".mat", ".npz") and (
        cdf or x or without_keys(words) != words
    ):
        raise InputError(
            f"--cdf, --x and figure keys are refused for {output}: they shape a figure, which only "
            "a .tex file holds."
        )
    view = opened(words, metrics, at, percentile, baseline, cdf, x)
    warn_of_gaps(view)
    print(view.export(user_path(output), metrics and view.shown_metrics))


@app.command()
def inspect(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A channel file, a folder or a glob.")
    ],
) -> None:
    """Print what a channel file holds, what looks odd, and the command for each way to read it."""
    from rsmasim.files.inspection import inspection
    from rsmasim.files.text import user_path

    print("\n".join(inspection(user_path(file))))


@app.command("list", context_settings=FREE_ARGUMENTS)
def list_options(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[GROUP] [plugins=[FILE]]", help="A group, to see its keys."),
    ] = None,
    config_dirs: ConfigDirs = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Every key, as a page of the manual.")
    ] = False,
) -> None:
    """List the experiments, the options of each group, and what fits what."""
    from rsmasim.cli.listing import listing

    print(listing(words or [], tuple(config_dirs or ()), markdown))


@app.command()
def reproduce(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Experiments or YAML files, and overrides such as workers=8. Default: all.",
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer trials and points.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Default: outputs/reproduce[-quick].")
    ] = None,
    config_dirs: ConfigDirs = None,
    renew_references: Annotated[bool, typer.Option("--renew-references", hidden=True)] = False,
) -> None:
    """Run the published experiments, judge each claim, and write a report."""
    from rsmasim import reproduction
    from rsmasim.config.request import Request, is_override, parse_overrides
    from rsmasim.files.text import user_path
    from rsmasim.scorecard.judged import headline

    if quick and renew_references:
        raise InputError(
            "--renew-references is refused with --quick: references are made at full size."
        )
    folder = user_path(output or Path("outputs", "reproduce-quick" if quick else "reproduce"))
    overrides = [name for name in names or () if is_override(name)]
    request = parse_overrides(overrides, Request(config_dirs=tuple(config_dirs or ())))
    chosen = [
        name for name in (*(names or ()), request.experiment) if name and name not in overrides
    ]
    entries = reproduction.prepare(chosen, quick, folder, request)
    if not entries:
        return
    sections, problems = reproduction.reproduce(entries, quick, folder, renew_references)
    width = max(len(section.name) for section in sections)
    for section in sections:
        print(f"{section.name:<{width}}  {headline([section])}")
    print(f"\n{headline(sections)}\nReport: {folder / 'index.html'}")
    for problem in problems:
        say(f"Error: {problem}")
    raise typer.Exit(int(bool(problems)))
