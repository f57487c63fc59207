import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from equilibrium.files.images import Picture, png_bytes
from equilibrium.files.matrices import read_matrix
from tests.browser.driving import download, open_tab, upload, visit


def test_an_upload_comes_back_with_its_labels(page):
    visit(page, "tab=Other problems&problem=Lasso")
    upload(page, "Your table", {"broken.csv": b"a,b\n1,2\n3,oops\n4,5\n"})
    expect(page.get_by_role("alert")).to_contain_text("oops")
    upload(page, "Your table", {"sales.csv": b"=1+1,**rain**,sales\n1,5,7\n2,3,9\n3,8,11\n4,1,13\n"})
    answer = read_matrix(download(page, "Download the coefficients"))
    assert answer.row_labels == ("=1+1", "**rain**", "(intercept)")
    np.testing.assert_allclose(answer.values.ravel(), [1.96, 0, 5.1])

    open_tab(page, "Split feasibility")
    upload(page, "Your table", {"recipe.csv": b",oats,milk\nenergy,4,1\nfat,1,2\n"})
    upload(page, "Limits on the totals", {"limits.csv": b"name,lower,upper\nfat,5,5\nenergy,6,6\n"})
    answer = read_matrix(download(page, "Download the amounts"))
    assert answer.row_labels == ("oats", "milk")
    np.testing.assert_allclose(answer.values.ravel(), [1, 2], rtol=1e-6)


def test_a_picture_comes_back_with_its_size_and_opacity(page):
    layers = np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8)
    visit(page, "tab=Other problems&problem=Deblurring")
    upload(page, "Your image", {"broken.png": b"not a picture"})
    expect(page.get_by_role("alert")).to_contain_text("is damaged")
    upload(page, "Your image", {"cat.png": png_bytes(Picture(layers[..., :3], layers[..., 3]))})
    name, data = download(page, "Download the picture")
    assert name == "cat-restored.png"
    np.testing.assert_array_equal(np.asarray(Image.open(io.BytesIO(data)))[..., 3], layers[..., 3])
