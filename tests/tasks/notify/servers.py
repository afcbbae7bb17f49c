"""Real servers on loopback."""

import email
import email.policy
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from standardwebhooks import WebhookVerificationError

SECRET = "Hush9Rahasia"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        answer = self.server.answers.pop(0) if self.server.answers else 200
        try:
            self.server.verify(self.headers, body)
        except WebhookVerificationError:
            answer = 401
        self.server.requests.append(SimpleNamespace(path=self.path, headers=self.headers, body=body, answer=answer))
        if answer == "slow":
            self.server.closing.wait(5)
            return
        status, headers = answer if isinstance(answer, tuple) else (answer, {})
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        # Real receivers do quote the address in their complaints. urllib3 logs it for a header that has no colon.
        self.flush_headers()
        self.wfile.write(f"malformed header\r\n\r\nyou called {self.path}".encode())

    def log_message(self, *_):
        pass


@contextmanager
def http_server():
    """Gives its `answers` in turn (a status, a status with headers, or "slow") and then 200; keeps the `requests`.

    It answers 401 where its `verify(headers, body)` refuses.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.answers, server.requests, server.closing = [], [], threading.Event()
        server.verify = lambda *_: None
        server.address = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


@contextmanager
def closed_port():
    """An address of our own at which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


class _Mailbox:
    def __init__(self):
        self.messages, self.answers = [], []

    async def handle_DATA(self, server, session, envelope):
        if self.answers:
            return self.answers.pop(0)
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def mail_server():
    """Asks for `SECRET` as the password, refuses with its `answers` in turn, and then keeps the `messages`."""
    with closed_port() as address:
        port = int(address.split(":")[1])
    mailbox = _Mailbox()
    mailbox.url = mail_url(address)
    controller = Controller(
        mailbox,
        hostname="127.0.0.1",
        port=port,
        server_hostname="localhost",
        authenticator=lambda *call: AuthResult(success=call[-1].password == SECRET.encode(), handled=False),
        auth_require_tls=False,
        ready_timeout=30,
    )
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()


def mail_url(address):
    return f"mailto://musim:{SECRET}@{address}?mode=insecure&from=musim@office.test&to=head@office.test"
