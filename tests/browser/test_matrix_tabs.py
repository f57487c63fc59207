import numpy as np
from playwright.sync_api import expect

from equilibrium.files.matrices import read_matrix
from tests.browser.driving import download, open_tab, settle, upload, visit

NAMES = ("=1+1", "**b**", "c")
CLASH = b",=1+1,**b**,c\n=1+1,1,0.9,-0.9\n**b**,0.9,1,0.9\nc,-0.9,0.9,1\n"


def test_uploads_come_back_solved_and_with_their_labels(page):
    visit(page, "tab=Other problems&problem=Correlation")
    upload(page, "Your matrix", {"broken.csv": b"1,0.5\n0.4,1\n"})
    expect(page.get_by_role("alert")).to_contain_text("not symmetric")
    upload(page, "Your matrix", {"clash.csv": CLASH})
    page.get_by_text("Bounds entry by entry").click()
    settle(page)
    upload(page, "Entries to keep", {"keep.csv": b"0,1,0\n0,0,1\n0,0,0\n"})
    answer = read_matrix(download(page, "Download the matrix"))
    assert answer.row_labels == answer.column_labels == NAMES
    np.testing.assert_allclose(answer.values[0], [1, 0.9, 2 * 0.9**2 - 1], atol=1e-6)

    open_tab(page, "Completion")
    upload(page, "Your table", {"gaps.csv": b",x,y\noats,4,2\nrye,2,\n"})
    answer = read_matrix(download(page, "Download the table"))
    assert (answer.row_labels, answer.column_labels) == (("oats", "rye"), ("x", "y"))
    np.testing.assert_allclose(answer.values, [[4, 2], [2, 1]], atol=1e-3)

    open_tab(page, "Covariance")
    upload(page, "Your table", {"pair.csv": b",a,b\na,4,3\nb,3,9\n"})
    answer = read_matrix(download(page, "Download the precision matrix"))
    assert answer.row_labels == ("a", "b")
    np.testing.assert_allclose(np.linalg.inv(answer.values), [[4.8, 1.8], [1.8, 10.8]], rtol=1e-3)
