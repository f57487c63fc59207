"""Bounded caches. Each belongs to one browser window, and goes when that window does."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

Value = TypeVar("Value")


def remember(name: str, key: Hashable, compute: Callable[[], Value], *, keep: int = 4) -> Value:
    """The value of `compute()` for `key`. The cache `name` holds the `keep` most recently used.

    Unlike a function under `st.cache_data`, `compute` may draw a progress bar, and nothing is pickled.
    """
    cache: dict[Hashable, Value] = st.session_state.setdefault(f"memory.{name}", {})
    value = cache.pop(key) if key in cache else compute()
    cache[key] = value
    for stale in list(cache)[:-keep]:
        cache.pop(stale, None)
    return value
