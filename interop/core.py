"""The core in `replay`, on virtual time, for the checks that play captures against it."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import capture
from support import REPLAY, CheckError, expect, output_of, spawn

AN_HOUR = 3_600_000


class Outcome(NamedTuple):
    """How a call went. An empty text is a number or a release that there was not."""

    called: str
    calling: str
    answered: bool
    cause: str


@dataclass
class Core:
    """A running `replay`."""

    process: "subprocess.Popen[str]"
    folder: Path
    now: int = 0
    load: tuple[int, int] = (0, 0)

    def tell(self, **line: object) -> list[dict[str, Any]]:
        """Give it one input at `now`, and return its outputs. `core.jsonl` keeps both."""
        assert self.process.stdin and self.process.stdout
        question = json.dumps({"at": self.now, **line})
        print(question, file=self.process.stdin, flush=True)
        if not (text := self.process.stdout.readline()):
            raise CheckError(f"replay ended at {question}")
        with (self.folder / "core.jsonl").open("a") as log:
            log.write(f"{question}\n{text}")
        answer = json.loads(text)
        expect("error from replay", answer.get("error"), None)
        self.load = answer["calls"], answer["busy_circuits"]
        return list(answer["out"])

    def expect_nothing_left(self) -> None:
        """Fail if it holds a call or a circuit, or has anything to say in the next hour."""
        expect("calls and busy circuits", self.load, (0, 0))
        self.now += AN_HOUR
        expect("late outputs", self.tell(), [])

    def dissect(self, isup: list[str], names: list[str]) -> list[list[str]]:
        """The fields that tshark reads in each ISUP message, which is hex from the CIC on."""
        text, pcap = self.folder / "isup.txt", self.folder / "isup.pcap"
        text.write_text("".join(f"0000 {bytes.fromhex(one).hex(' ')}\n" for one in isup))
        output_of("text2pcap", "-q", "-P", "isup", text, pcap)
        rows = capture.fields(pcap, names, "isup && !_ws.malformed")
        expect("well-formed ISUP messages", len(rows), len(isup))
        return rows


@contextmanager
def core(folder: Path, config: str) -> Iterator[Core]:
    """A fresh core with a folder of its own. It must be idle when the block ends."""
    folder.mkdir()
    (folder / "core.toml").write_text(config)
    with spawn([REPLAY, "--config", "core.toml"], folder) as process:
        running = Core(process, folder)
        yield running
        running.expect_nothing_left()
