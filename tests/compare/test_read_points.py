"""Files in the shapes that digitisers and spreadsheets save. All the numbers are made up."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sovlib import read_points

A, B = [[0.336, 1.13], [0.1, -0.5], [2, 3e-4]], [[0.1, 0.25], [2, 0.75]]
PAIRS = "0.336,1.13,0.1,0.25\n0.1,-0.5,2,0.75\n2,3e-4,,\n"
ONE, TWO = {"mine": A}, {"dots": A, "grey line": B}


def project(values):
    return [
        {"name": name, "data": [{"x": 512.0, "y": 80.5, "value": point} for point in points]}
        for name, points in values.items()
    ]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("points") / "mine.csv"

    def call(text):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return {name: points.tolist() for name, points in read_points(path).items()}

    return call


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.336, 1.130\n0.1, -0.5\n2, 3e-4\n", ONE),
        ("0,336; 1,130\n0,1; -0,5\n2; 0,0003\n", ONE),
        ("0,336, 1,130\n0,1, -0,5\n2, 0,0003\n", ONE),
        ("0,336 1,130\n0,1   −0,5\n2 3E-04", ONE),
        ('"0,336", "1,130"\r"0,1", "-0,5"\r2, "0,0003"', ONE),
        ("x, y\n0.336, 1.130\n0.1, -0.5\n2, 3e-4", ONE),
        (
            "sep=;\r\nFig. 3, a;;\r\n;;\r\nx;y;\r\n0,336;1,13;\r\n;;\r\n0,1;-0,5;\r\n2;0,0003;\r\n",
            ONE,
        ),
        ("\tMy points\n\n\t0.336\t1.13\n\t0.1\t-0.5\n\t2\t.0003\n", ONE),
        ("dots,,grey line,\nX,Y,X,Y\n" + PAIRS, TWO),
        ("dots,,grey line,\n" + PAIRS, TWO),
        ("0.2,,0.4,\nX,Y,X,Y\n" + PAIRS, {"0.2": A, "0.4": B}),
        ("0.1,0.25,0.336,1.13\n2,0.75,0.1,-0.5\n,,2,3e-4\n", {"mine": B, "mine (2)": A}),
        ("x,dots,grey line\n0.336,1.13,\n0.1,-0.5,0.25\n2,3e-4,0.75\n", TWO),
        ("x,grey line,unused\n0.1,0.25,\n2,0.75,\n", {"grey line": B}),
        ("Panel with a = 0.4\n0.1 0.25\n2 0.75\n", {"mine": B}),
        ("x;0,2;0,4\n0,336;1,13;\n0,1;-0,5;0,25\n2;0,0003;0,75\n", {"0,2": A, "0,4": B}),
        ("x,dots\n0.336,1.13\n0.1,-0.5\n2,3e-4\n\nx,grey line\n0.1,0.25\n2,0.75\n", TWO),
        ("# x, dots\n0.336, 1.13\n0.1, -0.5\n2, 3e-4\n\n\n# x, grey line\n0.1, 0.25\n2, 0.75", TWO),
        ("# x dots\n0.336 1.13\n0.1 -0.5\n2 3e-4\n\n\n# x grey line\n0.1 0.25\n2 0.75", TWO),
        (json.dumps({"datasetColl": project({"empty": []} | TWO)}), TWO),
        (json.dumps({"wpd": {"dataSeries": project(TWO)}}), TWO),
        ('x,"red\x1b[31m, bold"\n0.1,0.25\n2,0.75', {"red [31m, bold": B}),
    ],
)
def test_what_the_digitisers_save(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_other_encodings(read, encoding):
    assert read("x\tρ élevé\n0.1\t0.25\n2\t0.75\n".encode(encoding)) == {"ρ élevé": B}


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read("x;théorie\n0,1;0,25\n2;0,75\n".encode("cp1252")) == {"théorie": B}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,3,0,2\n0,4,0,1\n", "line 1: 0,3,0,2 is ambiguous"),
        ("x,y\n0,3,0,2\n", "line 2: 0,3,0,2 is ambiguous"),
        (PAIRS, "line 1: 4 columns with no header are ambiguous"),
        ("0.1,0.2\n0.3,0.4,0.5\n0.6,0.7\n", "line 2: 3 columns"),
        ("x,y\n0.1,0.2\n0.3,0.4,0.5\n", "line 3: 3 cells do not fit"),
        ("x,y,error\n0.1,0.2,0.01\n", "line 1: it is ambiguous which"),
        ("x a b\n0.1 0.2 0.3\n0.4  0.5\n", "line 3: 2 numbers where others have 3"),
        ("1.500;0,33\n", "line 1: it is ambiguous whether points or commas"),
        ("0.1,0.2\n0.3\n", "line 2: 0.3 is half a point"),
        ("0.1,0.2\n0.3,O.4\n", "line 2: 'O.4' is not a number"),
        ("0.1,0.2\noops,0.4\n0.5,0.6\n", "line 2: 'oops' is not a number"),
        ("0.1O,0.2\n0.3,0.4\n", "line 1: '0.1O' is not a number"),
        ("nan,0.2\n0.3,0.4\n", "line 1: 'nan' is not a number"),
        ("#DIV/0!,0.2\n0.3,0.4\n", "line 1: '#DIV/0!' is not a number"),
        ("x,y\nabout 0.1,0.2\n0.3,0.4\n", "line 2: 'about 0.1' is not a number"),
        ("0.1,1e999\n", "line 1: '1e999' is not a number"),
        ("y,x\n0.1,0.2\n", "line 1: the axes are swapped"),
        ("", "no points"),
        ("x,y\n", "no points"),
        (b"PK\x03\x04rest", "not text"),
        ('{"datasetColl": [\n{"name": }', "line 2: the JSON is broken"),
        ('{"other": 1}', "not a WebPlotDigitizer project"),
        ('{"datasetColl": [{"name": "a", "data": [{"x": 1, "y": 2}]}]}', "only pixel"),
        (json.dumps({"datasetColl": project({"a": [[1, None]]})}), "point 1 of 'a' must be two"),
        pytest.param("0.1,0.2\n" * 50_001, "50,000 lines", id="long"),
        pytest.param("0.1," + "1" * 100_000 + "x", "is not a number", id="endless digits"),
        pytest.param("0.1," + "1" * 400, "too large", id="beyond a float"),
        pytest.param("0" * 5_000_001, "5 MB", id="large"),
    ],
)
def test_broken_and_ambiguous_files_are_refused_with_the_cause(read, text, message):
    with pytest.raises(ValueError, match=f"^mine.csv: .*{message}"):
        read(text)


@given(
    st.lists(st.tuples(st.floats(0, 4000), st.floats(-1, 1)), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (", ", "."), ("; ", ","), ("\t", ","), (" ", "."), (" ", ",")]),
)
def test_numbers_come_back_as_they_were_written(read, points, marks):
    separator, decimal = marks
    rows = ([f"{value:.6f}".replace(".", decimal) for value in point] for point in points)
    found = read("\n".join(map(separator.join, rows)))["mine"]
    assert found == pytest.approx(np.array(points), abs=1e-6)


@given(st.text('01.,; \t\n"xyXY#-e{', max_size=40))
def test_any_text_is_read_or_refused_in_words(read, text):
    try:
        assert all(np.shape(points)[1] == 2 for points in read(text).values())
    except ValueError as error:
        assert str(error).startswith("mine.csv: ")
