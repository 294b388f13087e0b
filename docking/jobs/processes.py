"""Knowing a process again, although process ids are reused and machines may share a data folder."""

import socket
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Self

import psutil

from docking.model.base import Record


@cache
def _this_machine() -> str:
    """Containers may share a host name, but each has its own process ids."""
    with suppress(OSError):
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


def _start_s(process: psutil.Process) -> float:
    # Linux counts from the boot, whose time moves whenever the clock is set.
    return process.create_time() - (psutil.boot_time() if psutil.LINUX else 0)


class Process(Record):
    machine: str
    pid: int
    start_s: float

    @classmethod
    def of(cls, pid: int | None = None) -> Self:
        """By default, the calling process."""
        process = psutil.Process(pid)
        return cls(machine=_this_machine(), pid=process.pid, start_s=_start_s(process))

    @property
    def is_local(self) -> bool:
        return self.machine == _this_machine()

    def find(self) -> psutil.Process | None:
        """The process, if it lives on this machine."""
        with suppress(psutil.Error):
            process = psutil.Process(self.pid)
            same = self.is_local and abs(_start_s(process) - self.start_s) < 0.005
            if same and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None

    def kill(self) -> None:
        """End the process and all that it started. The caller may be that process."""
        process = self.find()
        if process is None:
            return
        family = [process]
        with suppress(psutil.Error):
            if process != psutil.Process():
                process.suspend()  # or it could start another child after the count
            family = [*process.children(recursive=True), process]
        for member in family:
            with suppress(psutil.Error):
                member.kill()
