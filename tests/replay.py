"""A local stand-in for the publishers, which replays the shared files and misbehaves on demand."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class Replay(BaseHTTPRequestHandler):
    """`server.script[name]` lists the next answers: bytes, a status code, or a function of the handler."""

    def do_GET(self):
        name = unquote(self.path.rpartition("/")[2])
        self.server.asked.append(name)
        self.server.agents.add(self.headers["User-Agent"])
        scripted = self.server.script.get(name)
        path = self.server.files.get(name.lower())
        answer = scripted.pop(0) if scripted else path.read_bytes() if path else 404
        with suppress(ConnectionError):
            if callable(answer):
                answer(self)
            elif isinstance(answer, int):
                self.send_error(answer)
            else:
                self.send_file(answer)

    def send_file(self, data, length=None):
        self.send_response(200)
        self.send_header("Content-Length", str(length or len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *args):
        pass


@contextmanager
def replaying(folder=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as server:
        deepest_first = sorted(folder.rglob("*.*"), key=lambda path: -len(path.parts)) if folder else []
        server.files = {path.name.lower(): path for path in deepest_first}
        server.script, server.asked, server.agents = {}, [], set()
        server.url = f"http://127.0.0.1:{server.server_port}/files"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
