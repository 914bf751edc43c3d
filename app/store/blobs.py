"""Folders of files in the storage: a directory, or an object store behind a local cache."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, Protocol

import fsspec
from fsspec.implementations.local import LocalFileSystem

from app.errors import CascadenceError
from app.store.errors import NO_ROOM
from app.store.scratch import Scratch, locked


class Blobs(Protocol):
    def put(self, folder: Path, path: str) -> None:
        """Store the files of a scratch folder durably. The folder may be gone afterwards."""

    def local(self, path: str) -> AbstractContextManager[Path]:
        """The files on this machine. What the block opens or maps stays valid after it."""

    def remove(self, path: str) -> None:
        """Remove a folder and all below it, if it is there."""

    def check(self) -> None:
        """Raise unless the storage answers."""


def open_blobs(url: str, scratch: Scratch, cache: Path, cache_bytes: int) -> Blobs:
    try:
        filesystem, root = fsspec.url_to_fs(url, use_listings_cache=False)
    except (ImportError, ValueError) as error:
        raise CascadenceError(
            f"CASCADENCE_STORAGE_URL cannot be used ({error}); give a directory, or an s3:// URL "
            "with the `s3` extra installed."
        ) from error
    if isinstance(filesystem, LocalFileSystem):
        return DirectoryBlobs(Path(root))
    return RemoteBlobs(filesystem, root, scratch, cache, cache_bytes)


def folder_bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir())


class DirectoryBlobs:
    def __init__(self, root: Path) -> None:
        self._root = root

    def put(self, folder: Path, path: str) -> None:
        target = self._root / path
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder, target)
        above = [parent for parent in target.parents if parent.is_relative_to(self._root)]
        for entry in (*target.iterdir(), target, *above):
            descriptor = os.open(entry, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def local(self, path: str) -> AbstractContextManager[Path]:
        return nullcontext(self._root / path)

    def remove(self, path: str) -> None:
        target = self._root / path
        while target.exists():
            # Another process may be removing it too.
            with suppress(FileNotFoundError):
                shutil.rmtree(target)
        # A graph's own folder goes with the last thing in it.
        if target.parent.parent != self._root:
            with suppress(OSError):
                target.parent.rmdir()

    def check(self) -> None:
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._root).close()
        except OSError as error:
            # With a full disk the service must stay in reach, for deleting is the way out.
            if error.errno not in NO_ROOM:
                raise


class RemoteBlobs:
    """Stored folders never change, so a cached copy is never stale."""

    def __init__(
        self, filesystem: Any, root: str, scratch: Scratch, cache: Path, cache_bytes: int
    ) -> None:
        self._filesystem, self._root = filesystem, root.rstrip("/")
        self._scratch, self._cache, self._cache_bytes = scratch, cache, cache_bytes

    def put(self, folder: Path, path: str) -> None:
        with _as_os_errors():
            for file in folder.iterdir():
                self._filesystem.put_file(str(file), f"{self._root}/{path}/{file.name}")

    @contextmanager
    def local(self, path: str) -> Iterator[Path]:
        cached = self._cache / path.replace("/", "-")
        # The reader gets hard links of its own, so that eviction cannot take files from under it.
        with self._scratch.folder() as links:
            if not self._link_from_cache(cached, links):
                self._download(path, links)
                self._add_to_cache(links, cached)
            yield links

    def remove(self, path: str) -> None:
        with _as_os_errors(), suppress(FileNotFoundError):
            self._filesystem.rm(f"{self._root}/{path}", recursive=True)
        name = path.replace("/", "-")
        for cached in (self._cache / name, *self._cache.glob(f"{name}-*")):
            self._evict(cached)

    def check(self) -> None:
        bucket = self._root.partition("/")[0]
        if not (self._filesystem.exists(self._root) or self._filesystem.exists(bucket)):
            raise FileNotFoundError(f"There is no bucket {bucket}.")

    def _download(self, path: str, folder: Path) -> None:
        with _as_os_errors():
            for remote in self._filesystem.ls(f"{self._root}/{path}", detail=False):
                self._filesystem.get_file(remote, str(folder / Path(remote).name))

    def _link_from_cache(self, cached: Path, links: Path) -> bool:
        try:
            files = list(cached.iterdir())
            # Eviction renames the folder first: if it is still here, the listing was whole.
            os.utime(cached)
            for file in files:
                (links / file.name).hardlink_to(file)
        except FileNotFoundError:
            for link in links.iterdir():
                link.unlink()
            return False
        return True

    def _add_to_cache(self, files: Path, cached: Path) -> None:
        self._cache.mkdir(parents=True, exist_ok=True)
        with self._scratch.folder() as fresh:
            for file in files.iterdir():
                (fresh / file.name).hardlink_to(file)
            # Another process may have been quicker.
            with suppress(OSError):
                fresh.rename(cached)
        with suppress(BlockingIOError, FileNotFoundError), locked(self._cache):
            kept = 0
            for folder in sorted(self._cache.iterdir(), key=lambda each: -each.stat().st_mtime):
                kept += folder_bytes(folder)
                if kept > self._cache_bytes:
                    self._evict(folder)

    def _evict(self, cached: Path) -> None:
        with self._scratch.folder() as doomed, suppress(FileNotFoundError):
            cached.rename(doomed)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """Each object store's client has errors of its own; to us they are all outages."""
    try:
        yield
    except OSError:
        raise
    except Exception as error:
        raise OSError(errno.EIO, "The object store failed") from error
