"""Writes a file whole or not at all, and replaces none unasked."""

from __future__ import annotations

import errno
import os
import uuid
from pathlib import Path

from ._source import AnyPath


def is_needed(target: Path, contents: bytes, force: bool) -> bool:
    """The same contents may be there already, as when each rank saves one result."""
    if not target.exists():
        return True
    if not target.is_file():
        raise FileExistsError(errno.EEXIST, "it is not a regular file", str(target))
    size = target.stat().st_size
    if size == len(contents) and target.read_bytes() == contents:
        return False
    if size and not force:
        raise FileExistsError(errno.EEXIST, "give force=True to replace it", str(target))
    return True


def save(path: AnyPath, contents: bytes, force: bool) -> None:
    target = Path(os.fsdecode(path)).resolve()
    if not is_needed(target, contents, force):
        return
    draft = target.with_name(f".hyperboloid-{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        # Another process may have taken the name meanwhile.
        if is_needed(target, contents, force):
            draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(target)) from None
    finally:
        draft.unlink(missing_ok=True)
