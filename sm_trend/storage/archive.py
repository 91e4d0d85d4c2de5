"""The saved file: a zip archive with a JSON manifest and its numeric arrays."""

from __future__ import annotations

import io
import json
import os
import pickletools
import stat
import uuid
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._pickling import VERSION, State
from .._typing import Array, File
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
        with open(draft, "xb", opener=lambda name, flags: _open_like(target, name, flags)) as file:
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
    _refuse_foreign(source.getvalue(), name)
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            version = manifest[FORMAT]
            if min(entry.header_offset for entry in archive.infolist()) and source.getvalue().startswith(
                b"PK"
            ):
                raise ValueError("Several archives in a row.")
            if version <= VERSION:
                arrays = [np.load(io.BytesIO(archive.read(f"{n}.npy"))) for n in range(manifest["arrays"])]
                content = {key: decode(value, arrays) for key, value in manifest["content"].items()}
                content = upgrade(content, version)
    except _DAMAGE as error:
        raise ValueError(
            f"{name} is truncated, damaged, or not written by TrendResults.save. Copy or save it again."
        ) from error
    if version > VERSION:
        raise ValueError(
            f"{name} has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
        )
    return content


def _refuse_foreign(content: bytes, name: str) -> None:
    """zipfile finds an archive inside any file, so it would open the last result of a pickled collection."""
    if not content.startswith(b"PK") and b"PK\x03\x04" in content and not _is_one_pickled_result(content):
        raise ValueError(f"{name} holds something other than one result. If it is a pickle, use pickle.load.")


def _is_one_pickled_result(content: bytes) -> bool:
    """Judged by its instructions, without running them: a call of `load` on a buffer, and nothing more."""
    try:
        steps = list(pickletools.genops(content))
    except ValueError:
        return False
    names = [each for _, each, _ in steps if isinstance(each, str)]
    made = [step.name for step, _, _ in steps if "MEMOIZE" not in step.name and "PUT" not in step.name]
    is_whole = steps[-1][2] == len(content) - 1
    return is_whole and " ".join(names) == "sm_trend load _io BytesIO" and made[-2:] == ["REDUCE", "STOP"]


def _open_like(target: Path, name: str, flags: int) -> int:
    """Create a file that no one can read who cannot read the one it is to replace."""
    if not target.exists():
        return os.open(name, flags, 0o666)
    descriptor, old = os.open(name, flags, 0o600), target.stat()
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "chown") and (old.st_uid, old.st_gid) != (os.stat(name).st_uid, os.stat(name).st_gid):
        for owner in (old.st_uid, -1):  # Only root can give a file away.
            with suppress(PermissionError):
                os.chown(name, owner, old.st_gid)
                break
        else:
            mode &= ~stat.S_IRWXG  # Those rights were another group's.
    os.chmod(name, mode)
    return descriptor


def _write(file: IO[Any], manifest: str, arrays: list[Array]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("manifest.json"), manifest)
        for n, array in enumerate(arrays):
            with archive.open(f"{n}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)
