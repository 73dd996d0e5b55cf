"""Finds the highest rate at which SIPp's calls through mgcfd all succeed.

Build first: cargo build --release --bin mgcfd
"""

import csv
import os
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import sipp
from support import LOOPBACK, TARGET, free_port, spawn

SECONDS_A_TRIAL = 4
SECONDS_IN_ALL = 95
FIRST_RATE = 2000
TRUNKS = 16


@dataclass
class Server:
    """The gateway, as SIPp sees it."""

    name: str
    folder: Path
    transport: str = "udp"
    port: int = field(default_factory=free_port)
    peer_port: int = field(default_factory=free_port)

    def configure(self) -> Path:
        """Write a configuration in which neither circuits nor limits bound the rate."""
        text = f'sip_address = "{LOOPBACK}:{self.port}"\n[limits]\ncalls_per_second = 1000000\n'
        text += f'[[peer]]\naddress = "{LOOPBACK}:{self.peer_port}"\ntrusted = true\n'
        for trunk in range(1, TRUNKS + 1):
            text += f'[[trunk]]\nname = "t{trunk}"\ncircuits = [[1, 4000]]\n'
            text += f'first_endpoint = "127.0.1.{trunk}:20000"\n'
        path = self.folder / f"{self.name}.toml"
        path.write_text(text)
        return path

    def dropped(self) -> int:
        """How many datagrams found its socket's buffer full."""
        rows = (line.split() for line in Path("/proc/net/udp").read_text().splitlines())
        return next(int(row[-1]) for row in rows if row[1] == f"0100007F:{self.port:04X}")


def cpu_seconds(pid: int) -> tuple[float, float]:
    """A running process's time in user space and in the kernel."""
    user, kernel = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    return int(user) / os.sysconf("SC_CLK_TCK"), int(kernel) / os.sysconf("SC_CLK_TCK")


def ended_children_seconds() -> float:
    """The CPU time of the processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def placed_rate(rows: list[dict[str, str]]) -> float:
    """The rate at which SIPp managed to place its calls."""
    total = rows[-1]["OutgoingCall(C)"]
    row = [row for row in rows if row["OutgoingCall(C)"] != total][-1]
    start, now = (float(row[name].split()[-1]) for name in ("StartTime", "CurrentTime"))
    return int(row["OutgoingCall(C)"]) / (now - start)


def trial(folder: Path, rate: int) -> bool:
    """Print one row, and tell whether SIPp kept the pace and completed every call."""
    server, calls = Server(f"rate{rate}", folder), rate * SECONDS_A_TRIAL
    command = [TARGET / "release" / "mgcfd", "--config", server.configure()]
    options = ["-r", rate, "-l", calls, "-buff_size", 4 << 20, "-recv_timeout", "4s"]
    with (folder / "gateway.log").open("w") as log, spawn(command, folder, log) as gateway:
        sipp.wait_for_socket("udp", server.port)
        time.sleep(0.3)
        before = ended_children_seconds()
        with sipp.caller(server, "caller", calls, *options, "-fd", "200ms") as caller:
            try:
                caller.process.wait(SECONDS_A_TRIAL + 8)
            except subprocess.TimeoutExpired:
                caller.process.kill()
        caller_seconds = ended_children_seconds() - before
        user, kernel = cpu_seconds(gateway.pid)
        dropped = server.dropped()
    with (caller.folder / "statistics.csv").open() as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    placed, failed = placed_rate(rows), calls - int(rows[-1]["SuccessfulCall(C)"])
    costs = "".join(f"{seconds / calls * 1e6:8.0f}" for seconds in (user, kernel, caller_seconds))
    repeated = int(rows[-1]["Retransmissions(C)"])
    print(f"{rate:7}{placed:8.0f}{failed:8}{repeated:9}{dropped:8}{costs}", flush=True)
    return failed == 0 and placed >= 0.95 * rate


def main() -> None:
    """Double the rate until a trial fails, then halve the gap."""
    print("    calls a second           datagrams       CPU a call, us")
    print("  asked  placed  failed repeated dropped    user  kernel    SIPp")
    good, bad, end = 0, 0, time.monotonic() + SECONDS_IN_ALL
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end and (not bad or bad - good > max(bad // 16, 100)):
            rate = (good + bad) // 2 if bad else max(2 * good, FIRST_RATE)
            good, bad = (rate, bad) if trial(Path(folder), rate) else (good, rate)
    print(f"highest rate with no failed call: {good} a second")


if __name__ == "__main__":
    main()
