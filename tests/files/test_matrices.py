import io

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from equilibrium.files.matrices import matrix_bytes, read_matrix
from tests.files.spreadsheets import as_workbook, refusal

VALUES = [[1, -0.5], [0.25, 2]]
AB, XY = ("a", "b"), ("x", "y")


def read(text, **options):
    return read_matrix(("m.csv", text.encode()), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "down", "across"),
    [
        ("1,-0.5\n0.25,2", None, None),
        ("1;-0,5\r\n0,25;2\r\n", None, None),
        ("  1.0e+00 -5.0e-01\n  2.5e-01  2.0e+00\n", None, None),
        ("[[1, -0.5], [0.25, 2]]", None, None),
        ("Correlations\n\n,100%,-50%\n\n,25%,200%\n\nSource: the bank", None, None),
        ("x,y\n1,-0.5\n0.25,2", None, XY),
        ("0,1\n1,-0.5\n0.25,2", None, ("0", "1")),
        ("a,1,-0.5\nb,0.25,2", AB, None),
        (",x,y\na,1,-0.5\nb,0.25,2", AB, XY),
        (",x,,y\n,,,\na,1,,-0.5\nb,0.25,,2", AB, XY),
        ("Stock\tx\ty\na\t1\t-0.5\nb\t0.25\t2", AB, XY),
        ('"x","y"\n"a",1,-0.5\n"b",0.25,2', AB, XY),
        (",0,1\n0,1,-0.5\n1,0.25,2", ("0", "1"), ("0", "1")),
        ("Country,2019,2020\nNA,1,-0.5\n北京,0.25,2", ("NA", "北京"), ("2019", "2020")),
        ("year,x,y\n2019,1,-0.5\n2020,0.25,2", ("2019", "2020"), XY),
        (",x,y\n,t,t\na,1,-0.5\nb,0.25,2", AB, XY),
        ("Stock,Returns,\n,x,y\na,1,-0.5\nb,0.25,2", AB, XY),
        (",x,y\n001,1,-0.5\n002,0.25,2", ("001", "002"), XY),
    ],
)
@pytest.mark.parametrize("gaps", [False, True])
def test_labels_are_told_from_numbers(text, down, across, gaps):
    matrix = read(text, gaps=gaps)
    assert (matrix.values.tolist(), matrix.row_labels, matrix.column_labels) == (VALUES, down, across)


def test_a_workbook_gives_its_first_sheet_of_numbers():
    book = as_workbook(
        {
            "Read me": [["Exported today"], ["By", "the bank"]],
            "Data": [[None, *XY], ["a", 1, -0.5], ["b", 0.25, 2]],
        }
    )
    assert read_matrix(("m.xlsx", book)).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (",2,3\n4,NA,6\n5,NaN,", [[nan, 2, 3], [4, nan, 6], [5, nan, nan]]),
        ("1,,3\n,,\n\n4,,6\n", [[1, nan, 3], [nan, nan, nan], [4, nan, 6]]),
        (",x,y\na,,\nb,1,", [[nan, nan], [1, nan]]),
        ("NA,2\nNA,3", [[nan, 2], [nan, 3]]),
    ],
)
def test_gaps_keep_their_places(text, values):
    assert_array_equal(read(text, gaps=True).values, values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",0.5\n0.5,1", "row 1, column A: there is no number"),
        ("about 1,0.5,0.2\n0.5,1,0\n0.2,0,1", "row 1, column A: 'about 1' is not a number"),
        ("1,O.5,2\n3,4,5", "row 1, column B: 'O.5'"),
        (",x,y\na,1,inf\nb,1,2", "row 2, column y: 'inf' is infinite"),
        ("1,2\n3", "row 2, column B"),
        ("1;1,234\n2;3", "could mean 1234 or 1.234"),
        (",x,y\na,1,2\nb,3,4\nTotal,4,6", "looks like totals"),
        ("x,y", "no numbers"),
        ("", "is empty"),
    ],
)
def test_faults_name_the_cell(text, words):
    assert words in refusal(read, text)


def test_labels_can_be_stated():
    assert read("9,7,8\n5,1,-0.5\n6,0.25,2", labels=True).values.tolist() == VALUES


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 4), (4, 1), (2, 2), (70, 30)])
@pytest.mark.parametrize(("down", "across"), [(False, False), (True, False), (False, True), (True, True)])
def test_a_saved_matrix_reads_back_exactly(shape, down, across):
    draw = np.random.default_rng(1)
    values = draw.normal(size=shape) * 10.0 ** draw.integers(-20, 20, shape)
    labels = [
        tuple(f"={at}+1" for at in range(n)) if on else None
        for n, on in zip(shape, (down, across), strict=True)
    ]
    matrix = read_matrix(("m.csv", matrix_bytes(values, *labels)))
    assert_array_equal(matrix.values, values)
    assert list(matrix[1:3]) == labels


def test_pandas_reads_a_saved_matrix():
    frame = pd.read_csv(io.BytesIO(matrix_bytes(np.array(VALUES), AB, XY)), index_col=0)
    pd.testing.assert_frame_equal(frame, pd.DataFrame(VALUES, list(AB), list(XY)))


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,1\nb,0.5,1\nc,0.2,0.3,1",
        ",a,b,c\na,1,0.5,0.2\nb,,1,0.3\nc,,,1",
        ",a,b,c\na,-,0.5,0.2\nb,0.5,-,0.3\nc,0.2,0.3,-",
        ",a,b\nb,0.5\nc,0.2,0.3",
        "1\n0.5,1\n0.2,0.3,1",
    ],
)
def test_a_symmetric_matrix_may_be_one_triangle_or_lack_its_diagonal(text):
    matrix = read(text, symmetric=True, diagonal=1)
    assert matrix.values.tolist() == [[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]
    assert (matrix.warnings, bool(matrix.notes)) == ((), True)
    assert "Fill in the cell" in refusal(read, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,0\n0.5,1", "the other holds only zeros"),
        ("1,-999\n-999,1", "looks like a code"),
        (",a,World\na,1,2\nWorld,2,1", "Delete it if it is a sum"),
        (",a,b\n,%,%\na,1,2\nb,2,1", "were not converted"),
    ],
)
def test_what_may_be_misread_gets_a_warning(text, words):
    assert words in read(text, symmetric=True).warnings[0]
