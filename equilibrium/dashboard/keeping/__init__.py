"""Work that outlasts a reload: every widget with `persist_state="session"`, and whatever is given to `kept`.

A visitor is known by a random key in a cookie. The key is never in the address, so a link gives nothing away.
"""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.state import get_session_state

from equilibrium.dashboard.keeping.store import Bounds, Store, Window

Value = TypeVar("Value")

COOKIE, WINDOW = "pigou-visitor", "window"
STORE = Store()
_VISIT, _KEYS = "keeping.visit", "keeping.keys"


@dataclass
class _Visit:
    key: str
    window: Window
    common: dict[str, Any]


def kept(key: str, default: Value) -> Value:
    """Like `st.session_state.setdefault`, and what the key holds is there again after a reload."""
    st.session_state.setdefault(_KEYS, set()).add(key)
    return st.session_state.setdefault(key, default)


def common(key: str, default: Value) -> Value:
    """Like `kept`, for one object that all of this visitor's windows share."""
    return st.session_state[_VISIT].common.setdefault(key, default)


@contextmanager
def keeping_work() -> Iterator[None]:
    """Around a run of the page: restore the visitor's work in a new window, and save it as it changes."""
    if _VISIT not in st.session_state:
        _restore()
    visit: _Visit = st.session_state[_VISIT]
    _save(visit)  # A reload in the middle of a long solve never lets the run reach its end.
    if st.query_params.get(WINDOW) != visit.window.name:
        st.query_params[WINDOW] = visit.window.name
    cookie = f"{COOKIE}={visit.key}; max-age={Bounds().seconds:.0f}; path=/; samesite=lax"
    with st.container(key="keeping"):
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)
    if visit.window.too_large:
        st.toast("This work is too large to be kept across a reload. Save it as a file before you leave.")
    yield
    _save(visit)


def _restore() -> None:
    key = str(st.context.cookies.get(COOKIE))
    if not re.fullmatch(r"[0-9a-f]{64}", key):
        key = secrets.token_hex(32)
    window, shared = STORE.open(key, st.query_params.get(WINDOW))
    st.session_state.update({**window.work, _KEYS: set(window.work), _VISIT: _Visit(key, window, shared)})
    if window.work:
        st.rerun()  # A value from an earlier run replaces a widget's default. One from this run clashes.


def _save(visit: _Visit) -> None:
    keys: set[str] = st.session_state[_KEYS]
    keys |= _persistent_widgets()
    work = {key: st.session_state[key] for key in keys if key in st.session_state}
    STORE.save(visit.key, visit.window, work, visit.common)


def _persistent_widgets() -> set[str]:
    """The keys of the widgets with `persist_state`, which Streamlit lists only in private."""
    state = get_session_state()._state
    keys = state._key_id_mapper.id_key_mapping
    return {keys[widget] for widget in list(state._persist_tracker._scopes) if widget in keys}
