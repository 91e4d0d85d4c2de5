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
from typing import IO

import numpy as np

from .._pickling import VERSION, State
from .._typing import Array, File
from .migrations import upgrade
from .plain import decode, encode

MANIFEST = "manifest.json"
FORMAT = "sm_trend_format_version"  # The manifest's key for the version.

_ZIP_START = b"PK"  # The first bytes of any zip archive.
_ZIP_ENTRY = b"PK\x03\x04"  # The first bytes of each file within one.
# What reading a damaged file may raise.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, RuntimeError)

_USUAL_MODE = 0o666  # That of a new file, before the umask.
_OWNER_ONLY = 0o600
_SAME_OWNER = -1  # To `os.chown`.


def write(content: State, path: File) -> None:
    """Save `content` to a path or an open file. A file is replaced only once the new one is complete."""
    arrays: list[Array] = []
    encoded = {name: encode(value, arrays) for name, value in content.items()}
    manifest = json.dumps({FORMAT: VERSION, "arrays": len(arrays), "content": encoded})
    if not isinstance(path, str | os.PathLike):
        _write_archive(path, manifest, arrays)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with open(draft, "xb", opener=lambda name, flags: _open_like(target, name, flags)) as file:
            _write_archive(file, manifest, arrays)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _write_archive(file: IO[bytes], manifest: str, arrays: list[Array]) -> None:
    """Write the manifest, and each array as a file that is named by its position."""
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(MANIFEST), manifest)
        for position, array in enumerate(arrays):
            with archive.open(f"{position}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)


def _open_like(target: Path, name: str, flags: int) -> int:
    """Create the file `name` and return its descriptor. No one can read it who cannot read `target`."""
    if not target.exists():
        return os.open(name, flags, _USUAL_MODE)
    descriptor = os.open(name, flags, _OWNER_ONLY)
    old = target.stat()
    mode = stat.S_IMODE(old.st_mode)
    if not _take_over_owners(name, old):
        mode &= ~stat.S_IRWXG  # Those rights were another group's.
    os.chmod(name, mode)
    return descriptor


def _take_over_owners(name: str, old: os.stat_result) -> bool:
    """Give a file the `old` one's owner and group as far as is allowed, and tell whether it has the group."""
    if not hasattr(os, "chown"):
        return True
    new = os.stat(name)
    if (new.st_uid, new.st_gid) == (old.st_uid, old.st_gid):
        return True
    for owner in (old.st_uid, _SAME_OWNER):  # Only root can give a file away.
        with suppress(PermissionError):
            os.chown(name, owner, old.st_gid)
            return True
    return False


def read(path: File) -> State:
    """Return the content of a file of any version, as the current version would hold it."""
    if isinstance(path, str | os.PathLike):
        name = repr(os.fspath(path))
        data = Path(path).read_bytes()
    else:
        name = "The file"
        data = io.BytesIO(path.read()).getvalue()  # Any buffer serves, and text does not.
    _refuse_foreign(data, name)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            version = manifest[FORMAT]
            start = min(entry.header_offset for entry in archive.infolist())
            if start and data.startswith(_ZIP_START):
                raise ValueError("Several archives in a row.")
            if version <= VERSION:
                return upgrade(_read_content(archive, manifest), version)
    except _DAMAGE as error:
        raise ValueError(
            f"{name} is truncated, damaged, or not written by TrendResults.save. Copy or save it again."
        ) from error
    raise ValueError(
        f"{name} has format version {version}, newer than this release's {VERSION}. Upgrade sm_trend."
    )


def _read_content(archive: zipfile.ZipFile, manifest: State) -> State:
    """Return the values that the manifest describes, with their arrays from the archive."""
    files = (archive.read(f"{position}.npy") for position in range(manifest["arrays"]))
    arrays = [np.load(io.BytesIO(file)) for file in files]
    return {name: decode(value, arrays) for name, value in manifest["content"].items()}


def _refuse_foreign(data: bytes, name: str) -> None:
    """Raise ValueError for a file that has an archive inside, unless it is the pickle of one result.

    zipfile finds an archive inside any file, so it would open the last result of a pickled collection.
    """
    has_archive_inside = not data.startswith(_ZIP_START) and _ZIP_ENTRY in data
    if has_archive_inside and not _is_one_pickled_result(data):
        raise ValueError(f"{name} holds something other than one result. If it is a pickle, use pickle.load.")


def _is_one_pickled_result(data: bytes) -> bool:
    """Tell whether `data` is a pickle that calls `load` on a buffer and does no more, without running it."""
    try:
        instructions = list(pickletools.genops(data))
    except ValueError:
        return False
    _, _, last_position = instructions[-1]
    is_whole_file = last_position == len(data) - 1
    names = [argument for _, argument, _ in instructions if isinstance(argument, str)]
    names_only_load = " ".join(names) == "sm_trend load _io BytesIO"
    opcodes = [opcode.name for opcode, _, _ in instructions]
    actions = [name for name in opcodes if "MEMOIZE" not in name and "PUT" not in name]
    ends_with_the_call = actions[-2:] == ["REDUCE", "STOP"]
    return is_whole_file and names_only_load and ends_with_the_call
