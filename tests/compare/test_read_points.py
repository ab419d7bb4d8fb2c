"""Files in the shapes that digitisers and spreadsheets save. All the numbers are made up."""

import json
import re
import tracemalloc
import warnings
from itertools import zip_longest

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sovlib import read_points
from sovlib.compare.read import read_series

A, B = [[0.336, 1.13], [0.1, -0.5], [2, 3e-4]], [[0.1, 0.25], [2, 0.75]]
PAIRS = "0.336,1.13,0.1,0.25\n0.1,-0.5,2,0.75\n2,3e-4,,\n"
ONE, TWO = {"mine": A}, {"dots": A, "grey line": B}
PASSED_OVER = "ignore:.*was passed over"  # for the tests that are about something else
WIDE_TOP = "x" + "".join(f",p{k}" for k in range(199)) + "\n0.5" + ",1" * 199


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
        # pandas
        (",x,y\n0,0.1,0.25\n1,2,0.75\n", {"mine": B}),
        (",a,rho\n7,0.1,0.25\n3,2,0.75\n", {"rho": B}),
        (",a,rho\n0.0,0.1,0.25\n1.0,2,0.75\n", {"rho": B}),
        (" x p\n0 0.1 0.25\n1 2 0.75\n", {"p": B}),
        (",Unnamed: 0,u,v\n0,0,0.1,0.25\n1,1,2,0.75\n", {"v": B}),
        (",0,1\n0,0.1,0.25\n1,2,0.75\n", {"1": B}),
        ("index,x,y\n0,0.1,0.25\n1,2,0.75\n", {"mine": B}),
        (",p,q\n0.1,0.25,0.25\n2,0.75,0.75\n", {"p": B, "q": B}),
        ("dots,Unnamed: 1,grey line,Unnamed: 3\nX,Y,X,Y\n" + PAIRS, TWO),
        (",flux\n0,0.3\n1,0.2", {"flux": [[0, 0.3], [1, 0.2]]}),
        (",p,Unnamed: 1,q,Unnamed: 3\n0,X,Y,X,Y\n1,0.1,0.25,2,0.75", {"p": B[:1], "q": B[1:]}),
        # Names that mention the x variable, or each other
        ("a,p,rho(a),q\n0.1,0.25,0.25,0.25", dict.fromkeys(["p", "rho(a)", "q"], B[:1])),
        ("x,p,curve x,q\n0.1,0.25,0.25,0.25", dict.fromkeys(["p", "curve x", "q"], B[:1])),
        ("t,a=1,a=2,a=3\n0.1,0.25,0.25,0.25", dict.fromkeys(["a=1", "a=2", "a=3"], B[:1])),
        ("a,sim,fit,sim2\n0.1,0.25,0.25,0.25", dict.fromkeys(["sim", "fit", "sim2"], B[:1])),
        # R's write.csv, write.csv2 and write.table
        ("p,X,q,X.1\nX,Y,X,Y\n0.1,0.25,2,0.75", {"p": B[:1], "q": B[1:]}),
        ('"";"x";"p";"q"\n"1";0,1;0,25;NA\n"2";2;0,75;NA\n', {"p": B}),
        ('"u" "v"\n"9" 0.1 0.25\n"4" 2 0.75\n', {"v": B}),
        ("x y\n1 0.1 0.25\n2 2 0.75\n", {"mine": B}),
        # Pairs, by their header or by their gaps
        ("x1,y1,x2,y2\n0.2,0.98,0.3,0.95", {"y1": [[0.2, 0.98]], "y2": [[0.3, 0.95]]}),
        ("p_x,p_y,q_x,q_y\n" + PAIRS, {"p_y": A, "q_y": B}),
        ("x,dots,x,grey line\n" + PAIRS, TWO),
        ("0.2,,0.4,\n" + PAIRS, {"0.2": A, "0.4": B}),
        ("My points\n0.2,,line,\n" + PAIRS, {"0.2": A, "line": B}),
        ("My points,,,\n,,,\n0.2,,0.4,\n" + PAIRS, {"0.2": A, "0.4": B}),
        ("My points,,,\ndots,,grey line,\n" + PAIRS, TWO),
        ("0,2;;0,4;\n0,1;0,25;2;0,75", {"0,2": B[:1], "0,4": B[1:]}),
        ("slowx,slowy,fastx,fasty\n" + PAIRS, {"slow": A, "fast": B}),
        ("slowX,slowY,fastX,fastY\n" + PAIRS, {"slow": A, "fast": B}),
        ("px,py,qx,qy\n0.1,0.25,0.336,1.13\n2,0.75,0.1,-0.5\n,,2,3e-4", {"py": B, "qy": A}),
        # Lines that only look like those
        ("x,p,q,r\n0.1,,0.25,\n2,0.75,0.75,0.75", {"p": B[1:], "q": B, "r": B[1:]}),
        ("0.1,,0.25\n2,0.75,0.75", {"mine": B[1:], "mine (2)": B}),
        ("dots,dots,grey line,grey line\nX,Y,X,Y\n" + PAIRS, TWO),
        ("0.2,0.2,0.4,0.4\nX,Y,X,Y\n" + PAIRS, {"0.2": A, "0.4": B}),
        ("dots, a=0.4,,line,\nX,Y,X,Y\n" + PAIRS, {"dots, a=0.4": A, "line": B}),
        ("A,B,C,D\n0.1,0.25,0.336,1.13\n2,0.75,0.1,-0.5\n,,2,3e-4\n", {"B": B, "D": A}),
        # A shared x
        ("a,p,q,r\n0.1,0.25,0.25,0.25\n2,0.75,0.75,0.75\n", dict.fromkeys("pqr", B)),
        ("A,B,C,D\n0.1,0.25,,0.25\n2,0.75,,0.75\n", {"B": B, "D": B}),
        ("t,p,q\n1,0.5,0.25\n2,0.5,\n", {"p": [[1, 0.5], [2, 0.5]], "q": [[1, 0.25]]}),
        ("x,dots, a=0.4,q\n0.1,0.25,0.25\n2,0.75,0.75\n", {"dots, a=0.4": B, "q": B}),
        ("a,p,b,q\n0.1,0.25,0.25,0.25", dict.fromkeys("pbq", B[:1])),
        ("a,p,q,a=0.4\n0.1,0.25,0.25,0.25", dict.fromkeys(["p", "q", "a=0.4"], B[:1])),
        ("0.1,0.25,0.25\n2,,0.75", {"mine": B[:1], "mine (2)": B}),
        # x, wherever it stands
        ("Curve2,Curve1,x\n0.9,0.8,0.2", {"Curve2": [[0.2, 0.9]], "Curve1": [[0.2, 0.8]]}),
        ("p,q,x\n0.5,0.25,0.1\n0.5,0.75,2", {"p": [[0.1, 0.5], [2, 0.5]], "q": B}),
        ("p1,q,p2,x\n0.25,0.25,0.25,0.1", dict.fromkeys(["p1", "q", "p2"], B[:1])),
        ("p,x,q\n0.25,0.1,0.25\n0.75,2,0.75", {"p": B, "q": B}),
        ("0.2,0.4,x\n0.25,0.25,0.1\n0.75,0.75,2", {"0.2": B, "0.4": B}),
        ("Curve1,x_value\n0.17,0.4", {"Curve1": [[0.4, 0.17]]}),
        ("flux,density\n0.17,0.4", {"flux": [[0.4, 0.17]]}),
        ("flux,density\ncars a step,cars a site\n0.17,0.4", {"flux": [[0.4, 0.17]]}),
        ("Curve1,density\n0.17,0.4", {"Curve1": [[0.4, 0.17]]}),
        ("rho,theory,a\n0.25,0.25,0.1\n0.75,0.75,2", {"rho": B, "theory": B}),
        ("y,x\n0.987,0.2", {"mine": [[0.2, 0.987]]}),
        ("Y,X,Y,X\n0.25,0.1,0.75,2", {"mine": B[:1], "mine (2)": B[1:]}),
        ("p,,q,\nY,X,Y,X\n0.25,0.1,0.75,2", {"p": B[:1], "q": B[1:]}),
        ("y1,x1,y2,x2\n0.25,0.1,0.75,2", {"y1": B[:1], "y2": B[1:]}),
        ("p,X,q\n0.25,0.1,0.25", {"p": B[:1], "q": B[:1]}),
        ("p,x,q,x\n0.25,0.1,0.75,2", {"p": B[:1], "q": B[1:]}),
        ("n,a,rho\n1,0.1,0.25\n2,2,0.75", {"rho": B}),
        ("Fig. 3, top\n0.1,0.25\n2,0.75", {"top": B}),
        # Errors and words
        ("density,flux,stderr\n0.4,0.17,0.002", {"flux": [[0.4, 0.17]]}),
        ("x,y,error\n0.1,0.25,NaN\n2,0.75,0.01", {"mine": B}),
        ("x,y,x_err,y_err\n0.1,0.25,0.01,0.02", {"mine": B[:1]}),
        ("a,p,SD,q,Std. error\n0.1,0.25,0.01,0.25,0.02", {"p": B[:1], "q": B[:1]}),
        ("stderr,density,note,flux\n0.01,0.1,faint,0.25", {"flux": B[:1]}),
        ("x,error\n0.1,0.25", {"error": B[:1]}),
        ("x,p,x,error\n0.1,0.25,2,0.75", {"p": B[:1], "error": B[1:]}),
        ("x,sigma=2,std model\n0.1,0.25,0.25", {"sigma=2": B[:1], "std model": B[:1]}),
        ("a,rho,note\n0.2,0.987,faint\n0.4,0.832,", {"rho": [[0.2, 0.987], [0.4, 0.832]]}),
        ("a;note;rho\n0,1;faint, see Fig. 6;0,25\n2;2nd try;0,75", {"rho": B}),
        ("panel,t,Q\na,0,1\nb,50,0.25", {"Q": [[0, 1], [50, 0.25]]}),
        ("flux,density,note\n0.25,0.1,\n0.75,2,", {"flux": B}),
        ("0.1,0.25,faint\n2,0.75", {"mine": B}),
        # Counts, units, long exponents and point groups
        ("2\na,rho\n0.1,0.25\n2,0.75\n", {"rho": B}),
        ("time,flux\nseconds,cars a second\n0.1,0.25\n2,0.75\n", {"flux": B}),
        ("u,v\n[-],veh/site\n0.1,0.25\n2,0.75\n", {"v": B}),
        ("Author,Me\nu,v\n0.1,0.25\n2,0.75\n", {"v": B}),
        ("1.0E-001,2.5E-001\n2,0.75\n", {"mine": B}),
        (
            "0.1, 0.25, 0, mean\n0.1, 0.5, 0, Group 1\n2, 0.75, 1, mean\n3, 4, -1, \n",
            {"mean": B, "Group 1": [[0.1, 0.5]], "mine": [[3, 4]]},
        ),
        ('x,"red\x1b[31m, bold"\n0.1,0.25\n2,0.75', {"red [31m, bold": B}),
    ],
)
@pytest.mark.filterwarnings("error", PASSED_OVER)
def test_what_the_digitisers_save(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "header",
    [
        "x,dev,prod",
        "x,prod,dev",
        "x,theory,model dev",
        "x,dev1,dev2,prod",
        "x,sigma,tau",
        "x,std,fast",
        "x,SE,NW",
        "x,deviation,theory",
        "x,theory,sigma1,sigma2",
        "x,theory,dots with error bars",
        "x,no errors,theory",
        "x,sigma,error",
        r"x,$\sigma_i$,n_runs",
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_series_may_have_a_name_like_that_of_an_error(read, header):
    _, *names = header.split(",")
    row = ",".join(f"{k}.5" for k in range(len(names) + 1))
    assert read(f"{header}\n{row}") == {name: [[0.5, k + 1.5]] for k, name in enumerate(names)}


@pytest.mark.filterwarnings("error")
def test_the_y_of_a_pair_is_a_series_whatever_its_name(read):
    assert read("t1,p,t2,error\n0.1,0.25,2,0.75") == {"p": B[:1], "error": B[1:]}


@pytest.mark.parametrize(
    ("text", "series", "passed_over"),
    [
        ("x,dev,prod\n1,2,3\n2,3,4", ["dev", "prod"], []),
        # Errors
        ("x,mean,std\n1,2,0.1\n2,3,0.1", ["mean"], ["3 ('std')"]),
        ("x,y,dev\n1,2,0.1", ["mine"], ["3 ('dev')"]),
        ("x,p,sd\n1,2,0.1", ["p"], ["3 ('sd')"]),
        ("x,p,std dev\n1,2,0.1", ["p"], ["3 ('std dev')"]),
        ("x,p,p_dev\n1,2,0.1", ["p"], ["3 ('p_dev')"]),
        ("x,p,dev,q,dev\n1,2,0.1,3,0.1", ["p", "q"], ["3 ('dev')", "5 ('dev')"]),
        ("x,p,q,sd1,sd2\n1,2,3,0.1,0.1", ["p", "q"], ["4 ('sd1')", "5 ('sd2')"]),
        ("x,p,$\\bar Q$ error\n1,2,0.1", ["p"], ["3 ('$\\bar Q$ error')"]),
        # Words
        ("a,rho,note\n0.2,0.9,faint", ["rho"], ["3 ('note')"]),
        ("0.1,0.25,faint\n2,0.75", ["mine"], ["3"]),
        ("x,p,note\n0.1,2,ok\n\nx,q,note\n0.1,2,ok", ["p", "q"], ["3 ('note')"]),
        # Row numbers
        (",x,p\n0,0.1,0.25\n1,2,0.75", ["p"], ["1"]),
        (",n,x,p\n0,7,0.1,0.25\n1,9,2,0.75", ["p"], ["1", "2 ('n')"]),
        (",,n,x,p\n,,7,0.1,0.25\n,,9,2,0.75", ["p"], ["3 ('n')"]),
        ('"u" "v"\n"9" 0.1 0.25\n"4" 2 0.75', ["v"], ["1"]),
        # A name with nothing under it
        ("x,p,unused\n0.1,0.25,", ["p"], ["3 ('unused')"]),
        ("p,,q,\nX,Y,X,Y\n0.1,0.25,,", ["p"], ["4 ('q')"]),
        # Point groups, whose numbers are lost unless they count each group's points from 0
        ("0.1,0.2,0,p\n0.1,0.3,0,q\n0.2,0.2,1,p", ["p", "q"], []),
        ("0.1,0.2,0,p\n0.2,0.3,1,q\n0.2,0.2,1,p", ["p", "q"], ["3"]),
        ("x,y,runs,kind\n0.1,0.2,0,p", ["p"], ["3 ('runs')"]),
        ("0.1,0.2,0,p,0.5", ["p 0.5"], ["5"]),
    ],
)
def test_each_column_that_is_passed_over_is_named_in_a_warning(read, text, series, passed_over):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert list(read(text)) == series
    named = [str(warning.message).partition(" was passed over")[0] for warning in caught]
    assert named == [f"mine.csv: column {column}" for column in passed_over]


def test_a_file_with_no_points_left_says_what_was_passed_over(read):
    with pytest.raises(ValueError, match="no points.*'stderr'"):
        read("x,p,stderr\n0.1,,0.01")


@pytest.mark.parametrize(
    "text",
    [
        "x,mean,std\n1,2,0.1",
        "alpha,density\n0.1,0.25",
        "0,1\n0.1,0.25",
        "x,théorie\n0.1,0.25".encode("cp1252"),
        json.dumps({"datasetColl": project({"bars": [[1]], "dots": A})}),
    ],
)
def test_a_warning_names_the_file_and_points_at_the_users_call(read, text):
    with pytest.warns(UserWarning, match="^mine.csv: ") as caught:
        read(text)
    assert [warning.filename for warning in caught] == [__file__]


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
        (PAIRS, "line 1: .* these 4 columns are pairs, or share one x"),
        ("0.1,0.2\n0.3,0.4,0.5\n0.6,0.7\n", "line 2: .* these 3 columns"),
        ("x,y\n0.1,0.2\n0.3,0.4,0.5\n", "line 3: its 3 cells do not fit"),
        ("x,y,z\n0.1,0.2,0.01\n", "line 1: it is ambiguous which"),
        ("flux,density,t\n0.1,0.2,50\n", "ambiguous which"),
        ("x,p,q\n0.1,0.2,0.3\n0.4,0.5,faint", "line 3: 'faint' is not a number"),
        ("x,p,q\n0.1,0.2,12%", "line 2: '12%' is not a number"),
        ("x,p,q\n0.1,0.2,O.4", "line 2: 'O.4' is not a number"),
        ("p,q,x\n0.1,0.2,", "line 2: 0.1 is half a point, because its x is missing"),
        ("x,p,q\nleft,0.2,0.3", "line 2: 'left' is not a number"),
        ("first,0,1\nsecond,0.2,0.9", "line 2: 'second' is not a number"),
        ("x a b\n0.1 0.2 0.3\n0.4  0.5\n", "line 3: it has 2 numbers where others have 3"),
        ("1.500;0,33\n", "line 1: it is ambiguous whether points or commas"),
        ("0.1,0.2\n0.3\n", "line 2: 0.3 is half a point"),
        ("0.1,0.2\n0.3,O.4\n", "line 2: 'O.4' is not a number"),
        ("0.1,0.2\noops,0.4\n0.5,0.6\n", "line 2: 'oops' is not a number"),
        ("0.1O,0.2\n0.3,0.4\n", "line 1: '0.1O' is not a number"),
        ("nan,0.2\n0.3,0.4\n", "line 1: 'nan' is not a number"),
        ("#DIV/0!,0.2\n0.3,0.4\n", "line 1: '#DIV/0!' is not a number"),
        ("x,y\nabout 0.1,0.2\n0.3,0.4\n", "line 2: 'about 0.1' is not a number"),
        ("x,p,note\nabout 0.1,0.2,faint\n0.3,0.4,ok", "line 2: 'about 0.1' is not a number"),
        ("x,p,note\n０．１,0.2,faint\n0.3,0.4,ok", "line 2: '０．１' is not a number"),
        ("0.1,1e999\n", "line 1: a number is too large"),
        ("NaN, NaN\n0.4,0.83\n", "line 1: 'NaN' is not a number"),
        ("0.1O,0.2O\n0.4,0.83\n", "line 1: '0.1O' is not a number"),
        ("A\tB\tC\tD\n0.2\t0.987\t0.3\t0.959", "line 1: .* 4 columns are pairs, or share one x"),
        ("a,rho1,b,rho2\n0.2,0.987,0.3,0.959", "are pairs"),
        ("a,b,c,d\n0.2,0.987,0.3,0.959", "ambiguous"),
        ("rho,Q,density,flux\n0.2,0.987,0.3,0.959", "ambiguous"),
        ("slowx,fasty,fastx,slowy\n0.2,0.987,0.3,0.959", "ambiguous"),
        ("0.2,\n0.3,0.15", "line 1: 0.2 is half a point"),
        ("0.1,0.2,0.3,0.4\n0.2,,0.4,\n0.3,0.15,0.35,0.2", "ambiguous"),
        ("x1,x2,y1,y2\n0.2,0.987,0.3,0.959", "ambiguous"),
        ("x1,y1,x2,y2,y3\n0.2,0.987,0.3,0.959,0.9", "ambiguous"),
        ("n,p,q\n1,0.2,0.987\n2,0.4,0.832", "whether column 1 is x"),
        ("0,0.2,0.987\n1,0.4,0.832", "whether column 1 is x"),
        (",p,q\n0,0.2,0.987\n100,0.4,0.832", "whether column 1 is x"),
        (",a,rho\n0,0.2,\n1,0.4,", "line 2: 0.2 is half a point"),
        ("t,Q\n100,0.3,0.01\n200,0.2,0.01", "line 2: its 3 cells do not fit"),
        ("x grey line dots\n0.1 0.2 0.3\n", "line 1: it has more words than columns"),
        ("density,flux,rho_sim,Q_sim\n0.1,0.1,0.3,0.25", "are pairs"),
        ('"","X","t","flux"\n"1",1,5,0.3\n"2",2,9,0.2', "whether column 2 is x"),
        ("a,t,flux\n0.2,5,0.3\n0.2,9,0.2", "whether column 1 is x"),
        ("dataset,x,y\n1,0.3,0.2\n1,0.4,0.1\n2,0.3,0.1", "whether column 1 is x"),
        ("X,Y,,X,Y\n0.1,0.1,,0.3,0.25", "which of these columns are series"),
        ("Time,noon\n1,0.1,0.2\n2,0.3,0.4\n", "3 cells do not fit"),
        ("", "no points"),
        ("x,y\n", "no points"),
        (b"PK\x03\x04rest", "not text"),
        ('{"datasetColl": [\n{"name": }', "line 2: the JSON is broken"),
        ('{"other": 1}', "not a WebPlotDigitizer project"),
        ('{"datasetColl": [{"name": "a", "data": [{"x": 1, "y": 2}]}]}', "only pixel"),
        (json.dumps({"datasetColl": project({"a": [[1, None]]})}), "point 1 of 'a' must be two"),
        pytest.param("0.1,0.2\n" * 50_001, "50,000 lines", id="long"),
        pytest.param("0.1,0.2\n" * 50_000 + "1,2", "50,000 lines", id="long, with no last newline"),
        pytest.param("0.1," * 201, "200 columns", id="wide"),
        pytest.param("0.1," + "1" * 100_000 + "x", "is not a number", id="endless digits"),
        pytest.param("0.1," + "1" * 400, "too large", id="beyond a float"),
        pytest.param("0" * 5_000_001, "5 MB", id="large"),
    ],
)
def test_broken_and_ambiguous_files_are_refused_with_the_cause(read, text, message):
    with pytest.raises(ValueError, match=f"^mine.csv: .*{message}"):
        read(text)


def test_a_first_line_that_may_be_a_header_of_pandas_gets_a_warning(read):
    with pytest.warns(UserWarning, match=r"line 1 was read as the point \(0, 1\)"):
        assert read("0,1\n0.1,0.25\n") == {"mine": [[0, 1], [0.1, 0.25]]}


@pytest.mark.parametrize(
    ("first", "second"),
    [("alpha", "density"), ("Panel", "a"), ("yval", "xval"), ("rho_c", "a_value")],
)
def test_an_axis_name_that_may_not_be_x_gets_a_warning(read, first, second):
    with pytest.warns(UserWarning, match=f"'{first}' was read as x. If '{second}' is x"):
        assert read(f"{first},{second}\n0.1,0.25\n2,0.75") == {second: B}


def test_a_projects_point_groups_are_series(read):
    (dataset,) = project({"dots": A + B})
    for point, group in zip(dataset["data"], [0, 0, 0, 1, 1], strict=True):
        point["group"] = group
    dataset["groupNames"] = ["mean", ""]
    assert read(json.dumps({"datasetColl": [dataset]})) == {"dots: mean": A, "dots: group 1": B}


@pytest.mark.parametrize(
    ("kind", "values"), [("BarAxes", [[3.5]]), ("PolarAxes", B), (None, [[1]])]
)
def test_a_dataset_with_no_x_and_y_is_left_out_with_a_warning(read, kind, values):
    datasets = project({"other": values, "dots": A})
    datasets[0]["axesName"] = "second"
    text = json.dumps({"axesColl": [{"name": "second", "type": kind}], "datasetColl": datasets})
    with pytest.warns(UserWarning, match="'other' is not from a plot with x and y"):
        assert read(text) == {"dots": A}


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        pytest.param(json.dumps({"datasetColl": project({"n" * 50_000: B * 500})}), id="long name"),
        pytest.param(WIDE_TOP + "\n0.125,0.25" * 5000, id="ragged"),
    ],
)
def test_memory_is_in_proportion_to_the_file(read, text):
    tracemalloc.start()
    read(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * len(text)


@pytest.mark.filterwarnings(PASSED_OVER)
def test_columns_are_counted_as_in_the_file(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text(",,x,p,x,q\n,0,0.1,0.2,0.3,0.4\n")
    assert [series.columns for series in read_series(path)] == [(3, 4), (5, 6)]


def side_by_side(series):
    """Rows of pairs, with None where a series has ended."""
    return [sum(row, ()) for row in zip_longest(*series, fillvalue=(None, None))]


def on_one_x(series):
    """A row for each point, with None under the other series."""
    return [
        (x, *(y if j == k else None for j in range(len(series))))
        for k, points in enumerate(series)
        for x, y in points
    ]


def in_blocks(names, series):
    blocks = ([("x", name), *points, ()] for name, points in zip(names, series, strict=True))
    return sum(blocks, [])


def with_x_last(names, series):
    # Whole numbers in the first column, before x, may just as well number or label the rows.
    assume(any(abs(y - round(y)) > 1e-6 for _, y in series[0]))
    return [(*row[1:], row[0]) for row in [("x", *names), *on_one_x(series)]]


def with_index(rows):
    return [(str(number) if number else "", *row) for number, row in enumerate(rows)]


def alternating(first, second, count):
    return sum(zip(first * count, second * count, strict=False), ())[: 2 * count]


LAYOUTS = [
    lambda n, s: [alternating(n, [""], len(n)), ("X", "Y") * len(n), *side_by_side(s)],
    lambda n, s: [alternating(n, n, len(n)), ("X", "Y") * len(n), *side_by_side(s)],
    lambda n, s: [alternating(["x"], n, len(n)), *side_by_side(s)],
    lambda n, s: with_index([alternating(["x"], n, len(n)), *side_by_side(s)]),
    lambda n, s: [("x", *n), *on_one_x(s)],
    lambda n, s: [("density", *n), ("1/site",) * (len(n) + 1), *on_one_x(s)],
    lambda n, s: with_index([("a", *n), *on_one_x(s)]),
    with_x_last,
    lambda n, s: [("note", "t", *n, "stderr"), *(("faint", *row, 0.01) for row in on_one_x(s))],
    in_blocks,
]
SPELLINGS = [
    repr,
    "{:.6f}".format,
    "{:+.8e}".format,
    lambda value: f"{value:.8E}".replace("E-", "E-0").replace("E+", "E+0"),
    lambda value: f"{value:.6f}".replace("-", "\N{MINUS SIGN}").removeprefix("0"),
    '"{:.6f}"'.format,
]
MARKS = [(",", "."), (", ", "."), (";", ","), ("; ", "."), ("\t", ","), ("\t", "."), ("|", ".")]
POINTS = st.lists(st.tuples(st.floats(0, 4000), st.floats(-1, 1)), min_size=1, max_size=4)
NAMES = st.sampled_from(["dots", "grey line", "Curve1", "Curve2", "théorie", "0.4 thin"])


@pytest.mark.slow
@pytest.mark.filterwarnings(PASSED_OVER)
@settings(max_examples=300)
@given(
    series=st.dictionaries(NAMES, POINTS, min_size=1, max_size=3),
    layout=st.sampled_from(LAYOUTS),
    spell=st.sampled_from(SPELLINGS),
    marks=st.sampled_from(MARKS),
    empty=st.sampled_from(["", "NA"]),
)
def test_series_come_back_as_they_were_written(read, series, layout, spell, marks, empty):
    separator, decimal = marks

    def write(cell):
        if isinstance(cell, float):
            return spell(cell).replace(".", decimal)
        return empty if cell is None else cell

    rows = layout(list(series), list(series.values()))
    found = read("\n".join(separator.join(map(write, row)) for row in rows))
    assert list(found) == list(series)
    for name, points in series.items():
        assert found[name] == pytest.approx(np.array(points), rel=1e-8, abs=1e-6)


def test_a_space_before_a_bare_decimal_comma_is_refused_as_ambiguous(read):
    with pytest.raises(ValueError, match="ambiguous"):
        read("1,000000 ,000000")


@settings(max_examples=40)
@given(POINTS, st.sampled_from(SPELLINGS), st.sampled_from([*MARKS, (" ", "."), (" ", ",")]))
def test_bare_points_come_back_as_they_were_written(read, points, spell, marks):
    separator, decimal = marks
    rows = [[spell(value).replace(".", decimal) for value in point] for point in points]
    # A space and then a bare comma, as in "1,5 ,5", may as well be a comma between two cells.
    assume(not (separator == " " and all(y.startswith(",") for _, y in rows)))
    found = read("\n".join(map(separator.join, rows)))["mine"]
    assert found == pytest.approx(np.array(points), rel=1e-8, abs=1e-6)


@pytest.mark.filterwarnings("ignore:mine.csv")
@given(st.text('01.,; \t\n"xyXY#-e{', max_size=40))
def test_any_text_is_read_or_refused_in_words(read, text):
    """`read_points` puts the file's name before any ValueError, so that alone proves nothing."""
    try:
        assert all(points and np.isfinite(points).all() for points in read(text).values())
    except ValueError as error:
        assert re.match(r"mine.csv: (line \d+: |it holds no points|this JSON is not)", str(error))


@pytest.mark.filterwarnings(PASSED_OVER)
@pytest.mark.parametrize(
    ("names", "header", "row"),
    [
        ("dots,,theory line,,Remarks", "X,Y,X,Y,checked", "{},{},{},{},yes"),
        ("Remarks,dots,,theory line,", "checked,X,Y,X,Y", "yes,{},{},{},{}"),
        ("dots,,Remarks,theory line,", "X,Y,checked,X,Y", "{},{},yes,{},{}"),
        ("dots,,,theory line,,", "X,Y,error,X,Y,error", "{},{},0.01,{},{},0.02"),
    ],
)
def test_a_column_that_is_passed_over_costs_no_series_its_name(read, names, header, row):
    rows = [row.format(*first, *second) for first, second in zip(A, B, strict=False)]
    assert read("\n".join([names, header, *rows])) == {"dots": A[:2], "theory line": B}
