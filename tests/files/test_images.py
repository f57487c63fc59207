import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from equilibrium.files.images import png_bytes, read_image
from equilibrium.model.errors import InputError

COLOURS = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)


def saved(image, kind="PNG", **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return "photo", buffer.getvalue()


@pytest.mark.parametrize(
    "samples",
    [COLOURS, COLOURS[..., :3], COLOURS[..., :2], COLOURS[..., 0], COLOURS[..., 0].astype(np.uint16) * 251],
    ids=["RGBA", "RGB", "grey and alpha", "grey", "16 bits"],
)
@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_a_picture_comes_back_as_it_was(samples, kind):
    picture = read_image(saved(Image.fromarray(samples), kind))
    assert picture.light.max() == picture.samples.max() / np.iinfo(samples.dtype).max
    back = Image.open(io.BytesIO(png_bytes(picture.with_light(picture.light))))
    np.testing.assert_array_equal(back, samples)


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_a_photograph_taken_sideways_is_stood_up(kind):
    exif = Image.Exif()
    exif[0x0112] = 6
    picture = read_image(saved(Image.fromarray(COLOURS[..., :3]), kind, exif=exif))
    np.testing.assert_array_equal(picture.samples, np.rot90(COLOURS[..., :3], -1))


def test_a_palette_gives_its_colours_and_its_transparency():
    image = Image.frombytes("P", (2, 1), bytes([0, 1]))
    image.putpalette([200, 10, 20, 30, 40, 250])
    picture = read_image(saved(image, transparency=1))
    assert picture.samples.tolist() == [[[200, 10, 20], [30, 40, 250]]]
    assert picture.alpha.tolist() == [[255, 0]]


def test_printers_colours_and_real_numbers_are_read():
    cyan = read_image(saved(Image.new("CMYK", (8, 8), (255, 0, 0, 0)), "JPEG"))
    np.testing.assert_allclose(cyan.light[0, 0], [0, 1, 1], atol=0.02)
    levels = np.array([[0, 0.25, 1]], np.float32)
    np.testing.assert_allclose(read_image(saved(Image.fromarray(levels), "TIFF")).light, levels, atol=1e-4)


@pytest.mark.parametrize("side", [8000, 100_000])
def test_a_huge_image_is_refused_by_its_header(side):
    data = saved(Image.new("L", (1, 1)))[1]
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    with pytest.raises(InputError, match=r"big\.png is too large"):
        read_image(("big.png", data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]))


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF"])
def test_a_file_cut_short_is_named(kind):
    data = saved(Image.fromarray(np.tile(COLOURS[..., :3], (9, 9, 1))), kind)[1]
    for length in (0, 10, len(data) // 2):
        with pytest.raises(InputError, match="cut is damaged"):
            read_image(("cut", data[:length]))
