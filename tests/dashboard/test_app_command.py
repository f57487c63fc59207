import signal
import socket
import sys
import tomllib
from urllib.request import ProxyHandler, build_opener

import pytest

from equilibrium.cli import main
from equilibrium.resources import APP
from tests.browser.driving import serving
from tests.dashboard.test_access import ask

PIGOU = ("equilibrium", "app", "--port")
STREAMLIT = ("streamlit", "run", str(APP), "--server.port")
# The Host header of a request to the test's own server, and the status that its websocket should get.
HOSTS = {"127.0.0.1": 101, "localhost": 101, "[::1]": 101, "other.test": 403, "localhost.other.test": 403}


def test_the_settings_beside_the_app_keep_it_private():
    settings = tomllib.loads((APP.parent / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["server"]["showEmailPrompt"] is False
    assert settings["browser"]["gatherUsageStats"] is False


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["app", "--port", str(port)]) == 2
    assert f"Port {port} cannot be used" in capsys.readouterr().err


def test_a_port_out_of_range_is_refused(capsys):
    assert main(["app", "--port", "70000"]) == 2
    assert "65535" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize(
    ("command", "stop"), [(PIGOU, signal.SIGINT), (PIGOU, signal.SIGTERM), (STREAMLIT, signal.SIGTERM)]
)
def test_it_serves_on_loopback_from_any_folder_and_stops_on_a_signal(command, stop, tmp_path):
    with serving(tmp_path, command) as server:
        assert build_opener(ProxyHandler({})).open(f"{server.url}/_stcore/health").read() == b"ok"
        port = server.url.rpartition(":")[2]
        for name, status in HOSTS.items():
            host = f"{name}:{port}"
            assert ask(server, "/_stcore/stream", Host=host, Origin=f"http://{host}").status == status, name
        server.process.send_signal(stop)
        assert server.process.wait(120) == 0
    log = server.log.read_text()
    assert server.url in log
    assert not any(words in log for words in ("Network URL", "External URL", "usage statistics", "Traceback"))
    assert command is STREAMLIT or "Streamlit" not in log  # Its greeting and advertisement come together.
