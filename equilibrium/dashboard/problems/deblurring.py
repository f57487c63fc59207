"""The Deblurring tab."""

from collections.abc import Hashable
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.widgets import Upload, caption, download, heading, showing_faults, upload
from equilibrium.files.images import SUFFIXES, Picture, png_bytes, read_image
from equilibrium.model.errors import InputError
from equilibrium.reports.numbers import number
from solvers import Result, deblur
from solvers.arrays import Array
from solvers.problems.deblurring import METHODS
from solvers.problems.deblurring.example import (
    disc_kernel,
    gaussian_kernel,
    motion_kernel,
    photograph,
    street,
)

PURPOSE = (
    "Deblurring recovers a sharp picture from a blurred and noisy one, given the shape of the blur. "
    "A penalty on total variation removes the noise and keeps the edges."
)
BLURS = ("Soft", "Out of focus", "Motion", "Your own kernel")
WEIGHTS = (1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1)
SIDES = (256, 512, 1024)
EXAMPLE_SHAPE, NOISE = (110, 150), 0.01
LONGEST_KERNEL = 101


class Instance(NamedTuple):
    """`picture` gives the depth and opacity to save with. The `truth` is known if we did the blurring."""

    identity: Hashable
    picture: Picture
    blurred: Array
    truth: Array | None


def show() -> None:
    left, right = controls.lay_out("deblur", "Deblurring", PURPOSE)
    with left:
        file = upload("Your image", "deblur.image", [suffix.lstrip(".") for suffix in SUFFIXES])
        image_controls, blur_controls = st.container(), st.container()
        weight = controls.slider(
            "Smoothing",
            "deblur.weight",
            WEIGHTS,
            2e-3,
            "The weight on total variation. Raise it for more noise.",
        )
        run_settings = controls.choose_methods("deblur", METHODS, ("auto", "admm"), 1e-2, 1000)
    with right, showing_faults(ValueError):
        with blur_controls:
            kernel = _kernel()
        with image_controls:
            instance = _own_instance(file, kernel) if file else _example(kernel)
        identity = instance.identity, kernel.shape, kernel.tobytes(), weight
        solve = partial(deblur, instance.blurred, kernel, weight)
        # A run is slow, so the picture does not wait for the comparison if the first method converges.
        results = race.run_methods(
            "deblur", identity, run_settings._replace(methods=run_settings.methods[:1]), solve
        )
        if not race.best(results).converged:
            results = race.run_methods("deblur", identity, run_settings, solve)
        _show_answer(instance, race.best(results), PurePath(file.name).stem if file else "street")
        results = race.run_methods("deblur", identity, run_settings, solve)
        figures = {"Objective": lambda result: result.details["objective"]}
        race.show_race("deblur", results, run_settings.tol, "Duality gap", figures)


def _kernel() -> Array:
    blur = st.selectbox("Blur", BLURS, key="deblur.blur", persist_state="session")
    if blur == "Your own kernel":
        return _own_kernel()
    width = controls.slider("Width of the blur (pixels)", "deblur.width", range(1, 32), 9)
    if blur == "Motion":
        angle = controls.slider(
            "Angle (degrees)", "deblur.angle", range(0, 180, 5), 30, "Up from the horizontal."
        )
        return motion_kernel(width, angle)
    return gaussian_kernel(width / 6) if blur == "Soft" else disc_kernel(width / 2)


def _own_kernel() -> Array:
    file = controls.upload_table("Kernel", "deblur.kernel", "How one point of light is spread, as a table.")
    if not file:
        raise InputError("Upload the kernel as a table of numbers, or choose another blur.")
    values = controls.read_table(file, "deblur.kernel", longest=LONGEST_KERNEL).values
    if not values.sum() > 0:
        raise InputError(f"{file.name} sums to {values.sum():g}. A blur's weights must sum to more than 0.")
    return values / values.sum()


def _example(kernel: Array) -> Instance:
    scene = street(*(side + reach - 1 for side, reach in zip(EXAMPLE_SHAPE, kernel.shape, strict=True)))
    blurred, truth = photograph(scene, kernel, NOISE)
    return Instance(None, Picture(np.zeros(truth.shape, np.uint8)), blurred, truth)


def _own_instance(file: Upload, kernel: Array) -> Instance:
    whole = remember("deblur.image", file, partial(read_image, file), keep=1)
    window = _window(*whole.samples.shape[:2])
    picture = whole.cropped(*(slice(*span) for span in window))
    if not st.toggle("It is sharp: blur it first", key="deblur.simulate", persist_state="session"):
        return Instance((file, window), picture, picture.light, None)
    margins = [((reach - 1) // 2, reach // 2) for reach in kernel.shape] + [(0, 0)] * (
        picture.samples.ndim - 2
    )
    return Instance(
        (file, window, NOISE), picture, *photograph(np.pad(picture.light, margins, "edge"), kernel, NOISE)
    )


def _window(height: int, width: int) -> tuple[tuple[int, int], ...]:
    """The rows and columns to restore. A large image is cropped, since shrinking would change its blur."""
    if max(height, width) <= 2 * SIDES[0]:
        return (0, height), (0, width)
    side = controls.slider(
        "Part to restore (pixels a side)", "deblur.side", SIDES, SIDES[0],
        "The largest takes some minutes. The Python library restores an image of any size.",
    )  # fmt: skip
    spans = []
    for length, way in ((height, "top"), (width, "left")):
        spare = max(length - side, 0)
        share = (
            controls.slider(f"From the {way}", f"deblur.{way}", range(0, 101, 5), 50, form="{}%")
            if spare
            else 0
        )
        spans.append((spare * share // 100, min(length, spare * share // 100 + side)))
    if any(span != (0, length) for span, length in zip(spans, (height, width), strict=True)):
        caption(f"This is a part of the image, which is {width:,} × {height:,} pixels.")
    return tuple(spans)


def _show_answer(instance: Instance, result: Result, name: str) -> None:
    words = "The picture is restored."
    if instance.truth is not None:
        before, after = (number(255 * np.std(x - instance.truth), 2) for x in (instance.blurred, result.x))
        words += f" Its typical error went from {before} to {after} levels out of 255."
    race.show_verdict(result, words)
    for place, title, light in zip(
        st.columns(2), ("Before", "After"), (instance.blurred, result.x), strict=True
    ):
        with place.container(gap="xsmall"):
            heading(title, level=4)
            st.image(
                png_bytes(instance.picture.with_light(light)), width="stretch", output_format="PNG", alt=title
            )
    write = partial(png_bytes, instance.picture.with_light(result.x))
    download("Download the picture", write, f"{name}-restored.png", "deblur.answer", type="primary")
