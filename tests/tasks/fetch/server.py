"""A real HTTP server on loopback, whose pages a test sets and whose requests it can inspect."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Reply:
    """`length` is the Content-Length to claim: by default the true one, and None for no header."""

    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    length: int | str | None = "true"
    wait: float = 0
    drip: float = 0


@dataclass
class Request:
    target: str
    path: str
    query: dict
    headers: dict


class Server:
    """A page is a body, a Reply, a list of them to give in turn (the last for ever), or a function of the Request."""

    def __init__(self):
        self.pages, self.requests, self.closing = {}, [], threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.closing.set()
        self._http.shutdown()
        self._http.server_close()

    def asked(self):
        """The paths asked for since the last call."""
        paths, self.requests = [request.path for request in self.requests], []
        return paths

    def reply_to(self, request):
        self.requests.append(request)
        page = self.pages.get(request.path, Reply("Not found", 404))
        if isinstance(page, list):
            page = page.pop(0) if len(page) > 1 else page[0]
        page = page(request) if callable(page) else page
        reply = page if isinstance(page, Reply) else Reply(page)
        for validator, condition in (("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since")):
            if validator in reply.headers and request.headers.get(condition) == reply.headers[validator]:
                return Reply(status=304)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        owner, parts = self.server.owner, urlsplit(self.path)
        reply = owner.reply_to(Request(self.path, parts.path, dict(parse_qsl(parts.query)), dict(self.headers)))
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        owner.closing.wait(reply.wait)
        with suppress(ConnectionError):  # A client that gives up is what several tests expect.
            self.send_response(reply.status)
            for name, value in reply.headers.items():
                self.send_header(name, value)
            if reply.length is not None:
                self.send_header("Content-Length", len(body) if reply.length == "true" else reply.length)
            self.end_headers()
            for piece in [bytes([byte]) for byte in body] if reply.drip else [body]:
                self.wfile.write(piece)
                owner.closing.wait(reply.drip)

    def log_message(self, *arguments):
        pass
