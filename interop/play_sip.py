"""Plays one hop of a captured SIP call against the core, which stands in for the called side.

The caller's requests go in as they were captured, each at its time, but for the To tag and the
RAck, which are the called side's to choose. An exchange behind the core rings and answers when the
called side did.
"""

import re
from pathlib import Path
from typing import NamedTuple

import capture
import sip_text
from capture import IAM, REL
from core import Core, Outcome, core
from sip_text import SipMessage
from support import expect

# From the message type on (Q.763 §3.5, §3.21, §3.37).
ACM_IN_BAND, ACM_FREE, CPG_ALERTING = "0612140129010100", "06161400", "2c0100"
ANM, CON, REL_NORMAL, RLC = "0900", "07161400", "0c0200028090", "1000"

# The cause of a BYE that gives none (RFC 3398 §10.1).
NORMAL_CLEARING = "16"

# What the captured callers write before the digits, by nature of address (Q.763 §3.9).
PREFIXES = {"3": "0", "4": "+"}


class Packet(NamedTuple):
    """A captured message, as tshark reads it."""

    seconds: str
    method: str
    status: str
    cseq: str
    to_tag: str
    called: str
    calling: str
    cause: str
    octets: str


class Player:
    """The caller and the exchange."""

    def __init__(self, running: Core) -> None:
        self.core = running
        self.isup: list[str] = []
        self.statuses: dict[str, str] = {}
        self._tag = self._rack = ""
        self._has_acm = self._has_answered = False

    def play(self, packet: Packet) -> None:
        """Play the next captured message."""
        self.core.now = round(float(packet.seconds) * 1000)
        if packet.method:
            self.request(bytes.fromhex(packet.octets).decode("latin-1"))
        elif not packet.cseq.endswith("INVITE") or self._has_answered:
            pass
        elif packet.status == "183" and self.isup and not self._has_acm:
            self._has_acm = True
            self.exchange_sends(ACM_IN_BAND)
        elif packet.status == "180":
            self.exchange_sends(CPG_ALERTING if self._has_acm else ACM_FREE)
            self._has_acm = True
        elif packet.status == "200":
            self._has_answered = True
            self.exchange_sends(ANM if self._has_acm else CON)

    def request(self, text: str) -> None:
        """Send a request of the caller, in the core's dialog."""
        head, separator, body = text.partition("\r\n\r\n")
        head = re.sub(r"(?m)^(To:.*;tag=)[^;\r]+", lambda m: m[1] + self._tag, head)
        head = re.sub(r"(?m)^RAck:[^\r]*", f"RAck: {self._rack}", head)
        self._tell(sip_hex=(head + separator + body).encode("latin-1").hex())

    def exchange_sends(self, message: str) -> None:
        """Send a message on the call's circuit."""
        expect(f"an IAM before {message}; SIP got {self.statuses}", bool(self.isup), True)
        self._tell(isup=self.isup[0][:4] + message)

    def _tell(self, **line: object) -> None:
        for entry in self.core.tell(**line):
            if "isup" in entry:
                self.isup.append(entry["isup"])
                if int(entry["isup"][4:6], 16) == REL:
                    self.exchange_sends(RLC)
            elif "sip" in entry or "sip_hex" in entry:
                text = entry.get("sip") or bytes.fromhex(entry["sip_hex"]).decode("latin-1")
                self._caller_receives(SipMessage(text))

    def _caller_receives(self, message: SipMessage) -> None:
        if not message.kind.isdigit():
            self.statuses[f"the core's {message.kind}"] = "200"
            self._tell(sip=sip_text.response(message, "200 OK"))
            return
        self._tag = self._tag or message.value("To").partition(";tag=")[2]
        if "\r\nRSeq:" in message.text:
            self._rack = f"{message.value('RSeq')} {message.value('CSeq')}"
        if int(message.kind) >= 200:
            self.statuses[_squeezed(message.value("CSeq"))] = message.kind


def play(file: Path, folder: Path, hop: str, config: str) -> None:
    """Fail unless the call goes as it did on the hop, which is a display filter."""
    packets = _read(file, hop)
    invite = packets[0]
    statuses = {p.cseq: p.status for p in packets if p.status and int(p.status) >= 200}
    causes = [p.cause or NORMAL_CLEARING for p in packets if p.method == "BYE"]
    answered = statuses.get(invite.cseq) == "200"
    captured = Outcome(invite.called, invite.calling, answered, causes[0] if causes else "")
    with core(folder, f"numbering.national_prefix = '0'\n{config}") as running:
        player = Player(running)
        for packet in packets:
            player.play(packet)
        expect(f"final responses in {file.name}", player.statuses, statuses)
        expect(file.name, _outcome(player, invite), captured)
        if not causes:
            expect("calls and busy circuits at the end", running.load, (1, 1))
            player.exchange_sends(REL_NORMAL)
    ending = f"cause {captured.cause}" if causes else "without its end, so the exchange released it"
    call = f"the call of {folder.name}, {'answered' if answered else 'unanswered'}, {ending}"
    print(f"  {file.name}: {call}; {len(statuses)} requests got their captured status")


def _outcome(player: Player, invite: Packet) -> Outcome:
    names = ["isup.message_type", "isup.cause_indicator", *capture.NUMBERS]
    sent = {int(kind): rest for kind, *rest in player.core.dissect(player.isup, names)}
    _, called_nature, called, calling_nature, calling = sent[IAM]
    return Outcome(
        called=PREFIXES.get(called_nature, "") + called.removesuffix("F"),
        calling=PREFIXES.get(calling_nature, "") + calling,
        answered=player.statuses.get(invite.cseq) == "200",
        cause=sent[REL][0] if REL in sent else "",
    )


def _read(file: Path, hop: str) -> list[Packet]:
    """The caller's requests and their responses, without those of a second early dialog."""
    names = ["frame.time_relative", "sip.Method", "sip.Status-Code", "sip.CSeq", "sip.to.tag"]
    names += ["sip.r-uri.user", "sip.pai.addr", "sip.reason_cause_q850", "sip.from.tag"]
    names += ["udp.payload", "exported_pdu.exported_pdu"]
    rows = capture.fields(file, names, f"sip.CSeq && sip.Call-ID && ({hop})")
    packets = []
    for seconds, method, status, cseq, tag, called, identity, cause, from_tag, *octets in rows:
        if from_tag == rows[0][8]:
            calling = re.split("[:@;]", identity)[1] if identity else ""
            numbers = called.split(";")[0], calling
            packets.append(
                Packet(seconds, method, status, _squeezed(cseq), tag, *numbers, cause, max(octets))
            )
    dialog = next(packet.to_tag for packet in packets if packet.to_tag)
    return [p for p in packets if p.to_tag == dialog or p.cseq == packets[0].cseq]


def _squeezed(text: str) -> str:
    return " ".join(text.split())
