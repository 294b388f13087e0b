"""The reports of the real iperf3, between a client and a server on this machine."""

import shutil
import socket
import subprocess

import pytest

from docking.errors import InputError
from docking.ingest.decode.source import Source
from docking.ingest.readers.throughput import read_throughput

pytestmark = pytest.mark.skipif(not shutil.which("iperf3"), reason="iperf3 is not installed")
_HOST = "127.0.0.1"


def _client(port, *options):
    command = ["iperf3", "--client", _HOST, "--port", str(port), "--json", "--time", "1", *options]
    return Source("quay.json", subprocess.run(command, capture_output=True, timeout=60).stdout)


def _report(*options):
    with socket.create_server((_HOST, 0)) as free:
        port = free.getsockname()[1]
    command = ["iperf3", "--server", "--one-off", "--bind", _HOST, "--port", str(port), "--forceflush"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("listening" in line for line in server.stdout)
            return _client(port, "--bitrate", "8M", "--length", "1200", *options)
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("options", "name", "directions"),
    [
        (["--reverse", "--title", "Crane 4"], "Crane 4", ["down"]),
        (["--udp"], "quay", ["up"]),
        (["--udp", "--reverse"], "quay", ["down"]),
        (["--bidir"], "quay", ["up", "down"]),
    ],
)
def test_a_report_gives_the_rate_that_was_set_and_its_direction(options, name, directions):
    tests, _ = read_throughput(_report(*options), None)
    assert [(test.name, test.direction) for test in tests] == [(name, direction) for direction in directions]
    # A busy machine falls short of the rate. Bytes for bits, or two directions summed, would still show.
    assert all(2 < test.mbps < 12 for test in tests)


def test_a_test_that_found_no_server_is_refused_with_its_cause():
    with socket.socket() as closed:
        closed.bind((_HOST, 0))
        report = _client(closed.getsockname()[1])
    with pytest.raises(InputError, match=r"iperf3 reported '.*(connect|control)"):
        read_throughput(report, None)
