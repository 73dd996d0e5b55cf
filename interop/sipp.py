"""Runs SIPp as the SIP peer of a gateway."""

import csv
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gateway import Gateway
from support import HERE, LIFETIME, LOOPBACK, free_port, spawn, wait_for


class Result(NamedTuple):
    """How SIPp's calls ended."""

    completed: int
    failed: int


@dataclass
class Sipp:
    """A running SIPp."""

    process: "subprocess.Popen[str]"
    folder: Path

    def result(self) -> Result:
        """Wait for its last call."""
        self.process.wait(LIFETIME)
        last = _last_row(self.folder / "statistics.csv")
        return Result(int(last["SuccessfulCall(C)"]), int(last["FailedCall(C)"]))

    def stop(self) -> Result:
        """End it without waiting for more calls."""
        self.process.send_signal(signal.SIGINT)
        return self.result()

    def datagrams_lost(self) -> int:
        """How many messages it dropped on purpose."""
        last = _last_row(next(self.folder.glob("*_counts.csv")))
        return sum(int(count) for column, count in last.items() if column.endswith("_Lost"))


def _last_row(path: Path) -> dict[str, str]:
    with path.open() as file:
        return list(csv.DictReader(file, delimiter=";"))[-1]


@contextmanager
def _run(gateway: Gateway, scenario: str, calls: int, more: list[object]) -> Iterator[Sipp]:
    folder = gateway.folder / f"{gateway.name}-{scenario}"
    folder.mkdir(exist_ok=True)
    command: list[object] = ["sipp", "-sf", HERE / "scenarios" / f"{scenario}.xml", "-m", calls]
    command += ["-t", "t1" if gateway.transport == "tcp" else "u1", "-max_socket", 100]
    command += ["-i", LOOPBACK, "-bind_local", "-p", gateway.peer_port]
    command += ["-mi", LOOPBACK, "-mp", free_port(), "-ci", LOOPBACK, "-cp", free_port()]
    command += ["-nostdin", "-timeout", "150s", "-timeout_error", "-recv_timeout", "40s"]
    command += ["-trace_err", "-trace_counts", "-trace_stat", "-stf", "statistics.csv", *more]
    with (folder / "screen.log").open("w") as log, spawn(command, folder, log) as process:
        yield Sipp(process, folder)


@contextmanager
def caller(gateway: Gateway, scenario: str, calls: int, *more: object) -> Iterator[Sipp]:
    """Place calls through the gateway."""
    pace = ["-r", 100, "-l", 200]
    with _run(gateway, scenario, calls, [*pace, *more, f"{LOOPBACK}:{gateway.port}"]) as sipp:
        yield sipp


@contextmanager
def callee(gateway: Gateway, scenario: str, calls: int, *more: object) -> Iterator[Sipp]:
    """Answer the gateway's calls."""
    sockets = Path("/proc/net", gateway.transport)
    listening = f"0100007F:{gateway.peer_port:04X} 00000000:0000"
    with _run(gateway, scenario, calls, list(more)) as sipp:
        wait_for("SIPp to listen", lambda: listening in sockets.read_text())
        yield sipp
