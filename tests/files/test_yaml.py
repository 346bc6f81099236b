import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf

from rsmasim.errors import InputError
from rsmasim.files.yaml import MAX_DEPTH, MAX_YAML_BYTES, read_yaml

EXPERIMENT = """\
# @package _global_
trials: 1e4
sweep: {snr_db: [0, 1e-3, 07], rho: }
series:
  no: &base
    label: $\\rho$ at café
    samples: ${trials}
  1.10:
    <<: *base
    label: =
  010: {label: "010", note: '1:30', text: !!str 010, save: true}
"""
EXPECTED = {
    "trials": 10000,
    "sweep": {"snr_db": [0, 0.001, 7], "rho": None},
    "series": {
        "no": {"label": "$\\rho$ at café", "samples": "${trials}"},
        "1.10": {"label": "=", "samples": "${trials}"},
        "010": {"label": "010", "note": "1:30", "text": "010", "save": True},
    },
}


def read(folder, text, encoding="utf-8"):
    path = folder / "a.yaml"
    path.write_bytes(text.encode(encoding))
    return read_yaml(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("top", ["", "# mine\n\t\n", "---\n"])
def test_values_are_typed_and_keys_stay_text(tmp_path, encoding, top):
    assert read(tmp_path, (top + EXPERIMENT).replace("\n", "\r\n"), encoding) == EXPECTED


words = st.text("01.:e-_ noé#'", max_size=5)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=8,
)


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.dictionaries(words, values, max_size=4))
def test_a_saved_config_reads_back(tmp_path_factory, config):
    assert read(tmp_path_factory.getbasetemp(), OmegaConf.to_yaml(config)) == config


def aliases(levels, width):
    lists = (f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * width)}]\n" for n in range(levels))
    return "a0: &a0 x\n" + "".join(lists)


REFUSED = {
    ": the file holds no settings": "# nothing\n",
    ": the file has 1,048,577 bytes": "#" * (MAX_YAML_BYTES + 1),
    ", line 1: the top level must be a mapping": "- a\n",
    ", line 2: a second document": "a: 1\n---\nb: 2\n",
    ", line 3: duplicate key 1, already in line 1": "1: a\n2: b\n'1': c\n",
    ", line 1: a key must be plain text": "[a]: 1\n",
    ", line 2: this line is indented with a tab": "a:\n\tb: 1\n",
    ", line 2: this line is indented with '\\u3000'": "a:\n\u3000\u3000b: 1\n",
    ", line 2: this is not valid YAML": "a: [1, 2\nb: 3\n",
    ", line 2: remove the control character": "a: é\nb: \x1b\n",
    ", line 1: the tag !!python/object/apply:pathlib.Path is not": (
        "a: !!python/object/apply:pathlib.Path [b]\n"
    ),
    ", line 2: YAML would read 010 as an octal number; drop": "a: 1\nseed: 010\n",
    ", line 1: YAML would read 1:30 as one number in base 60": "a: 1:30\n",
    ", line 1: YAML would read -10:5:30 as one": "a: [-10:5:30]\n",
    ", line 1: YAML would read 0:5:0.5 as one": "a: 0:5:0.5\n",
    ", line 1: the alias *b has no anchor": "a: *b\n",
    ", line 1: the alias *a is recursive": "a: &a [*a]\n",
    ", line 2: the anchor &x is defined twice": "a: &x 1\nb: &x 2\n",
    ", line 6: with its aliases expanded": aliases(9, width=10),
    ", line 4: with its aliases expanded": aliases(3, width=10).replace("x", "x" * 20_000),
    ", line 33: the nesting passes": aliases(40, width=1),
    ", line 1: the nesting passes": "a: " + "[" * 100_000,
    ": a.b is no valid interpolation": "a:\n  b: ${c\n",
    ": a value cannot be read": "a: !!float b\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_with_file_line_and_cause(tmp_path, message):
    with pytest.raises(InputError, match=re.escape("a.yaml" + message)):
        read(tmp_path, REFUSED[message])


def test_the_deepest_nesting_allowed_loads(tmp_path):
    value = read(tmp_path, "{a: " * MAX_DEPTH + "1" + "}" * MAX_DEPTH)
    for _ in range(MAX_DEPTH):
        value = value["a"]
    assert value == 1
