"""A run's saved designs and channels as arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.reports.results import Results, matching

NOT_SAVED = "This run has no designs. Run it with save_designs=true."


def saved_points(run: Results) -> Iterator[dict[str, Any]]:
    """The series and the axes' values of each point that has designs."""
    keys = [key for key in ("series", *run.axes) if key in run.designs]
    for row in run.designs[keys].drop_duplicates().to_dict("records"):
        yield {str(key): value for key, value in row.items() if pd.notna(value)}


def arrays_of(run: Results, where: dict[str, Any]) -> dict[str, Array]:
    """The arrays of the one point that `where` leaves; `Run.arrays` lists them."""
    if not run.has("designs"):
        raise InputError(NOT_SAVED)
    points = [p for p in saved_points(run) if all(p.get(k, v) == v for k, v in where.items())]
    if len(points) != 1 or where.keys() - {"series", *run.axes}:
        example = ", ".join(f"{key}={value!r}" for key, value in next(saved_points(run)).items())
        raise InputError(f"{where} is refused: name one series at one point, such as {example}.")
    found = _precoders(matching(run.designs, points[0]))
    known = _channels(matching(run.channels, points[0]))
    if run.has("true_channels") and len(truth := matching(run.read("true_channels"), points[0])):
        known = {
            name.replace("channels", "estimates").replace("path_", "estimate_"): one
            for name, one in known.items()
        }
        known |= _channels(truth)
    return found | known


def _precoders(rows: pd.DataFrame) -> dict[str, Array]:
    trials, trial = np.unique(rows.trial, return_inverse=True)
    place = [
        rows[name].to_numpy(int) if name in rows else 0 * trial
        for name in ("tile", "layer", "antenna")
    ]
    # Each stream's rows begin with its first antenna, in the order of the precoder's columns.
    stream = pd.Series(~np.any(place, axis=0)).groupby(trial).cumsum().to_numpy() - 1
    beams = np.zeros([index.max() + 1 for index in (trial, *place, stream)], complex)
    beams[trial, *place, stream] = rows.re + 1j * rows.im
    found = {"trials": trials, "precoders": beams[:, 0, 0] if beams.shape[1:3] == (1, 1) else beams}
    if "surface_phases_rad" in rows and rows.surface_phases_rad.notna().all():
        found["surface_phases_rad"] = np.stack(
            list(rows.drop_duplicates("trial").surface_phases_rad)
        )
    for name in ("analog_phases_rad", "analog_amplitudes"):
        if name in rows and rows[name].notna().all():
            values = np.stack(list(rows.drop_duplicates(["trial", "antenna"])[name]))
            found[name] = values.reshape(len(trials), -1, values.shape[1])
    return found


def _channels(rows: pd.DataFrame) -> dict[str, Array]:
    index = (
        np.unique(rows.trial, return_inverse=True)[1],
        rows.user.to_numpy(),
        rows.path.to_numpy(),
    )

    def placed(name: str) -> Array:
        parts = (name,) if name in rows else (f"{name}_re", f"{name}_im")
        values = sum(
            1j**n * np.array(rows[part].tolist()) if n else np.array(rows[part].tolist())
            for n, part in enumerate(parts)
        )
        whole = np.zeros(
            [*(one.max() + 1 for one in index), *np.shape(values)[1:]], np.result_type(values)
        )
        whole[index] = values
        return whole

    names = ["gain", "steering", "delay_samples", "doppler_bins", "error_variance"]
    paths = {name: placed(name) for name in names + ["arrival"] * ("arrival_re" in rows)}
    if paths["delay_samples"].any() or paths["doppler_bins"].any():
        return {f"path_{name}": one for name, one in paths.items()}
    arrival = paths.get("arrival", np.ones((*paths["gain"].shape, 1)))
    flat = (paths["gain"][..., None] * arrival).swapaxes(2, 3) @ paths["steering"]
    return {"channels": flat[:, :, 0] if flat.shape[2] == 1 else flat}
