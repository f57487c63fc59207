"""`pigou app --host`, on a loopback server of the test's own."""

import re
import signal
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from equilibrium.cli import main
from equilibrium.dashboard.server import team_url
from tests.browser.driving import TEAM, serving

pytestmark = pytest.mark.slow
UPGRADE = {
    "Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==", "Sec-WebSocket-Protocol": "streamlit",
}  # fmt: skip
ROUTES = [
    ("GET", "/"), ("GET", "/index.html"), ("GET", "/favicon.png"), ("GET", "/_stcore/health"),
    ("GET", "/_stcore/host-config"), ("GET", "/_stcore/metrics"), ("GET", "/media/0.csv"),
    ("PUT", "/_stcore/upload_file/a/b"), ("DELETE", "/_stcore/upload_file/a/b"),
    ("OPTIONS", "/_stcore/upload_file/a/b"), ("GET", "/_stcore/stream"),
]  # fmt: skip


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("team"), TEAM) as running:
        yield running
        if sys.platform != "win32":
            running.process.send_signal(signal.SIGINT)
            assert running.process.wait(120) == 0
    assert "Traceback" not in running.log.read_text()


def ask(server, path, method="GET", **headers):
    connection = HTTPConnection(urlsplit(server.url).netloc, timeout=120)
    connection.request(method, path, headers=headers | (UPGRADE if path == "/_stcore/stream" else {}))
    response = connection.getresponse()
    response.text = response.read().decode(errors="replace")
    connection.close()
    return response


@pytest.fixture(scope="module")
def cookie(server):
    return ask(server, f"/?token={server.token}").getheader("Set-Cookie").partition(";")[0]


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_no_route_answers_without_the_token(server, cookie, method, path):
    for headers in ({}, {"Cookie": cookie[:-1]}, {"Cookie": cookie.partition("=")[0] + "="}):
        response = ask(server, path, method, **headers)
        assert response.status == 403
        assert path == "/_stcore/stream" or "needs an access token" in response.text
        assert server.token not in response.text
    assert "access token" not in ask(server, path, method, Cookie=cookie).text


def test_the_token_moves_from_the_address_to_a_cookie_and_the_link_stays(server, cookie):
    assert re.fullmatch("[0-9a-f]{48}", server.token)
    response = ask(server, f"/?example=wheat&token={server.token}")
    assert (response.status, response.getheader("Location")) == (303, "/?example=wheat")
    assert "HttpOnly" in response.getheader("Set-Cookie")
    assert ask(server, "/_stcore/health", Cookie=cookie).text == "ok"
    assert ask(server, "/_stcore/stream", Cookie=cookie, Origin=server.url).status == 101


@pytest.mark.parametrize("token", ["", "0", "%C3%A9"])
def test_a_wrong_token_gets_the_form_again_with_the_link_as_text(server, token):
    response = ask(server, f"/?example=%22%3Cb%3E&token={token}")
    assert (response.status, response.getheader("Set-Cookie")) == (403, None)
    assert "not this server's token" in response.text
    assert 'value="&quot;&lt;b&gt;"' in response.text


def test_a_page_on_another_port_cannot_use_the_cookie(server, cookie):
    assert ask(server, "/_stcore/stream", Cookie=cookie, Origin="http://127.0.0.1").status == 403


def test_a_colleague_may_know_the_machine_by_any_name(server, cookie):
    named = {"Host": "office.test:8501", "Origin": "http://office.test:8501"}
    assert ask(server, "/_stcore/stream", Cookie=cookie, **named).status == 101
    assert ask(server, "/_stcore/stream", **named).status == 403


def test_a_blank_host_is_refused(capsys):
    assert main(["app", "--host", ""]) == 2
    assert "not an address of this machine" in capsys.readouterr().err


def test_an_ipv6_address_is_printed_in_brackets():
    assert team_url("::1", 8501, "t") == "http://[::1]:8501/?token=t"
