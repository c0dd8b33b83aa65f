"""The served page: a server in a thread, and requests to it."""

import contextlib
import http.client
import json
import threading
from urllib.parse import urlencode, urlsplit


class Client:
    def __init__(self, address):
        self.address, self.parts = address, urlsplit(address)

    def request(self, method, path, body=None, **headers):
        """The status, the headers and the content. A `path` that starts with / lacks the token."""
        path = path if path.startswith("/") else self.parts.path + path
        with contextlib.closing(http.client.HTTPConnection(self.parts.netloc, timeout=60)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def _answer(self, refused, *request):
        status, _, content = self.request(*request)
        assert status in ((400, 409) if refused else (200,)), content
        return json.loads(content)["error"] if refused else json.loads(content)

    def get(self, name, refused=False, **query):
        return self._answer(refused, "GET", f"api/{name}?{urlencode(query)}")

    def post(self, name, refused=False, **body):
        return self._answer(refused, "POST", f"api/{name}", json.dumps(body))

    def edit(self, name, **body):
        """A request about the campaign as it is shown now."""
        return self.post(name, revision=self.get("campaign")["revision"], **body)


@contextlib.contextmanager
def served(campaign, out, port="loop://"):
    """The station's `port` is never left to be found, so that a board on this computer is left alone."""
    from pyracal.web.server import Page

    page = Page(campaign, 0, port, out)
    thread = threading.Thread(target=page.run)
    thread.start()
    try:
        yield Client(page.address)
    finally:
        page.stop()
        thread.join()
