"""A reverse proxy that puts the service under a path prefix, and demands a key for its API."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PREFIX = "/tools/influence"
KEY = "open-sesame"


@contextmanager
def gateway(service):
    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            path = self.path.removeprefix(PREFIX)
            if path == self.path:
                return self.refuse(404, "That is outside the prefix.")
            if path.startswith("/v1/") and self.headers["Authorization"] != f"Bearer {KEY}":
                return self.refuse(401, "The key is not known.")
            headers = {"Content-Type": self.headers.get("Content-Type", "text/plain")}
            reply = service.client.request(self.command, path, content=body, headers=headers)
            return self.answer(reply.status_code, reply.headers, reply.content)

        do_GET = do_POST = do_DELETE = forward  # noqa: N815

        def refuse(self, status, detail):
            self.answer(status, {}, json.dumps({"detail": detail}).encode())

        def answer(self, status, headers, body):
            self.send_response(status)
            for name in ("Content-Type", "Content-Disposition", "Content-Security-Policy"):
                if name in headers:
                    self.send_header(name, headers[name])
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{PREFIX}/"
        finally:
            server.shutdown()
