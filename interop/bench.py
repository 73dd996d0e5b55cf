"""The core (in `replay`) joined to libss7, on virtual time. The check plays the SIP side."""

import json
import subprocess
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sip_text
from sip_text import SipMessage
from support import HERE, REPLAY, CheckError, compile_c, expect, spawn


@dataclass
class Bench:
    """Whatever either side sends waits on the wire until the check looks at what has arrived."""

    core: "subprocess.Popen[str]"
    libss7: "subprocess.Popen[str]"
    now: int = 0
    messages: int = 0
    load: tuple[int, int] = (0, 0)
    to_core: deque[str] = field(default_factory=deque)
    to_libss7: deque[str] = field(default_factory=deque)
    events: deque[dict[str, Any]] = field(default_factory=deque)
    sip: deque[SipMessage] = field(default_factory=deque)

    def tell_core(self, **line: object) -> None:
        """Give the core one input."""
        self.now += 1
        answer = json.loads(next(_ask(self.core, json.dumps({"at": self.now, **line}))))
        expect("error from replay", answer.get("error"), None)
        self.load = answer["calls"], answer["busy_circuits"]
        for entry in answer["out"]:
            if "isup" in entry:
                self.to_libss7.append(entry["isup"])
            elif "sip" in entry and not entry["sip"].startswith("SIP/2.0 100 "):
                self.sip.append(SipMessage(entry["sip"]))

    def tell_libss7(self, command: str) -> None:
        """Give libss7 one command."""
        for line in _ask(self.libss7, command):
            item = json.loads(line)
            if "send" in item:
                self.to_core.append(item["send"])
            else:
                self.events.append(item)

    def supervise(self, procedure: str, first: int, last: int) -> None:
        """Have the core reset, block or unblock circuits."""
        order = {"do": "supervise", "procedure": procedure, "first": first, "last": last}
        self.tell_core(command={**order, "trunk": 0})

    def libss7_reads(self, name: str, cic: int, **values: object) -> None:
        """Fail unless this is libss7's next event."""
        self._deliver()
        event = self.events.popleft() if self.events else {}
        expected = {"event": name, "cic": cic, **values}
        expect("libss7's next event", event, {**event, **expected})

    def sip_reads(self, kind: str, *parts: str) -> SipMessage:
        """Fail unless the next SIP message has this method or status, and holds these parts."""
        self._deliver()
        message = self.sip.popleft() if self.sip else SipMessage("nothing at all")
        expect("the next SIP message", message.kind, kind)
        expect(f"missing from {message.text}", [p for p in parts if p not in message.text], [])
        return message

    def refused(self, status: str, *parts: str) -> None:
        """Fail unless an INVITE now gets this failure, and acknowledge it."""
        self.tell_core(sip=sip_text.ack_failure(self.sip_reads(status, *parts)))

    def hung_up(self, *parts: str) -> None:
        """Fail unless a BYE now comes, and answer it."""
        self.tell_core(sip=sip_text.response(self.sip_reads("BYE", *parts), "200 OK"))

    def expect_quiet(self) -> None:
        """Fail if either side has read anything that the check has not looked at."""
        self._deliver()
        expect("unexpected", [*self.events, *(message.text for message in self.sip)], [])

    def finish(self) -> None:
        """Fail if either side holds anything, or repeats a message within ten minutes."""
        self.expect_quiet()
        expect("calls and busy circuits", self.load, (0, 0))
        self.now += 600_000
        self.tell_core()
        self.tell_libss7("held")
        self.expect_quiet()

    def _deliver(self) -> None:
        while self.to_core or self.to_libss7:
            self.messages += 1
            if self.to_libss7:
                self.tell_libss7(f"receive {self.to_libss7.popleft()}")
            else:
                self.tell_core(isup=self.to_core.popleft())


def _ask(process: "subprocess.Popen[str]", question: str) -> Iterator[str]:
    """The lines of the answer, up to an empty one."""
    assert process.stdin and process.stdout
    print(question, file=process.stdin, flush=True)
    while (line := process.stdout.readline()) != "\n":
        if not line:
            raise CheckError(f"{process.args!r} ended at {question!r}")
        yield line


@contextmanager
def bench(folder: Path, config: str, variant: str = "itu") -> Iterator[Bench]:
    """A fresh core and a fresh libss7, which must both be idle when the block ends."""
    peer = compile_c(HERE / "libss7_peer.c", folder, "-lss7")
    (folder / "core.toml").write_text(config)
    with (
        spawn([REPLAY, "--config", "core.toml"], folder) as core,
        spawn([peer, variant], folder) as libss7,
    ):
        joined = Bench(core, libss7)
        yield joined
        joined.finish()
