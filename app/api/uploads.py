"""Streaming an upload to disk, whether it is the file itself or multipart."""

import hashlib
from collections.abc import AsyncIterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool

from app.api.context import Service
from app.api.routing import body_limit, bounded_body
from app.errors import InvalidInputError, quoted
from app.store import quotas

# Each write is a trip to a thread, so it is worth gathering this much first.
_WRITE_BYTES = 2**21


def upload_schema(parts: Sequence[str]) -> dict[str, Any]:
    """The request body, for the OpenAPI document."""
    file = {"type": "string", "format": "binary"}
    form = {"type": "object", "required": parts[:1], "properties": dict.fromkeys(parts, file)}
    content = {
        "application/octet-stream": {"schema": file},
        "multipart/form-data": {"schema": form},
    }
    return {"requestBody": {"required": True, "content": content}}


async def receive_files(request: Request, folder: Path, parts: Sequence[str]) -> None:
    """Save each part under its name. The first is required, and a plain body stands for it."""
    media_type, parameters = parse_options_header(request.headers.get("content-type"))
    chunks = _gathered(bounded_body(request, *await _upload_limit(request)))
    if media_type.lower() == b"multipart/form-data" and b"boundary" in parameters:
        with ExitStack() as files:
            await _Form(folder, parts, files).receive(parameters[b"boundary"], chunks)
    else:
        with (folder / parts[0]).open("wb") as file:
            async for chunk in chunks:
                await run_in_threadpool(file.write, chunk)
    if not (folder / parts[0]).exists():
        raise InvalidInputError(
            f"The form has no part `{parts[0]}`; add it, as in `curl -F {parts[0]}=@FILE`.",
            field=parts[0],
        )
    # A browser sends an empty part for a file input that was left blank.
    for name in parts[1:]:
        if (folder / name).exists() and (folder / name).stat().st_size == 0:
            (folder / name).unlink()


def digests_of(folder: Path) -> dict[str, str]:
    digests = {}
    for path in folder.iterdir():
        with path.open("rb") as file:
            digests[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return digests


async def _upload_limit(request: Request) -> tuple[int, Exception]:
    service: Service = request.app.state.service
    settings = service.settings
    room = int(settings.max_workspace_bytes)
    # A repeated request adds nothing, but is known for one only by its body.
    if "idempotency-key" not in request.headers:
        room = await service.read(quotas.room_for_upload, settings, request.state.workspace)
    if room < settings.max_upload_bytes:
        return room, quotas.storage_refusal(settings)
    return body_limit(request, "max_upload_bytes")


async def _gathered(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    pending, size = [], 0
    async for chunk in chunks:
        pending.append(chunk)
        size += len(chunk)
        if size >= _WRITE_BYTES:
            yield b"".join(pending)
            pending, size = [], 0
    yield b"".join(pending)


class _Form:
    _file: BinaryIO

    def __init__(self, folder: Path, parts: Sequence[str], files: ExitStack) -> None:
        self._folder, self._parts, self._files = folder, parts, files
        self._header_name = self._header_value = self._disposition = b""
        self._ended = False

    async def receive(self, boundary: bytes, chunks: AsyncIterator[bytes]) -> None:
        try:
            parser = MultipartParser(
                boundary,
                {
                    "on_header_field": self._on_header_name,
                    "on_header_value": self._on_header_value,
                    "on_header_end": self._on_header_end,
                    "on_headers_finished": self._open_part,
                    "on_part_data": self._on_data,
                    "on_end": self._on_end,
                },
            )
            async for chunk in chunks:
                await run_in_threadpool(parser.write, chunk)
        except FormParserError as error:
            raise InvalidInputError(
                f"The multipart body is broken ({error}); send it again, or send the file itself."
            ) from None
        if not self._ended:
            raise InvalidInputError("The multipart body is cut off; send it again.")

    def _on_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header_name += data[start:end]

    def _on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def _on_header_end(self) -> None:
        if self._header_name.lower() == b"content-disposition":
            self._disposition = self._header_value
        self._header_name = self._header_value = b""

    def _open_part(self) -> None:
        name = parse_options_header(self._disposition)[1].get(b"name", b"").decode(errors="replace")
        self._disposition = b""
        if name not in self._parts:
            known = " and ".join(f"`{part}`" for part in self._parts)
            raise InvalidInputError(
                f"The form has a part {quoted(name)}; it takes only {known}, and options go in "
                "the query string.",
                field=name[:80],
            )
        if (self._folder / name).exists():
            raise InvalidInputError(f"The form has two parts `{name}`; send one.", field=name)
        self._file = self._files.enter_context((self._folder / name).open("wb"))

    def _on_data(self, data: bytes, start: int, end: int) -> None:
        self._file.write(memoryview(data)[start:end])

    def _on_end(self) -> None:
        self._ended = True
