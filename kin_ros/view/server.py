"""A viser server that only this computer's own pages can reach."""

from __future__ import annotations

import contextlib
import io
from typing import Any
from urllib.parse import urlsplit

import viser

HOST = "127.0.0.1"
POLICY_VIOLATION = 1008


class LocalServer(viser.ViserServer):
    """Listens on 127.0.0.1, at ``port`` or the next free one; port 0 lets the system choose."""

    def __init__(self, port: int, label: str) -> None:
        with contextlib.redirect_stdout(io.StringIO()):  # viser prints a banner even when not verbose
            super().__init__(host=HOST, port=port, label=label, verbose=False)
        self._websock_server.on_client_connect(self._turn_away_other_sites)

    @property
    def url(self) -> str:
        """The address to open."""
        return f"http://{HOST}:{self.get_port()}"

    def request_share_url(self, verbose: bool = True) -> None:
        """Do nothing: viser would open a public tunnel to a page that moves an arm."""

    def stop(self) -> None:
        """Close the server and its connections."""
        with contextlib.redirect_stdout(io.StringIO()):
            super().stop()

    async def _turn_away_other_sites(self, client: Any) -> None:
        # A browser lets any site open a WebSocket to 127.0.0.1, and viser has no public way to see which
        # one did. If these private names change, the error ends the connection, which is the safe side.
        connection = self._websock_server._live_connections[client.client_id]
        origin = connection.request.headers.get("Origin", "") if connection.request else ""
        if urlsplit(origin).hostname not in (HOST, "localhost"):
            await connection.close(POLICY_VIOLATION, "only pages of this computer may connect")
