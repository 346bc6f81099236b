"""The beam pattern of a saved design, stream by stream."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg

from rsmasim.errors import InputError
from rsmasim.reports import labels
from rsmasim.reports.arrays import NOT_SAVED
from rsmasim.reports.results import Results
from rsmasim.reports.views.figures import PaperFigure
from rsmasim.reports.views.fonts import families_for
from rsmasim.reports.views.styles import COLUMN_WIDTH_IN, PALETTE, RC

ANGLES_DEG = np.linspace(-90, 90, 1441)
RANGE_DB = 35


def patterns(design: pd.DataFrame) -> dict[str, np.ndarray]:
    """Each stream's power toward `ANGLES_DEG`, over what one antenna would send with all of it.

    A stream's layers and transmitters add up, and its tiles are averaged.
    """
    found, total = dict[str, np.ndarray](), 0.0
    for (stream, *_), beam in design.groupby(
        ["stream", "tile", "layer", "transmitter"], sort=False
    ):
        share = np.mean(beam.bin_power.iloc[0]) * beam.time_share.iloc[0] / design.tile.nunique()
        weights = (beam.re + 1j * beam.im).to_numpy() * np.sqrt(share)
        turns = np.outer(np.sin(np.radians(ANGLES_DEG)), beam.position_wavelengths)
        found[stream] = found.get(stream, 0) + abs(np.exp(-2j * np.pi * turns) @ weights) ** 2
        total += np.vdot(weights, weights).real
    return {str(stream): power / max(total, 1e-300) for stream, power in found.items()}


def draw_beams(run: Results, trial: int = 0) -> PaperFigure:
    """A panel for each series, at its last point."""
    if not run.has("designs"):
        raise InputError(NOT_SAVED)
    designs = run.designs[run.designs.trial == trial]
    if designs.empty:
        raise InputError(f"--trial {trial} is refused: the run has saved no design of that trial.")
    if "position_wavelengths" not in designs or designs.position_wavelengths.isna().all():
        raise InputError(
            "--beams is refused: these designs hold no places of antennas, as on an uplink or "
            "from an earlier release."
        )
    designs = designs.dropna(subset="position_wavelengths")
    names = list(designs.series.unique())
    with rc_context(RC | {"font.family": families_for(names)}):
        figure = PaperFigure((COLUMN_WIDTH_IN, 0.7 + 1.7 * len(names)), layout="constrained")
        FigureCanvasAgg(figure)
        grid = figure.subplots(len(names), sharex=True, sharey=True, squeeze=False).ravel()
        colors = dict(
            zip(designs.stream.unique(), cycle(color for color, _ in PALETTE), strict=False)
        )
        lines, top_db = {}, -np.inf
        for axes, name in zip(grid, names, strict=True):
            own = designs[designs.series == name]
            point = own[[axis for axis in run.axes if axis in own]].iloc[-1].dropna()
            streams = patterns(own[(own[point.index] == point).all(axis=1)])
            for stream, power in {"Total": sum(streams.values()), **streams}.items():
                gain_db = 10 * np.log10(np.clip(power, 1e-30, None))
                style = (
                    {"color": colors[stream]} if stream in colors else {"color": "0.7", "lw": 2.5}
                )
                if gain_db.max() > -RANGE_DB:
                    label = f"Stream {stream}" if stream.isdigit() else stream.capitalize()
                    (lines[label],) = axes.plot(ANGLES_DEG, gain_db, **style)
                top_db = max(top_db, gain_db.max())
            place = (f"{axis} {labels.number(value)}" for axis, value in point.items())
            axes.set_title(labels.for_figure(", ".join([name, *place])), pad=3)
            axes.set_ylabel("Gain (dB)")
        grid[-1].set(
            xlim=(-90, 90), xticks=range(-90, 91, 30), ylim=(top_db - RANGE_DB, top_db + 2)
        )
        grid[-1].set_xlabel("Angle from broadside (degrees)")
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=3, frameon=False)
    return figure
