from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from equilibrium.dashboard.editing.workspace import RANDOM, Recipe, Workspace
from equilibrium.dashboard.keeping.store import Bounds, Store, weight


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def leave(store, key, work, name=None):
    window, common = store.open(key, name)
    store.save(key, window, work, common)
    return window


def found(store, key, name=None):
    return store.open(key, name)[0].work


def test_work_comes_back_to_its_visitor_and_to_nobody_else():
    store = Store()
    window = leave(store, "ann", {"upload": b"secret"})
    store.open("ann", None)[1]["named"] = 1
    assert found(store, "ann", window.name) == {"upload": b"secret"}
    stranger, common = store.open("bob", window.name)
    assert (stranger.work, common) == ({}, {})


def test_each_window_keeps_its_own_work_and_a_new_one_starts_from_the_latest():
    store = Store()
    first, second = leave(store, "ann", {"caps": 90}), leave(store, "ann", {"caps": 80})
    assert found(store, "ann") == {"caps": 80}
    assert [found(store, "ann", window.name)["caps"] for window in (first, second)] == [90, 80]


def test_a_copy_of_a_window_cannot_change_the_original():
    @dataclass
    class Desk:
        rows: list = field(default_factory=list)

    store, work = Store(), {"desk": Desk([{"a": 1}])}
    original = leave(store, "ann", work)
    twin, common = store.open("ann", original.name)
    twin.work["desk"].rows[0]["a"] = 2
    store.save("ann", original, work, common)
    assert original.name != twin.name
    assert found(store, "ann", original.name)["desk"].rows == [{"a": 1}]
    assert found(store, "ann", twin.name)["desk"].rows == [{"a": 2}]


def test_old_work_goes():
    clock = Clock()
    store = Store(Bounds(seconds=100), clock)
    leave(store, "ann", {"a": 1})
    clock.now = 60
    leave(store, "bob", {"b": 1})
    clock.now = 120
    assert (found(store, "ann"), found(store, "bob")) == ({}, {"b": 1})


def test_the_least_recent_visitor_makes_room():
    for bounds in (Bounds(total_bytes=25_000), Bounds(visitors=2)):
        store = Store(bounds)
        for key in ("ann", "bob", "cy"):
            leave(store, key, {"upload": bytes(10_000)})
        assert [bool(found(store, key)) for key in ("cy", "bob", "ann")] == [True, True, False]


def test_a_visitors_oldest_window_makes_room():
    store = Store(Bounds(windows=2))
    names = [leave(store, "ann", {"n": number}).name for number in range(3)]
    assert found(store, "ann", names[0]) == {"n": 2}


def test_work_that_is_too_large_is_flagged_until_it_shrinks_and_costs_nobody_else():
    clock = Clock()
    store = Store(Bounds(visitor_bytes=20_000, total_bytes=30_000), clock)
    leave(store, "bob", {"upload": bytes(10_000)})
    window, common = store.open("ann", None)
    clock.now = 60
    store.save("ann", window, {"upload": bytes(50_000)}, common)
    assert window.too_large
    assert found(store, "bob")
    store.save("ann", window, {"upload": b"small"}, common)
    assert not window.too_large
    assert found(store, "ann", window.name) == {"upload": b"small"}


def test_weight_counts_tables_and_arrays_and_what_is_shared_once():
    array = np.zeros(100_000)
    assert 1.6e6 < weight([array, (array,), pd.DataFrame({"a": array})], set()) < 1.7e6
    workspace = Workspace(RANDOM, recipe=Recipe(50, 100, 0))
    assert weight(workspace, set()) < 5000 * 8 < weight(workspace.draft, set())
