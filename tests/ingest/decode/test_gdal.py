"""No upload makes GDAL read another file or the network. The other file and the server are the test's own."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from pyogrio.raw import read as read_unguarded

from docking.errors import InputError
from tests.ingest.cases import box, collection, feature, found


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def reference_to(target):
    """It looks like KML to us, and like a VRT to GDAL."""
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource><!-- <kml > -->{layer}</OGRVRTDataSource>"


def test_a_reference_to_another_file_is_not_followed(tmp_path):
    (other := tmp_path / "other.geojson").write_text(collection(feature("Polygon", [box(0, 0, 60, 15)])))
    (upload := tmp_path / "upload.kml").write_text(reference_to(other))
    assert len(read_unguarded(upload)[2]) == 1
    with pytest.raises(InputError, match="KML that is damaged"):
        found(upload.read_bytes(), "layout")


def test_nothing_is_asked_of_a_server(server):
    link = f"<NetworkLink><Link><href>{server.url}/more.kml</href></Link></NetworkLink>"
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{server.url}/entity">]>'
    for upload in (
        reference_to(f"/vsicurl/{server.url}/other.geojson"),
        f'{entity}<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>&e;</name>{link}</Document></kml>',
    ):
        with pytest.raises(InputError, match="is a KML"):
            found(upload, "layout")
    assert server.asked == []
