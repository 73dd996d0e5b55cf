"""libss7 is the exchange at the far end of the core's trunk. It shows an end of pulsing as `#`."""

from collections.abc import Callable
from pathlib import Path

from bench import Bench, bench
from sip_text import SipMessage, invite, request, response, sdp
from support import CheckError

CALLED, CALLING = "+4930123456", "+4940555123"

# Nature of address, presentation and called party's status (Q.763 §3.9, §3.10, §3.5).
NATIONAL, INTERNATIONAL = 3, 4
ALLOWED, RESTRICTED = 0, 1
SUBSCRIBER_FREE = 1


def _dial(b: Bench, cic: int) -> None:
    """A call from SIP, which must seize this circuit."""
    b.tell_core(sip=invite(CALLED, CALLING))
    b.libss7_reads("IAM", cic, called="30123456#")


def _answer(b: Bench, cic: int) -> SipMessage:
    b.tell_libss7(f"acm {cic}")
    b.tell_libss7(f"alert {cic}")
    b.tell_libss7(f"anm {cic}")
    b.sip_reads("180")
    answer = b.sip_reads("200")
    b.tell_core(sip=request("ACK", answer))
    return answer


def _busy(b: Bench, cic: int) -> None:
    """libss7 refuses the call from SIP on this circuit."""
    b.tell_libss7(f"rel {cic} 17")
    b.libss7_reads("RLC", cic)
    b.refused("486", "cause=17")


def _next_call_takes(b: Bench, cic: int) -> None:
    _dial(b, cic)
    _busy(b, cic)


def _libss7_dials(b: Bench, cic: int) -> None:
    b.tell_libss7(f"iam {cic} 891234567 {NATIONAL} 221987654 {NATIONAL} {ALLOWED}")


def _refuse(b: Bench, incoming: SipMessage, status: str, cic: int, cause: int) -> None:
    b.tell_core(sip=response(incoming, status))
    b.sip_reads("ACK")
    b.libss7_reads("REL", cic, cause=cause)


def libss7_answers(b: Bench) -> None:
    """It reads national numbers, and the cause of a BYE."""
    b.tell_core(sip=invite(CALLED, CALLING))
    called = {"called": "30123456#", "called_nature": NATIONAL}
    calling = {"calling": "40555123", "calling_nature": NATIONAL, "presentation": ALLOWED}
    b.libss7_reads("IAM", 1, **called, **calling)
    b.tell_core(sip=request("BYE", _answer(b, 1)))
    b.sip_reads("200")
    b.libss7_reads("REL", 1, cause=16)


def libss7_answers_a_withheld_caller_from_abroad(b: Bench) -> None:
    """It reads international numbers, the restriction, and the cause of a Reason header."""
    b.tell_core(sip=invite("+33123456789", "+442079460018", "Privacy: id"))
    called = {"called": "33123456789#", "called_nature": INTERNATIONAL}
    calling = {"calling": "442079460018", "calling_nature": INTERNATIONAL}
    b.libss7_reads("IAM", 1, **called, **calling, presentation=RESTRICTED)
    b.tell_core(sip=request("BYE", _answer(b, 1), "Reason: Q.850;cause=41"))
    b.sip_reads("200")
    b.libss7_reads("REL", 1, cause=41)


def libss7_calls(b: Bench) -> None:
    """Its numbers and its cause reach SIP."""
    _libss7_dials(b, 7)
    incoming = b.sip_reads("INVITE", "INVITE sip:+49891234567@", "+49221987654")
    b.tell_core(sip=response(incoming, "180 Ringing"))
    b.libss7_reads("ACM", 7, called_status=SUBSCRIBER_FREE)
    b.tell_core(sip=response(incoming, "200 OK", sdp()))
    b.sip_reads("ACK")
    b.libss7_reads("ANM", 7)
    b.tell_libss7("rel 7 31")
    b.libss7_reads("RLC", 7)
    b.hung_up("cause=31")


def libss7_is_refused(b: Bench) -> None:
    """It reads the cause that each status stands for."""
    for status, cause in (("486 Busy Here", 17), ("404 Not Found", 1), ("410 Gone", 22)):
        _libss7_dials(b, 2)
        _refuse(b, b.sip_reads("INVITE"), status, 2, cause)


def libss7_resets(b: Bench) -> None:
    """RSC and GRS end the call on the circuit, and leave it usable."""
    for command, acknowledgement, more in (("rsc 1", "RLC", {}), ("grs 1 31", "GRA", {"last": 31})):
        _dial(b, 1)
        _answer(b, 1)
        b.tell_libss7(command)
        b.libss7_reads(acknowledgement, 1, **more)
        b.hung_up()
    _next_call_takes(b, 1)


def the_core_resets(b: Bench) -> None:
    """libss7's RLC and GRA make the circuits usable again."""
    for last, message, more in ((1, "RSC", {}), (31, "GRS", {"last": 31})):
        _dial(b, 1)
        _answer(b, 1)
        b.supervise("reset", 1, last)
        b.libss7_reads(message, 1, **more)
        b.hung_up()
    _next_call_takes(b, 1)


def libss7_blocks(b: Bench) -> None:
    """Calls avoid the circuits of a BLO or CGB until the UBL or CGU."""
    group = {"last": 10, "status": "1" * 10}
    steps: list[tuple[str, str, dict[str, object], int]] = [
        ("blo 1", "BLA", {}, 2),
        ("ubl 1", "UBA", {}, 1),
        ("cgb 1 10", "CGBA", group, 11),
        ("cgu 1 10", "CGUA", group, 1),
    ]
    for command, acknowledgement, more, first_free in steps:
        b.tell_libss7(command)
        b.libss7_reads(acknowledgement, 1, **more)
        _next_call_takes(b, first_free)


def the_core_blocks(b: Bench) -> None:
    """libss7 reads BLO, UBL, CGB and CGU, and its acknowledgements stop their repetition."""
    for last, block, unblock in ((1, "BLO", "UBL"), (10, "CGB", "CGU")):
        group = {"last": last, "status": "1" * last} if last > 1 else {}
        for procedure, message in (("block", block), ("unblock", unblock)):
            b.supervise(procedure, 1, last)
            b.libss7_reads(message, 1, **group)
            b.finish()
        _libss7_dials(b, 1)
        _refuse(b, b.sip_reads("INVITE"), "486 Busy Here", 1, 17)


def the_core_wins_a_dual_seizure(b: Bench) -> None:
    """On an odd circuit libss7 backs off, and takes the core's call."""
    _libss7_dials(b, 1)
    b.tell_core(sip=invite(CALLED, CALLING))
    b.libss7_reads("backed off", 1)
    b.libss7_reads("IAM", 1, called="30123456#")
    _answer(b, 1)
    b.tell_libss7("rel 1 16")
    b.libss7_reads("RLC", 1)
    b.hung_up()


def the_core_loses_a_dual_seizure(b: Bench) -> None:
    """On an even circuit the core takes libss7's call, and repeats its own on another."""
    _dial(b, 1)
    _libss7_dials(b, 2)
    b.tell_core(sip=invite("+4930654321", CALLING))
    b.libss7_reads("IAM", 3, called="30654321#")
    _refuse(b, b.sip_reads("INVITE", "INVITE sip:+49891234567@"), "486 Busy Here", 2, 17)
    _busy(b, 3)
    _busy(b, 1)


def the_core_checks_continuity(b: Bench) -> None:
    """The COT follows when the media gateway has heard the tone."""
    b.tell_core(sip=invite(CALLED, CALLING))
    b.libss7_reads("IAM", 1, check_required=1)
    b.expect_quiet()
    b.tell_core(media={"report": "continuity", "circuit": {"trunk": 0, "cic": 1}, "passed": True})
    b.libss7_reads("COT", 1, passed=1)
    b.tell_core(sip=request("BYE", _answer(b, 1)))
    b.sip_reads("200")
    b.libss7_reads("REL", 1, cause=16)


def the_core_announces_continuity(b: Bench) -> None:
    """The COT follows when the caller's preconditions are met."""
    rest = (
        "curr:qos remote none",
        "des:qos mandatory local sendrecv",
        "des:qos none remote sendrecv",
    )
    tags = ("Supported: 100rel", "Require: precondition")
    b.tell_core(sip=invite(CALLED, CALLING, *tags, offer=sdp("curr:qos local none", *rest)))
    b.libss7_reads("IAM", 1, check_required=0, check_on_previous=1)
    early = b.sip_reads("183")
    b.tell_core(sip=request("PRACK", early, f"RAck: {early.value('RSeq')} 1 INVITE"))
    b.sip_reads("200")
    b.expect_quiet()
    b.tell_core(sip=request("UPDATE", early, body=sdp("curr:qos local sendrecv", *rest, version=2)))
    b.sip_reads("200")
    b.libss7_reads("COT", 1, passed=1)
    _busy(b, 1)


FLOWS: dict[Callable[[Bench], None], str] = {
    libss7_answers: "",
    libss7_answers_a_withheld_caller_from_abroad: "",
    libss7_calls: "",
    libss7_is_refused: "",
    libss7_resets: "",
    the_core_resets: "",
    libss7_blocks: "",
    the_core_blocks: "",
    the_core_wins_a_dual_seizure: "",
    the_core_loses_a_dual_seizure: "",
    the_core_checks_continuity: 'options.continuity = "check"',
    the_core_announces_continuity: 'options.continuity = "announce"',
}


def libss7(folder: Path) -> None:
    """Calls, reset, blocking, dual seizure and continuity work against libss7."""
    failures = []
    for flow, config in FLOWS.items():
        name = flow.__name__.replace("_", " ")
        try:
            with bench(folder, config) as joined:
                flow(joined)
            print(f"  {name}: {joined.messages} ISUP messages, nothing left")
        except CheckError as error:
            failures.append(f"{name}: {error}")
    if failures:
        raise CheckError("\n  ".join(failures))
