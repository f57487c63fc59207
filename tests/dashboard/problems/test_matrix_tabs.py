"""The Correlation, Completion and Covariance tabs, run by Streamlit's test harness."""

import numpy as np
import pytest

from equilibrium.dashboard.problems.graph import dependency_graph, partial_correlations
from equilibrium.dashboard.problems.labelled import lined_up, squared
from equilibrium.files.matrices import Matrix, matrix_bytes
from tests.dashboard.problems.test_signal_tabs import figures, opened, said

CLASH = b",a,b,c\na,1,0.9,-0.9\nb,0.9,1,0.9\nc,-0.9,0.9,1\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "words", "charts"),
    [
        ("Correlation", "is 0.181", 5),
        ("Completion", "from 3 patterns", 4),
        ("Covariance", "17 of 66 pairs", 4),
    ],
)
def test_each_tab_opens_on_a_solved_example(tab, words, charts):
    app = opened(tab)
    assert words in said(app.success) and not app.error and not app.warning
    assert len(figures(app)) == charts and len(figures(app)[-1].data) > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "files", "words"),
    [
        ("Correlation", {"matrix": b"1,0,0\n0,1,0\n"}, "not square: it has 2 rows and 3 columns"),
        ("Correlation", {"matrix": b",a,b\na,1,0.5\nb,0.4,1\n"}, "row 'a', column 'b' is 0.5"),
        ("Correlation", {"matrix": b"1,0.5\n0.4,1\n"}, "row 1, column 2 is 0.5"),
        ("Correlation", {"matrix": b"1,inf\ninf,1\n"}, "infinite"),
        ("Correlation", {"matrix": b"1\n" * 501}, "too large"),
        ("Correlation", {"matrix": CLASH, "lower": b"0,0\n0,0\n"}, "is 2 × 2, but the matrix is 3 × 3"),
        ("Correlation", {"matrix": CLASH, "kept": CLASH}, "only 1 (keep)"),
        ("Correlation", {"matrix": CLASH, "kept": b"1,1,1\n" * 3}, "No correlation matrix meets the bounds"),
        ("Completion", {"table": b",x,y\noats,1,2\nrye,,\nrice,3,\n"}, "no entries in row 'rye'"),
        ("Covariance", {"table": b"a,b\n1,2\n3,5\n4,4\n"}, "If its rows are observations"),
        ("Covariance", {"table": b",a,b\na,4,1\nb,2,9\n"}, "row 'a', column 'b' is 1 but"),
        ("Covariance", {"table": b"1,2\n2,1\n"}, "negative eigenvalue"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_upload_is_explained(tab, files, words):
    app = opened(tab, {f"{tab.lower()}.{name}": data for name, data in files.items()})
    assert words in said(app.error) and not app.success


@pytest.mark.slow
def test_a_range_and_a_fixed_block_bind_together():
    app = opened("Correlation", {"correlation.matrix": CLASH}, correlation_span=(-0.1, 0.1))
    assert "is 0.8." in said(app.success)
    next(box for box in app.multiselect if box.label.startswith("Fix")).set_value([0, 1, 2]).run()
    assert "No correlation matrix" in said(app.error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tab", "key", "data", "words"),
    [
        ("Correlation", "correlation.matrix", b"1\n", "already valid"),
        ("Completion", "completion.table", b"0,0\n0,0\n", "no gaps"),
        ("Covariance", "covariance.table", b"4\n", "0 of 0 pairs"),
    ],
)
def test_the_smallest_tables(tab, key, data, words):
    assert words in said(opened(tab, {key: data}).success)


def test_noise_is_not_passed_off_as_patterns():
    noise = np.random.default_rng(0).normal(size=(8, 6))
    noise[[1, 4], [2, 3]] = np.nan
    app = opened("Completion", {"completion.table": matrix_bytes(noise)}, completion_standardise=True)
    assert "take the filled values as estimates" in said(app.warning)


def test_observations_with_a_constant_column():
    table = b"<b>x</b>,y,flat\n1,200,0.1\n2,410,0.1\n3,590,0.1\n4,800,0.1\n"
    app = opened("Covariance", {"covariance.table": table}, covariance_kind="Observations, one to a row")
    assert "1 of 3 pairs" in said(app.success)
    assert figures(app)[0].data[-1].text == ("&lt;b&gt;x&lt;/b&gt;", "y", "flat")


def test_tables_are_lined_up_by_name():
    matrix = squared(Matrix(np.array([[0.5, 1], [2, 0.5]]), ("a", "b"), ("b", "a")), "m.csv")
    assert matrix.values.tolist() == [[1, 0.5], [0.5, 2]] and matrix.column_labels == ("a", "b")
    other = Matrix(np.array([[1.0, 2], [3, 4]]), None, ("b", "a"))
    assert lined_up(other, "o.csv", matrix).tolist() == [[4, 3], [2, 1]]


def test_the_graph_lists_the_strongest_link_first_with_its_sign():
    precision = np.array([[4, -0.2, 0], [-0.2, 1, 0.5], [0, 0.5, 1]])
    links = dependency_graph(partial_correlations(precision), ["a", "b", "c"]).data
    assert links.to_numpy().tolist() == [["b", "c", -0.5], ["a", "b", 0.1]]
