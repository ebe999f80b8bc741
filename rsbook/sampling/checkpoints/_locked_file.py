"""A file that one run at a time may add to, and that survives a kill."""

import errno
import os
import stat
import sys
import threading
import time
from pathlib import Path

_SYNC_SECONDS = 1.0

# The system's locks keep out other processes; this keeps out other runs in the same one.
_held: set[tuple[int, int, int]] = set()
_holding = threading.Lock()


class LockedFile:
    """An open, locked file. Nothing in it changes before the first `append`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _holding:
            # Look before opening, since closing a second handle would release the first's lock.
            if path.exists():
                status = path.stat()
                if not stat.S_ISREG(status.st_mode):
                    raise ValueError(f"checkpoint must name a file, and {str(path)!r} is not one")
                if _identity(status) in _held:
                    raise self._busy()
            elif not path.parent.is_dir():
                raise FileNotFoundError(
                    f"the folder {str(path.parent)!r} for the checkpoint does not exist"
                )
            self._file = path.open("a+b", buffering=0)
            if not _lock(self._file.fileno()):
                self._file.close()
                raise self._busy()
            self._identity = _identity(os.fstat(self._file.fileno()))
            _held.add(self._identity)
        self._found = self._sound = os.fstat(self._file.fileno()).st_size
        self._torn = False
        self._synced_at: float | None = None

    def read(self, size: int = -1) -> bytes:
        """Return the file's first ``size`` bytes, or all of them."""
        self._file.seek(0)
        return self._file.read(size)

    def disregard(self, size: int) -> None:
        """Have the next `append` replace the last ``size`` bytes."""
        self._found = self._sound = self._sound - size
        self._torn = True

    def append(self, data: bytes, *, opening: bytes) -> None:
        """Hand ``data`` to the operating system now, and to the disk about once a second.

        The ``opening`` goes before the first data that are written whole.
        """
        if self._sound == self._found:
            data = opening + data
        if self._torn:
            self._file.truncate(self._sound)
        # If a full disk or Ctrl-C stops this write, the next must not follow half a line.
        self._torn, written = True, 0
        while written < len(data):
            written += self._file.write(data[written:])
        self._sound, self._torn = self._sound + written, False
        if self._synced_at is None or time.monotonic() > self._synced_at + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced_at = time.monotonic()

    def close(self) -> None:
        """Release the file."""
        try:
            if self._sound > self._found:
                os.fsync(self._file.fileno())
        finally:
            with _holding:
                self._file.close()
                _held.discard(self._identity)

    def _busy(self) -> ValueError:
        return ValueError(
            f"the checkpoint {str(self._path)!r} is in use by another run; "
            "stop that run, or give this one a file of its own"
        )


def _identity(status: os.stat_result) -> tuple[int, int, int]:
    return os.getpid(), status.st_dev, status.st_ino


def _lock(descriptor: int) -> bool:
    """Lock a file until it is closed or this process dies; False if another process has."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows bars even readers from a locked byte, so take one that is out of the way.
            os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Unlike flock, this is not inherited by forked workers, which may outlive a kill.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system without locks, as on some clusters.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
