"""Photographs, read as their owner sees them and written back as PNG."""

import io
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from equilibrium.model.errors import InputError
from solvers.arrays import Array

FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF")
SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif")
MOST_PIXELS = 50_000_000
_GREY = ("1", "L", "LA", "La")
_SAVE_AS = "Save it as PNG or JPEG."


@dataclass(frozen=True, eq=False)
class Picture:
    """`samples` has shape (rows, columns) or (rows, columns, 3), and 8 or 16 bits to a sample.

    `alpha` is the opacity, where some of the picture is see-through, and `profile` its colour profile.
    """

    samples: NDArray[np.unsignedinteger]
    alpha: NDArray[np.uint8] | None = None
    profile: bytes | None = None

    @property
    def light(self) -> Array:
        """The samples from 0 for black to 1 for white."""
        return self.samples / float(np.iinfo(self.samples.dtype).max)

    def with_light(self, light: Array) -> "Picture":
        levels = np.rint(np.clip(light, 0, 1) * np.iinfo(self.samples.dtype).max)
        return Picture(levels.astype(self.samples.dtype), self.alpha, self.profile)

    def cropped(self, rows: slice, columns: slice) -> "Picture":
        alpha = None if self.alpha is None else self.alpha[rows, columns]
        return Picture(self.samples[rows, columns], alpha, self.profile)


def read_image(file: tuple[str, bytes]) -> Picture:
    """An upload, the right way up. Of several frames the first is read, and colour has 8 bits a sample."""
    name, data = file
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of odd metadata, and of sizes that we refuse.
            image = Image.open(io.BytesIO(data), formats=FORMATS)
            if image.width * image.height > MOST_PIXELS:  # Known from the header, before any decoding.
                raise Image.DecompressionBombError
            return _picture(ImageOps.exif_transpose(image))
    except Image.DecompressionBombError:
        limit = f"{MOST_PIXELS // 1_000_000} million pixels"
        raise InputError(f"{name} is too large: the limit is {limit}. Crop it first.") from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:
        raise InputError(f"{name} is damaged, or is not an image that can be read. {_SAVE_AS}") from error


def png_bytes(picture: Picture) -> bytes:
    image = Image.fromarray(picture.samples)
    if picture.alpha is not None:
        image.putalpha(Image.fromarray(picture.alpha))
    buffer = io.BytesIO()
    image.save(buffer, "PNG", icc_profile=picture.profile)
    return buffer.getvalue()


def _picture(image: Image.Image) -> Picture:
    profile = None if image.mode in ("CMYK", "LAB") else image.info.get("icc_profile")
    if image.mode.startswith(("I", "F")):
        return Picture(_sixteen_bits(np.asarray(image), image.mode), None, profile)
    if not image.has_transparency_data:
        return Picture(np.asarray(image.convert("L" if image.mode in _GREY else "RGB")), None, profile)
    layers = np.asarray(image.convert("RGBA"))
    samples, alpha = layers[..., 0] if image.mode in _GREY else layers[..., :3], layers[..., 3]
    return Picture(samples, None if alpha.min() == 255 else alpha, profile)


def _sixteen_bits(values: NDArray[np.generic], mode: str) -> NDArray[np.uint16]:
    """Converting these in Pillow would clip them at 255. What fits no usual range is stretched to fit."""
    levels = values.astype(float)
    if not np.isfinite(levels).all():
        raise ValueError("A pixel is not a number.")
    darkest, brightest = min(levels.min(), 0.0), max(levels.max(), 1.0 if mode == "F" else 65535.0)
    return np.rint((levels - darkest) * (65535 / (brightest - darkest))).astype(np.uint16)
