"""The saved file: a zip archive with a JSON manifest and its numeric arrays."""

from __future__ import annotations

import io
import json
import os
import uuid
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._arrays import Array
from .._pickling import VERSION, State
from .._typing import File
from .migrations import upgrade
from .plain import decode, encode

FORMAT = "sm_trend_format_version"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, RuntimeError)


def write(content: State, path: File) -> None:
    """A file at `path` is replaced only once the new one is complete."""
    arrays: list[Array] = []
    encoded = {name: encode(value, arrays) for name, value in content.items()}
    manifest = json.dumps({FORMAT: VERSION, "arrays": len(arrays), "content": encoded})
    if not isinstance(path, str | os.PathLike):
        _write(path, manifest, arrays)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with open(draft, "xb") as file:
            _write(file, manifest, arrays)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def read(path: File) -> State:
    """The content of a file of any version, as the current version would hold it."""
    if isinstance(path, str | os.PathLike):
        name, source = repr(os.fspath(path)), io.BytesIO(Path(path).read_bytes())
    else:
        name, source = "The file", io.BytesIO(path.read())
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            version = manifest[FORMAT]
            if version <= VERSION:
                arrays = [np.load(io.BytesIO(archive.read(f"{n}.npy"))) for n in range(manifest["arrays"])]
                content = {key: decode(value, arrays) for key, value in manifest["content"].items()}
    except _DAMAGE as error:
        raise ValueError(
            f"{name} is truncated, damaged, or not written by TrendResults.save. Copy or save it again."
        ) from error
    if version > VERSION:
        raise ValueError(
            f"{name} has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
        )
    return upgrade(content, version)


def _write(file: IO[Any], manifest: str, arrays: list[Array]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("manifest.json"), manifest)
        for n, array in enumerate(arrays):
            with archive.open(f"{n}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)
