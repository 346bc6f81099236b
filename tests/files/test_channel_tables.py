import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from rsmasim.errors import InputError
from rsmasim.files import tables
from rsmasim.files.channels import FLAT, MULTIPATH, read_channels

HEADER = "trial,user,antenna,re,im\n"
ROWS = "0,0,0,0.5,-1.25\n0,0,1,3,1e-3\n0,1,0,-0.75,2\n0,1,1,0.1,0.333\n"
CLEAN = HEADER + ROWS
GAIN = [[[0.5 - 1.25j, 3 + 0.001j], [-0.75 + 2j, 0.1 + 0.333j]]]
PATH_HEADER = ",".join(MULTIPATH) + "\n"

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)


def read(folder, text, encoding="utf-8"):
    path = folder / "h.csv"
    path.write_bytes(text.encode(encoding))
    return read_channels(path)


def frame():
    return pd.read_csv(io.StringIO(CLEAN))


SAVED = {
    "clean": CLEAN,
    "no last line end": CLEAN.rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": frame().to_csv(index=False, decimal=","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces for commas": CLEAN.replace(",", "  "),
    "aligned": frame().to_string(index=False),
    "padded": CLEAN.replace(",", " , "),
    "padded header": HEADER.replace(",", ", ") + ROWS,
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "capitals": CLEAN.upper(),
    "title": 'Gain by trial, user, antenna, re, im\n2 users, 5" dish\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "comments": CLEAN.replace("\n", '\n# checked, "twice\n'),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "savetxt": "# " + CLEAN.replace(",", " "),
    "pandas index": frame().to_csv(),
    "note of two lines": frame().assign(note="a\nb").to_csv(index=False),
    "indices as floats": frame().astype(float).to_csv(index=False),
    "typeset minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(tmp_path, way):
    channels = read(tmp_path, SAVED[way])
    assert channels.gain.tolist() == GAIN
    assert channels.angle_deg is channels.delay_samples is channels.doppler_bins is None
    assert channels.notes == ()


def test_a_title_may_be_in_any_code_page(tmp_path):
    assert read(tmp_path, "Канал\n" + CLEAN, "cp1251").gain.tolist() == GAIN


def test_indices_from_one_are_noted(tmp_path):
    channels = read(tmp_path, frame().eval("user = user + 1").to_csv(index=False))
    assert channels.gain.tolist() == GAIN
    assert "indices start at 1 (user)" in channels.notes[0]


@seeded
@given(
    gain=arrays(
        np.complex128,
        array_shapes(min_dims=3, max_dims=3, max_side=3),
        elements=st.complex_numbers(allow_nan=False, allow_infinity=False),
    ),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "|.", None]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    start=st.integers(0, 1),
    columns=st.permutations(FLAT),
    seed=st.integers(0, 99),
)
def test_flat_gains_come_back_bit_for_bit(
    tmp_path_factory, gain, marks, encoding, start, columns, seed
):
    values = [*(np.indices(gain.shape) + start), gain.real, gain.imag]
    table = pd.DataFrame({name: each.ravel() for name, each in zip(FLAT, values, strict=True)})
    table = table.sample(frac=1, random_state=seed)[list(columns)]
    path = tmp_path_factory.getbasetemp() / ("flat.csv" if marks else "flat.parquet")
    if marks:
        table.to_csv(path, sep=marks[0], decimal=marks[1], encoding=encoding, lineterminator="\r\n")
    else:
        table.to_parquet(path)
    result = read_channels(path).gain
    assert (result.shape, result.tobytes()) == (gain.shape, gain.tobytes())


PATHS = [
    "0,0,0,0,0,0,0\n",
    "0,0,0,0,0,0,0\n",
    "0,0,9,0,10,2.5,0.5\n",
    "0,0,0.5,0,20,1,-0.0\n",
    "0,0,0,-2,30,1,1.5\n",
    "0,1,1,0,50,0,-1\n",
    "0,1,1,0,40,0,-1\n",
]


@seeded
@given(st.permutations(PATHS))
def test_paths_come_by_delay_then_strength_whatever_the_row_order(tmp_path_factory, rows):
    channels = read(tmp_path_factory.getbasetemp(), PATH_HEADER + "".join(rows))
    assert channels.gain.tolist() == [[[-2j, 0.5, 9], [1, 1, 0]]]
    assert channels.angle_deg.tolist() == [[[30, 20, 10], [40, 50, 0]]]
    assert channels.delay_samples.tolist() == [[[1, 1, 2.5], [0, 0, 0]]]
    doppler = np.array([[[1.5, 0, 0.5], [-1, -1, 0]]])
    assert channels.doppler_bins.tobytes() == doppler.tobytes()


REFUSED = {
    ": found no header": ROWS,
    ": the table has a header but no rows": HEADER,
    ", line 1: the header lacks im": CLEAN.replace(",im", ",imaginary"),
    ", line 1: more than one column is named re": CLEAN.replace(",im", ",im,Re"),
    ", line 1: the header is ambiguous": "antenna,re,im," + PATH_HEADER,
    ", line 5: re is nan": "title\n\n" + CLEAN.replace(",3,", ",nan,"),
    ", line 3: re is inf": CLEAN.replace(",3,", ",1e999,"),
    ", line 3: re is empty": CLEAN.replace(",3,", ",,"),
    ", line 3: re is '3+2i', which is no number": CLEAN.replace(",3,", ",3+2i,"),
    ", line 6: trial is '#REF!'": CLEAN + "#REF!,0,0,1,1\n",
    ", line 6: trial is 'trial'": CLEAN + CLEAN,
    ", line 5: the header has 5 cells, but this row has 4": CLEAN[:-7],
    ", line 2: the header has 5 cells, but this row has 7; with decimal": CLEAN.replace(".", ","),
    ", line 2: a quote is never closed": HEADER + '0,0,0,1,"2\n',
    ", line 3: a number has a comma, but one in line 2": CLEAN.replace(",3,", ',"3,5",'),
    ", line 2: a comma could mark either": HEADER + '0,0,0,"1,234",0\n',
    ", line 6: trial 0, user 0, antenna 1 is already in line 3": CLEAN + "0,0,1,7,7\n",
    ", line 4: trial 0, user 1, antenna 1 has no row": CLEAN.replace("0,1,1,0.1,0.333", ""),
    ", line 6: trial is 1000000000000, but no row has trial 1": CLEAN + "1e12,0,0,1,1\n",
    ", line 2: user is 2, but no row has user 1": HEADER + "0,2,0,1,1\n",
    ", line 2: user is -1, but must be a whole number": HEADER + "0,-1,0,1,1\n",
    ", line 2: user is 0.5, but must be a whole number": HEADER + "0,0.5,0,1,1\n",
    ", line 2: delay_samples is -1, but must not be": PATH_HEADER + "0,0,1,0,0,-1,0\n",
    ", line 3: this path of trial 0, user 0 is already in line 2": PATH_HEADER + PATHS[2] * 2,
    ", line 2: trial 0, user 1 has no row": PATH_HEADER + PATHS[2] + "1,1,1,0,0,0,0\n",
    ": a multipath table has no column for antennas": f"antenna,{PATH_HEADER}0,{PATHS[2]}",
    ": the shape (300, 300, 300)": HEADER + "".join(f"{n},{n},{n},1,0\n" for n in range(300)),
    ": padding every user to 5,001 paths": PATH_HEADER
    + "".join(f"{n},0,1,0,0,0,0\n0,0,2,0,0,{n},0\n" for n in range(5000)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_with_file_line_and_cause(tmp_path, message):
    with pytest.raises(InputError, match=re.escape("h.csv" + message)):
        read(tmp_path, REFUSED[message])


@pytest.mark.parametrize(
    ("values", "message"),
    [([1, None, 2, 3], "row 2: re is empty"), (list("1234"), "re holds .*string")],
)
def test_parquet_columns_must_hold_numbers(tmp_path, values, message):
    frame().assign(re=values).to_parquet(tmp_path / "h.parquet")
    with pytest.raises(InputError, match=message):
        read_channels(tmp_path / "h.parquet")


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_too_many_rows_are_refused(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(tables, "MAX_ROWS", 3)
    getattr(frame(), f"to_{suffix}")(tmp_path / f"h.{suffix}")
    with pytest.raises(InputError, match="limit of 3 rows"):
        read_channels(tmp_path / f"h.{suffix}")


@pytest.mark.parametrize(
    ("name", "message"), [("h.xlsx", "suffix '.xlsx' is unknown"), ("h.parquet", "damaged")]
)
def test_the_suffix_must_be_known_and_true(tmp_path, name, message):
    (tmp_path / name).write_text(CLEAN)
    with pytest.raises(InputError, match=message):
        read_channels(tmp_path / name)
