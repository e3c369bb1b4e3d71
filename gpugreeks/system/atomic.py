"""Files that appear whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO

from gpugreeks.errors import InputError
from gpugreeks.system.machine import readable_size


def check_target(path: str | os.PathLike[str], suffixes: Collection[str]) -> Path:
    """Refuses, before any work, a path that cannot take a result."""
    target = Path(path).expanduser()
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: the name must end in one of {', '.join(suffixes)}")
    if not target.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}")
    if target.exists() and not target.is_file() and target.suffix.lower() != ".zarr":
        raise InputError(f"{target} exists and is not a file")
    return target


def require_disk(path: Path, size: float) -> None:
    free = shutil.disk_usage(path.resolve().parent).free
    if size > free:
        raise OSError(
            errno.ENOSPC,
            f"{path} needs about {readable_size(size)} of disk, and {readable_size(free)} is "
            "free: ask for fewer outputs or for float32, or write elsewhere",
        )


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete."""
    path = path.resolve()
    partial = path.with_name(f"{path.name[:200]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
