"""Plays a capture of ISUP against the core, which stands in for the called exchange.

The calling exchange's messages go in as they were captured, each at its time. A SIP phone behind
the core rings, answers and hangs up when the called exchange did. Both exchanges may call, so each
has a trunk of its own.
"""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import capture
import sip_text
from capture import ACM, ANM, CON, IAM, REL, RLC, RSC
from core import Core, Outcome, core
from sip_text import SipMessage
from support import expect, output_of

# What SIP puts before the digits, by nature of address (Q.763 §3.9), in the default country.
PREFIXES = {"3": "+49", "4": "+"}

# A message that comes again within so many milliseconds is the same one on its next hop.
HOP = 10


class Packet(NamedTuple):
    """A captured message, as tshark reads it."""

    frame: int
    at: int
    sender: str
    cic: int
    kind: int
    called: str
    calling: str
    cause: str
    octets: str


@dataclass
class Call:
    """A call's captured messages, and what the core has made of them."""

    packets: list[Packet] = field(default_factory=list)
    invite: SipMessage | None = None
    to_caller: list[str] = field(default_factory=list)
    reason: str = ""

    def __str__(self) -> str:
        return f"CIC {self.packets[0].cic} at frame {self.packets[0].frame}"

    def has(self, *kinds: int) -> bool:
        """Whether the capture has shown such a message so far."""
        return any(packet.kind in kinds for packet in self.packets)

    def captured(self) -> Outcome:
        """How it went in the capture."""
        iam = self.packets[0]
        cause = next((packet.cause for packet in self.packets if packet.kind == REL), "")
        return Outcome(iam.called, iam.calling, self.has(ANM, CON), cause)


class Player:
    """The calling exchanges and the phone."""

    def __init__(self, running: Core) -> None:
        self.core = running
        self.calls: list[Call] = []
        self._on_circuit: dict[int, Call] = {}
        self._by_call_id: dict[str, Call] = {}

    def play(self, packet: Packet) -> None:
        """Play the next captured message."""
        self.core.now = packet.at
        if packet.kind == IAM or packet.cic not in self._on_circuit:
            self.calls.append(Call())
            self._on_circuit[packet.cic] = self.calls[-1]
        call = self._on_circuit[packet.cic]
        if not call.has(IAM) or packet.sender == call.packets[0].sender:
            self._tell(isup=packet.octets, trunk=packet.sender)
        elif call.invite and not call.has(REL):
            self._act_as_phone(call, call.invite, packet)
        call.packets.append(packet)

    def clear(self, call: Call) -> None:
        """Release a call that outlasts the capture, or complete its release."""
        iam = call.packets[0]
        ending = "1000" if call.has(REL) else "0c0200028090"
        self._tell(isup=iam.octets[:4] + ending, trunk=iam.sender)

    def _act_as_phone(self, call: Call, invite: SipMessage, packet: Packet) -> None:
        reason = f"Reason: Q.850;cause={packet.cause}"
        if packet.kind == ACM:
            self._tell(sip=sip_text.response(invite, "180 Ringing"))
        elif packet.kind in (ANM, CON):
            self._tell(sip=sip_text.response(invite, "200 OK", sip_text.answer_to(invite)))
        elif packet.kind == REL and call.has(ANM, CON):
            self._tell(sip=sip_text.callee_request("BYE", invite, reason))
        elif packet.kind == REL:
            # Without its Reason, this status would give cause 17, which no capture has.
            self._tell(sip=sip_text.response(invite, "486 Busy Here", "", reason))

    def _tell(self, **line: object) -> None:
        for entry in self.core.tell(**line):
            if "sip" in entry:
                self._phone_receives(SipMessage(entry["sip"]), str(line.get("isup")))
            elif "isup" in entry:
                message = bytes.fromhex(entry["isup"])
                self._on_circuit[_cic(entry["isup"])].to_caller.append(entry["isup"])
                # Only a message of a call whose IAM is not in the capture may cause this.
                if message[2] == RSC:
                    self._tell(isup=message[:2].hex() + "1000", trunk=entry["trunk"])

    def _phone_receives(self, message: SipMessage, isup: str) -> None:
        if message.kind == "INVITE":
            call = self._by_call_id[message.value("Call-ID")] = self._on_circuit[_cic(isup)]
            call.invite = message
            self._tell(sip=sip_text.response(message, "100 Trying"))
        elif message.kind in ("BYE", "CANCEL"):
            call = self._by_call_id[message.value("Call-ID")]
            call.reason = _find(r"^Reason: *Q\.850 *;cause=(\d+)", message.text)
            self._tell(sip=sip_text.response(message, "200 OK"))
            if message.kind == "CANCEL" and call.invite:
                self._tell(sip=sip_text.response(call.invite, "487 Request Terminated"))


def play(file: Path, folder: Path, *preferences: str) -> None:
    """Fail unless every call goes as it did in the capture."""
    packets = _read(file, preferences)
    with core(folder, _config(packets)) as running:
        player = Player(running)
        for packet in packets:
            player.play(packet)
        begun = [call for call in player.calls if call.has(IAM)]
        _compare(running, player.calls)
        unended = [call for call in begun if not call.has(REL)]
        expect("circuits in use at the end", running.load[1] >= len(unended), True)
        for call in begun:
            if not call.has(RLC):
                player.clear(call)
    whole = [call.captured() for call in begun if call.has(REL)]
    answered = sum(outcome.answered for outcome in whole)
    print(f"  {file.name}: {len(whole)} whole calls as captured, {answered} of them answered")
    unbegun = [call for call in player.calls if not call.has(IAM)]
    for lack, calls in (("beginning", unbegun), ("end", unended)):
        if calls:
            print(f"    {len(calls)} without their {lack}: {', '.join(map(str, calls))}")


def _compare(running: Core, calls: list[Call]) -> None:
    sent = [message for call in calls for message in call.to_caller]
    rows = iter(running.dissect(sent, ["isup.message_type", "isup.cause_indicator"]))
    for call in calls:
        causes = {int(kind): cause for kind, cause in (next(rows) for _ in call.to_caller)}
        released = [p.sender for p in call.packets if p.kind == REL]
        if not call.has(IAM):
            expect(f"RLC for a REL, {call}", RLC in causes, bool(released))
            continue
        invite = call.invite.text if call.invite else ""
        played = Outcome(
            called=_find(r"\AINVITE sip:([^@;]*)", invite),
            calling=_find(r"^P-Asserted-Identity:.*?<(?:sip|tel):([^@;>]*)", invite),
            answered=ANM in causes or CON in causes,
            cause=call.reason or causes.get(REL, ""),
        )
        expect(str(call), played, call.captured())
        by_caller = released[:1] == [call.packets[0].sender]
        ending = (RLC in causes, REL in causes, RSC in causes)
        expect(f"RLC, REL, RSC of {call}", ending, (by_caller, bool(released) != by_caller, False))


def _read(file: Path, preferences: tuple[str, ...]) -> list[Packet]:
    names = ["frame.number", "frame.time_relative", "mtp3.opc", "isup.cic", "isup.message_type"]
    names += ["isup.cause_indicator", *capture.NUMBERS]
    options = [f"-o{preference}" for preference in preferences]
    raw = output_of("tshark", "-n", "-r", file, "-Yisup", "-Tjsonraw", "-jisup", *options)
    octets = [packet["_source"]["layers"]["isup_raw"][0] for packet in json.loads(raw)]
    packets, last_seen = [], dict[tuple[str, str], int]()
    for row, message in zip(capture.fields(file, names, "isup", *options), octets, strict=True):
        frame, seconds, sender, cic, kind, cause, *numbers = row
        at = round(float(seconds) * 1000)
        called, calling = _in_sip(*numbers[:2]), _in_sip(*numbers[2:])
        if at - last_seen.get((sender, message), -HOP) >= HOP:
            packets.append(
                Packet(int(frame), at, sender, int(cic), int(kind), called, calling, cause, message)
            )
        last_seen[sender, message] = at
    return packets


def _config(packets: list[Packet]) -> str:
    """No capture has a SAM, so the digits of an IAM are always enough."""
    cics = [packet.cic for packet in packets]
    trunks = (
        f'[[trunk]]\nname = "{sender}"\ncircuits = [[{min(cics)}, {max(cics)}]]\n'
        for sender in sorted({packet.sender for packet in packets})
    )
    return "options.overlap_to_sip = true\n" + "".join(trunks)


def _in_sip(nature: str, digits: str) -> str:
    return PREFIXES.get(nature, "") + digits.removesuffix("F")


def _cic(isup: str) -> int:
    return int.from_bytes(bytes.fromhex(isup[:4]), "little") & 0x0FFF


def _find(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.MULTILINE)
    return match[1] if match else ""
