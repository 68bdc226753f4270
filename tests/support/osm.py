"""OpenStreetMap extracts, and a stand-in for an Overpass server on loopback."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs
from xml.sax.saxutils import quoteattr


def extract(ways=(), nodes=()):
    """Each way is its `(lon, lat)` corners and its tags, and each node one corner and its tags."""
    ids, tagged = {}, dict(nodes)

    def tags(pairs):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs.items())

    lines = [
        f'<way id="{number}" version="1">'
        + "".join(f'<nd ref="{ids.setdefault(corner, len(ids) + 1)}"/>' for corner in corners)
        + f"{tags(pairs)}</way>"
        for number, (corners, pairs) in enumerate(ways, start=1)
    ]
    points = [
        f'<node id="{ids.setdefault(corner, len(ids) + 1)}" version="1" lon="{corner[0]:.7f}" lat="{corner[1]:.7f}">'
        f"{tags(tagged.get(corner, {}))}</node>"
        for corner in dict.fromkeys([*ids, *tagged])
    ]
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *points, *lines, "</osm>"]
    ).encode()


@contextlib.contextmanager
def overpass(answer, status=200, moved=None):
    """Yields its address, and the list of the queries that it gets. `moved` is the status of a redirect on the way."""
    queries = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            queries.extend(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"])
            if moved and self.path != "/new":
                self.send_response(moved)
                self.send_header("Location", "/new")
                return self.end_headers()
            self.send_response(status)
            self.end_headers()
            self.wfile.write(answer)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/api/interpreter", queries
        finally:
            server.shutdown()
