"""One server and one Chromium for the whole run, and a fresh window for each test."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import driving


@pytest.fixture(scope="session")
def browser():
    chromium = driving.find_chromium()
    if not chromium:
        reason = "there is no Chromium on PATH"
        if os.environ.get("PIGOU_REQUIRE_BROWSER") == "1":
            pytest.fail(f"PIGOU_REQUIRE_BROWSER is set, and {reason}")
        pytest.skip(reason)
    expect.set_options(timeout=1000 * driving.PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=driving.QUIET)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with driving.serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def new_page(browser, server):
    """Opens windows. The test fails if any meets a traceback or asks another host for anything."""
    pages, strays = [], []
    logged = server.log.stat().st_size

    def open_window(**options):
        pages.append(driving.new_window(browser, server.url, strays, **options))
        return pages[-1]

    yield open_window
    shown = [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    for page in pages:
        page.context.close()
    log = server.log.read_bytes()[logged:].decode(errors="replace")
    assert "Traceback" not in log, log
    assert not shown
    assert not strays


@pytest.fixture
def page(new_page):
    return new_page()
