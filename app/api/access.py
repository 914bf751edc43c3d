"""Who may ask. It is settled before any route is chosen, and so before a body is read."""

import hmac
import ipaddress
import math
import time
from contextlib import suppress
from urllib.parse import urlsplit

from cachetools import TTLCache
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.problems import failed
from app.api.proxies import route_path
from app.api.tokens import TokenVerifier
from app.errors import CascadenceError, quoted
from app.logs import logging_with
from app.settings import PREFIX, Settings
from app.store import keys
from app.store.database import Database
from app.store.errors import OUTAGES, ForbiddenError, TooManyRequestsError, UnauthorizedError

# These hold nobody's data. Whatever is not listed needs a key, also a route that is added later.
_PUBLIC_PATHS = {"", "/", "/docs", "/openapi.json", "/healthz", "/readyz"}
_PUBLIC_FOLDERS = ("/console/", "/docs/")

_MOST_WORKSPACES_A_MINUTE = 100_000


class Gate:
    """Turns a request's headers into its workspace, or refuses it."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._tokens = TokenVerifier(self._settings) if self._settings.takes_tokens else None
        self._rates = Rates(self._settings.max_requests_per_minute)
        self._closed = bool(self._tokens or self._settings.bootstrap_key)
        self.look_for_keys()

    @property
    def is_closed(self) -> bool:
        """Once closed, it stays so while the process lives, whatever becomes of the database."""
        return self._closed

    def look_for_keys(self) -> None:
        if not self._closed:
            with self._database.read() as connection:
                if keys.any_was_made(connection):
                    self._closed = True

    async def admit(self, path: str, headers: Headers) -> str | None:
        """None for what is public."""
        is_public = path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDERS)
        host = headers.get("host", "")
        if is_public and is_loopback(_name_in(host)):
            return None
        if not self._closed:
            await run_in_threadpool(self.look_for_keys)
        if self._closed:
            if is_public:
                return None
            workspace = await self._identify(headers.get("authorization", ""))
        else:
            _refuse_web_pages(host, headers)
            workspace = keys.DEFAULT_WORKSPACE
        self._rates.count(workspace)
        return workspace

    async def _identify(self, authorization: str) -> str:
        scheme, _, rest = authorization.partition(" ")
        if scheme.lower() != "bearer" or not (key := rest.strip()):
            raise UnauthorizedError(
                "This service needs an API key; send it as `Authorization: Bearer KEY`."
            )
        first = self._settings.bootstrap_key
        if first and hmac.compare_digest(keys.digest_of(key), keys.digest_of(first)):
            return keys.DEFAULT_WORKSPACE
        if self._tokens and key.count(".") == 2:
            return await run_in_threadpool(self._tokens.workspace_of, key)
        if workspace := await run_in_threadpool(self._workspace_of, key):
            return workspace
        raise UnauthorizedError(
            "The API key is not known, or was revoked; `cascadence keys create` makes a new one."
        )

    def _workspace_of(self, key: str) -> str | None:
        with self._database.read() as connection:
            return keys.workspace_of(connection, key)


class Rates:
    """A token bucket for each workspace, which holds a minute's requests."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        # A bucket that is left alone for a minute is full again, as a new one is.
        self._buckets: TTLCache[str, tuple[float, float]] = TTLCache(_MOST_WORKSPACES_A_MINUTE, 60)

    def count(self, workspace: str) -> None:
        now, per_second = time.monotonic(), self._per_minute / 60
        left, then = self._buckets.get(workspace, (self._per_minute, now))
        left = min(self._per_minute, left + (now - then) * per_second)
        if left < 1:
            raise TooManyRequestsError(
                f"The workspace has passed {self._per_minute:,} requests a minute; slow down, use "
                f"`wait` in place of polling, or raise {PREFIX}MAX_REQUESTS_PER_MINUTE.",
                math.ceil((1 - left) / per_second),
            )
        self._buckets[workspace] = left - 1, now


class Guarded:
    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app, self._gate = app, gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        try:
            workspace = await self._gate.admit(route_path(scope), request.headers)
        except (CascadenceError, *OUTAGES) as error:
            return await (await failed(request, error))(scope, receive, send)
        request.state.workspace = workspace
        with logging_with(workspace=workspace):
            return await self._app(scope, receive, send)


def is_loopback(name: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(name).is_loopback
    return name == "localhost"


def _name_in(host: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return ""


def _refuse_web_pages(host: str, headers: Headers) -> None:
    """With no key to lack, any page in the user's browser could otherwise send requests here."""
    # A page can point its own name at 127.0.0.1, and is then of the same origin.
    if not is_loopback(_name_in(host)):
        raise ForbiddenError(
            f"With no API keys the service answers only as localhost, not as {quoted(host)}; use "
            "that name, or run `cascadence keys create`."
        )
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    # The browser's own verdict holds also behind a proxy that changes Host.
    is_own = site == "same-origin" or origin in (None, f"http://{host}", f"https://{host}")
    if not is_own or site in ("cross-site", "same-site"):
        raise ForbiddenError(
            "With no API keys the service takes no requests from other web pages; use its own "
            "console or a program, or run `cascadence keys create`."
        )
