"""Just enough of a SIP phone, as text, for the checks whose subject is ISUP."""

import itertools
from dataclasses import dataclass

PHONE = "127.0.0.1:5070"
SDP = "v=0\r\no=- 1 {version} IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
AUDIO = "m=audio 6000 RTP/AVP 8\r\n"

_serial = itertools.count(1)


@dataclass
class SipMessage:
    """A message from the core."""

    text: str

    @property
    def kind(self) -> str:
        """Its method, or its status code."""
        first, second, _ = self.text.split(" ", 2)
        return second if first == "SIP/2.0" else first

    def line(self, name: str) -> str:
        """The first header line of this name."""
        return next(line for line in self.text.split("\r\n") if line.startswith(f"{name}:"))

    def value(self, name: str) -> str:
        """The value of the first header of this name."""
        return self.line(name).split(":", 1)[1].strip()


def sdp(*attributes: str, version: int = 1) -> str:
    """An offer or an answer of PCMA."""
    return SDP.format(version=version) + AUDIO + "".join(f"a={line}\r\n" for line in attributes)


def answer_to(invite: SipMessage) -> str:
    """An answer that takes the first format of the offer."""
    lines = invite.text.split("\r\n")
    first = next(line for line in lines if line.startswith("m=audio ")).split()[3]
    rtpmap = "".join(f"{line}\r\n" for line in lines if line.startswith(f"a=rtpmap:{first} "))
    return SDP.format(version=1) + f"m=audio 6000 RTP/AVP {first}\r\n{rtpmap}"


def invite(called: str, calling: str, *headers: str, offer: str = sdp()) -> str:
    """The INVITE of a new call."""
    call = next(_serial)
    dialog = [f"From: <tel:{calling}>;tag={call}", f"To: <tel:{called}>", f"Call-ID: {call}"]
    identity = f"P-Asserted-Identity: <tel:{calling}>"
    lines = [_via(), *dialog, "CSeq: 1 INVITE", identity, *headers]
    return _request("INVITE", f"tel:{called}", lines, offer)


def request(method: str, answer: SipMessage, *headers: str, body: str = "") -> str:
    """A request in the dialog that the core's `answer` to an INVITE belongs to."""
    number = 1 if method == "ACK" else next(_serial)
    target = answer.value("Contact").split("<")[1].split(">")[0]
    dialog = [answer.line(name) for name in ("From", "To", "Call-ID")]
    return _request(method, target, [_via(), *dialog, f"CSeq: {number} {method}", *headers], body)


def callee_request(method: str, invite: SipMessage, *headers: str) -> str:
    """A request in the dialog that our answer to the core's `invite` began."""
    target = invite.value("Contact").split("<")[1].split(">")[0]
    dialog = [f"From: {invite.value('To')};tag=phone", f"To: {invite.value('From')}"]
    lines = [_via(), *dialog, invite.line("Call-ID"), f"CSeq: {next(_serial)} {method}", *headers]
    return _request(method, target, lines, "")


def ack_failure(failure: SipMessage) -> str:
    """The ACK of a failure, which belongs to the INVITE's transaction."""
    lines = [failure.line(name) for name in ("Via", "From", "To", "Call-ID")]
    target = failure.value("To").split("<")[1].split(">")[0]
    return _request("ACK", target, [*lines, "CSeq: 1 ACK"], "")


def response(to: SipMessage, status: str, body: str = "", *headers: str) -> str:
    """A response to a request from the core."""
    lines = [to.line(name) for name in ("Via", "From", "Call-ID", "CSeq")]
    tag = "" if ";tag=" in to.line("To") else ";tag=phone"
    return _message(f"SIP/2.0 {status}", [*lines, to.line("To") + tag, *headers], body)


def _via() -> str:
    return f"Via: SIP/2.0/UDP {PHONE};branch=z9hG4bK{next(_serial)}"


def _request(method: str, target: str, lines: list[str], body: str) -> str:
    return _message(f"{method} {target} SIP/2.0", [*lines, "Max-Forwards: 70"], body)


def _message(start: str, lines: list[str], body: str) -> str:
    content = ["Content-Type: application/sdp"] if body else []
    head = [start, *lines, f"Contact: <sip:{PHONE}>", *content, f"Content-Length: {len(body)}"]
    return "\r\n".join([*head, "", body])
