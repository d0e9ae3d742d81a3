"""R's objects, serialised here by the rules of "R Internals", since rdata cannot write them."""

import io
import struct

import numpy as np
import pytest
from scipy import sparse

from dcinverse import InputError
from dcinverse.reading.reader import read

BITS = np.random.default_rng(0).integers(0, 2, (30, 3))
NAMES = ["a", "b", "c"]
NIL, GLOBAL_ENVIRONMENT, NA = struct.pack(">i", 254), struct.pack(">i", 253), -(2**31)


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def text(word):
    return ints(9, -1) if word is None else ints(9 | 8 << 12, len(word.encode())) + word.encode()


def pairs(members):
    links = (ints(2 | 1 << 10, 1) + text(name) + item for name, item in members.items())
    return b"".join(links) + NIL


def node(kind, body, attributes):
    attributes = {name.rstrip("_"): item for name, item in attributes.items()}
    flags = kind | ("class" in attributes) << 8 | bool(attributes) << 9
    return ints(flags) + body + (pairs(attributes) if attributes else b"")


def vector(values, **attributes):
    values = np.ravel(values, "F")
    if values.dtype.kind in "if":
        kind, form = (13, ">i4") if values.dtype.kind == "i" else (14, ">f8")
        return node(kind, ints(len(values)) + values.astype(form).tobytes(), attributes)
    return node(16, ints(len(values)) + b"".join(map(text, values)), attributes)


def items(members, **attributes):
    return node(19, ints(len(members)) + b"".join(members), attributes)


def frame(columns):
    rows = {"row.names": vector([NA, -len(BITS)])}
    return items(columns, names=vector(NAMES), class_=vector("data.frame"), **rows)


def matrix(values, **attributes):
    return vector(values, dim=vector(BITS.shape), dimnames=AXES, **attributes)


def of_package_matrix(name, **slots):
    slots = {slot: vector(values) for slot, values in slots.items()}
    return node(
        25, b"", {**slots, "Dim": vector(BITS.shape), "Dimnames": AXES, "class": vector(name)}
    )


def factors(levels, codes, kind="factor"):
    return frame([vector(c, levels=vector(levels), class_=vector(kind)) for c in codes.T])


def parse(content, start=b""):
    return read(io.BytesIO(start + b"X\n" + ints(2, 0x40000, 0x20300) + content))


AXES = items([NIL, vector(NAMES)])
BY_COLUMN, BY_ROW, LISTED = sparse.csc_array(BITS), sparse.csr_array(BITS), sparse.coo_array(BITS)
ONES = np.ones(BITS.sum())
YES_NO = vector([1.0, 2.0, 9.0], names=vector(["Yes", "No", "Refused"]))
HAVEN = vector("haven_labelled")
OBJECTS = {
    "characters": matrix(np.where(BITS, "yes", "no")),
    "time series": matrix(BITS, tsp=vector([1.0, 30.0, 1.0]), class_=vector(["mts", "ts"])),
    "dgC": of_package_matrix("dgCMatrix", i=BY_COLUMN.indices, p=BY_COLUMN.indptr, x=ONES),
    "ngC": of_package_matrix("ngCMatrix", i=BY_COLUMN.indices, p=BY_COLUMN.indptr),
    "dgR": of_package_matrix("dgRMatrix", j=BY_ROW.indices, p=BY_ROW.indptr, x=ONES),
    "dgT": of_package_matrix("dgTMatrix", i=LISTED.row, j=LISTED.col, x=ONES),
    "dge": of_package_matrix("dgeMatrix", x=BITS * 1.0),
    "levels in order": factors(["seldom", "frequently"], BITS + 1),
    "ordered levels": factors(["mild", "severe"], BITS + 1, ["ordered", "factor"]),
    "sense before order": factors(["yes", "no"], 2 - BITS),
    "haven": frame([vector(2.0 - c, labels=YES_NO, class_=HAVEN) for c in BITS.T]),
}  # fmt: skip


@pytest.mark.parametrize("kind", OBJECTS)
def test_each_kind_of_object_keeps_its_names_and_signs(kind):
    dataset = parse(OBJECTS[kind])
    assert (list(dataset.names), dataset.warnings) == (NAMES, ())
    np.testing.assert_array_equal(dataset.spins, 2 * BITS - 1)


def test_a_function_beside_the_data_is_passed_over():
    function = ints(3 | 1 << 10) + GLOBAL_ENVIRONMENT + NIL + NIL
    dataset = parse(pairs({"f": function, "x": matrix(BITS)}), start=b"RDX2\n")
    np.testing.assert_array_equal(dataset.spins, 2 * BITS - 1)
    with pytest.raises(InputError, match="no array or table"):
        parse(pairs({"f": function}), start=b"RDX2\n")


def test_what_cannot_be_parsed_gets_a_way_out():
    with pytest.raises(InputError, match="saveRDS"):
        parse(pairs({"unbound": ints(252), "x": matrix(BITS)}), start=b"RDX2\n")


def test_missing_values_in_each_of_their_forms():
    gaps = np.eye(30, 3, dtype=bool)
    coded = np.where(gaps, 9.0, 2.0 - BITS).T
    for content in (
        matrix(np.where(gaps, None, np.where(BITS, "yes", "no"))),
        matrix(np.where(gaps, NA, BITS)),
        factors(["no", "yes"], np.where(gaps, NA, BITS + 1)),
        frame([vector(c, labels=YES_NO, na_values=vector(9.0)) for c in coded]),
        frame([vector(c, labels=YES_NO, na_range=vector([7.0, np.inf])) for c in coded]),
    ):
        np.testing.assert_array_equal(parse(content).spins, (2 * BITS - 1) * ~gaps)


def test_levels_in_the_order_of_the_alphabet_are_no_evidence():
    assert "--positive dog" in parse(factors(["cat", "dog"], BITS + 1)).warnings[0]
