"""ANSI ISUP before libss7 and tshark, which stand in for the text of T1.113."""

import struct
from collections.abc import Callable, Mapping
from pathlib import Path

from bench import Bench, bench
from sip_text import SipMessage, invite, request, response, sdp
from support import CheckError, expect, output_of

# The CICs need all 14 bits.
FIRST = 12345
CONFIG = f"""
numbering.country_code = "1"
[[trunk]]
variant = "ansi"
circuits = [[{FIRST}, {FIRST + 47}]]
"""
CALLED, CALLING = "+12125550123", "+13125550199"
NATIONAL, ALLOWED, RESTRICTED, SUBSCRIBER_FREE, PORTED_NUMBER = 3, 0, 1, 1, 0xC0


def _full_invite(*headers: str) -> str:
    """An INVITE with something for each of ANSI's own parameters."""
    text = invite(CALLED, CALLING, "P-Charge-Info: <tel:+13125550100>", *headers)
    routed = f"INVITE tel:{CALLED};cic=+1-0288;npdi;rn=+12125550000 "
    identity = f'Identity: "Ada" <tel:{CALLING};oli=29;rn=+1773555>'
    text = text.replace(f"INVITE tel:{CALLED} ", routed)
    return text.replace(f"Identity: <tel:{CALLING}>", identity)


def _copies(message: str) -> int:
    """Both ends send a GRS twice, and acknowledge each."""
    return 2 if message == "GRS" else 1


def _libss7_answers(b: Bench, *steps: str) -> SipMessage:
    for step in steps:
        b.tell_libss7(f"{step} {FIRST}")
    if "alert" in steps:
        b.sip_reads("180")
    answer = b.sip_reads("200")
    b.tell_core(sip=request("ACK", answer))
    return answer


def _libss7_dials(b: Bench) -> None:
    b.tell_libss7(f"iam {FIRST} 2125550123 {NATIONAL} 3125550199 {NATIONAL} {ALLOWED}")


def libss7_answers(b: Bench) -> None:
    """It reads both numbers and ANSI's own parameters."""
    b.tell_core(sip=_full_invite("Privacy: id"))
    numbers = {"called": "2125550000", "calling": "3125550199", "presentation": RESTRICTED}
    ported = {"address": "2125550123", "address_type": PORTED_NUMBER}
    origin = {"charge": "3125550100", "line": 29, "jurisdiction": "773555"}
    name = {"caller": "Ada", "name_presentation": RESTRICTED}
    b.libss7_reads("IAM", FIRST, **numbers, **ported, **origin, **name)
    b.tell_core(sip=request("BYE", _libss7_answers(b, "acm", "alert", "anm")))
    b.sip_reads("200")
    b.libss7_reads("REL", FIRST, cause=16)


def libss7_calls(b: Bench) -> None:
    """Its numbers and ANSI's own parameters reach SIP. It cannot set bit M, so none is ported."""
    b.tell_libss7(f"extras {FIRST} 3125550100 27 773555 2125550000 LOVELACE")
    _libss7_dials(b)
    identity = f'P-Asserted-Identity: "LOVELACE" <sip:{CALLING};cpc=ordinary;oli=27;rn=+1773555@'
    charge = "P-Charge-Info: <sip:+13125550100@"
    incoming = b.sip_reads("INVITE", f"INVITE sip:{CALLED}@", identity, charge, "RTP/AVP 0 ")
    b.tell_core(sip=response(incoming, "180 Ringing"))
    b.libss7_reads("ACM", FIRST, called_status=SUBSCRIBER_FREE)
    b.tell_core(sip=response(incoming, "200 OK", sdp()))
    b.sip_reads("ACK")
    b.libss7_reads("ANM", FIRST)
    b.tell_libss7(f"rel {FIRST} 16")
    b.libss7_reads("RLC", FIRST)
    b.hung_up("cause=16")


def libss7_is_answered_at_once(b: Bench) -> None:
    """It takes an ANM that no ACM went before."""
    _libss7_dials(b)
    b.tell_core(sip=response(b.sip_reads("INVITE"), "200 OK", sdp()))
    b.sip_reads("ACK")
    b.libss7_reads("ANM", FIRST)
    b.tell_libss7(f"rsc {FIRST}")
    b.libss7_reads("RLC", FIRST)
    b.hung_up()


def each_refuses_the_other(b: Bench) -> None:
    """The cause arrives."""
    _libss7_dials(b)
    b.tell_core(sip=response(b.sip_reads("INVITE"), "486 Busy Here"))
    b.sip_reads("ACK")
    b.libss7_reads("REL", FIRST, cause=17)
    b.tell_core(sip=invite(CALLED, CALLING))
    b.libss7_reads("IAM", FIRST, called="2125550123")
    b.tell_libss7(f"rel {FIRST} 1")
    b.libss7_reads("RLC", FIRST)
    b.refused("404", "cause=1")


def each_supervises_the_other(b: Bench) -> None:
    """Reset, blocking and unblocking of one circuit and of 24 are acknowledged."""
    last = FIRST + 23
    group = {"last": last, "status": "1" * 24}
    steps: list[tuple[str, str, str, int, dict[str, object]]] = [
        ("reset", "RSC", "RLC", FIRST, {}),
        ("block", "BLO", "BLA", FIRST, {}),
        ("unblock", "UBL", "UBA", FIRST, {}),
        ("reset", "GRS", "GRA", last, {"last": last}),
        ("block", "CGB", "CGBA", last, group),
        ("unblock", "CGU", "CGUA", last, group),
    ]
    for procedure, message, _, end, values in steps:
        b.supervise(procedure, FIRST, end)
        for _copy in range(_copies(message)):
            b.libss7_reads(message, FIRST, **values)
        b.finish()
    for _, message, acknowledgement, end, values in steps:
        b.tell_libss7(f"{message.lower()} {FIRST} {end}")
        for _copy in range(_copies(message)):
            b.libss7_reads(acknowledgement, FIRST, **values)


FLOWS: list[Callable[[Bench], None]] = [
    libss7_answers,
    libss7_calls,
    libss7_is_answered_at_once,
    each_refuses_the_other,
    each_supervises_the_other,
]


def ansi_libss7(folder: Path) -> None:
    """Calls both ways, reset and blocking work against libss7 in ANSI mode."""
    for flow in FLOWS:
        name = flow.__name__.replace("_", " ")
        try:
            with bench(folder, CONFIG, "ansi") as joined:
                flow(joined)
        except CheckError as error:
            raise CheckError(f"{name}: {error}") from error
        print(f"  {name}: {joined.messages} ISUP messages, nothing left")


class Exchange:
    """Plays the exchange by hand, and notes what tshark should read in each message of the core."""

    def __init__(self, b: Bench) -> None:
        self.b = b
        self.meant: list[tuple[bytes, str, dict[str, object]]] = []

    def says(self, body: str, cic: int = FIRST) -> None:
        """Give the core a message, in hexadecimal from its type on."""
        self.b.tell_core(isup=struct.pack("<H", cic).hex() + body.replace(" ", ""))

    def hears(
        self, name: str, values: Mapping[str, object] | None = None, cic: int = FIRST
    ) -> None:
        """Take the core's next message, which is meant to have this type and these fields."""
        if not self.b.to_libss7:
            raise CheckError(f"the core sent no {name}")
        octets = bytes.fromhex(self.b.to_libss7.popleft())
        self.meant.append((octets, name, {"isup.cic": cic, **(values or {})}))


# From 312 555 0199 to 212 555 0123, for speech; and the same with no calling number.
IAM = "01 00 6001 0a 03 06 0d 03 8090a2 07 03101252551032 0a 07 03131352551099 00"
ANONYMOUS_IAM = "01 00 6001 0a 03 06 00 03 8090a2 07 03101252551032"
REL, RLC = "0c 02 00 02 8490", "10"


def _call_from_sip(x: Exchange) -> None:
    x.b.tell_core(sip=_full_invite("Privacy: id"))
    iam = {
        "isup.continuity_check_indicator": "0x01",
        "isup.forw_call_ported_num_trans_indicator": 1,
        "isup.calling_partys_category": "0x0a",
        "q931.information_transfer_capability": "0x10",
        "q931.uil1": "0x02",
        "isup.called": "2125550000",
        "isup.calling": "3125550199",
        "isup.hop_counter": 23,
        "isup.charge_number": "3125550100",
        "isup.charge_number_nature_of_address_indicator": NATIONAL,
        "isup.originating_line_info": 29,
        "isup.jurisdiction": "773555",
        "ansi_isup.nw_id": "0288",
        "isup.number_qualifier_indicator": "0xc0",
        "isup.generic_number": "2125550123",
        "isup.isdn_generic_name_ia5": "Ada",
        "isup.isdn_generic_name_type": 1,
        "isup.isdn_generic_name_presentation": RESTRICTED,
        "isup.address_presentation_restricted_indicator": RESTRICTED,
    }
    x.hears("IAM", iam)
    circuit = {"trunk": 0, "cic": FIRST}
    x.b.tell_core(media={"report": "continuity", "circuit": circuit, "passed": True})
    x.hears("COT", {"isup.continuity_indicator": 1})
    x.says("03 0100 00")
    x.hears("INF", {"isup.calling": "3125550199"})
    x.says("09 00")
    answer = x.b.sip_reads("200")
    x.b.tell_core(sip=request("ACK", answer))
    x.b.tell_core(sip=request("UPDATE", answer, body=sdp("sendonly", version=2)))
    notification = {"isup.event_ind": 2, "isup.parameter_value": "f9"}
    x.hears("CPG", notification)
    x.b.sip_reads("200")
    x.b.tell_core(sip=request("BYE", answer))
    x.hears("REL", {"ansi_isup.coding_standard": "0x00", "isup.cause_indicator": 16})
    x.says(RLC)
    x.b.sip_reads("200")


def _calls_from_isup(x: Exchange) -> None:
    x.says("ea 00")
    x.hears("CRA")
    x.says(IAM)
    incoming = x.b.sip_reads("INVITE")
    x.b.tell_core(sip=response(incoming, "180 Ringing"))
    x.hears("ACM", {"isup.called_partys_status_indicator": "0x0001"})
    x.says("02 02 00 02 8004")
    x.hears("CFN", {"isup.cause_indicator": 97})
    x.b.tell_core(sip=response(incoming, "486 Busy Here"))
    x.hears("REL", {"isup.cause_indicator": 17})
    x.says(RLC)
    x.b.sip_reads("ACK")

    x.says(ANONYMOUS_IAM)
    x.hears("INR", {"isup.calling_party_address_request_indicator": 1})
    x.says("04 0100 00")
    x.b.tell_core(sip=response(x.b.sip_reads("INVITE"), "200 OK", sdp()))
    x.hears("ANM", {"isup.backw_call_interworking_indicator": 1})
    x.b.sip_reads("ACK")
    x.says(REL)
    x.hears("RLC")
    x.b.hung_up()

    no_hops_left = IAM.removesuffix("00") + "3d 01 00 00"
    x.says(no_hops_left)
    x.hears("REL", {"ansi_isup.coding_standard": "0x02", "ansi_isup.cause_indicator": 25})
    x.says(RLC)


def _supervision(x: Exchange) -> None:
    # tshark shows the number of circuits, which is the range plus one.
    span: dict[str, object] = {"isup.range_indicator": 24}
    blocking = {**span, "isup.cgs_message_type": 0}
    idle = {"isup.range_indicator": 1, "isup.call_processing_state": 3}
    marked = "00 01 04 17 ffffff"
    # The procedure and its circuits; the order and the answer, by tshark's name, octets and fields.
    pairs: list[tuple[str, int, str, str, str, str, dict[str, object]]] = [
        ("reset", 1, "RSC", "12", "RLC", RLC, {}),
        ("block", 1, "BLO", "13", "BLA", "15", {}),
        ("unblock", 1, "UBL", "14", "UBLA", "16", {}),
        ("reset", 24, "GRS", "17 01 01 17", "GRA", "29 01 04 17 000000", span),
        ("block", 24, "CGB", f"18 {marked}", "CGBA", f"1a {marked}", blocking),
        ("unblock", 24, "CGU", f"19 {marked}", "CGUA", f"1b {marked}", blocking),
    ]
    for procedure, count, order, order_octets, answer, answer_octets, values in pairs:
        x.b.supervise(procedure, FIRST, FIRST + count - 1)
        for _copy in range(_copies(order)):
            x.hears(order, values)
        x.says(answer_octets)
        x.says(order_octets)
        x.hears(answer, values)
    x.b.supervise("query", FIRST, FIRST + 23)
    x.hears("CQM", span)
    x.says("2b 02 03 01 17 18" + "0c" * 24)
    x.says("2a 01 01 00")
    x.hears("CQR", idle)
    x.says("ec")
    digital_and_odd = {"isup.cg_carrier_ind": "0x02", "isup.cg_char_ind.doubleSeize": "0x01"}
    x.hears("CVR", {"isup.conn_rsp_ind": 1, **digital_and_odd})
    x.says("12", cic=7)
    x.hears("UCIC", cic=7)
    x.b.supervise("check_continuity", FIRST, FIRST)
    x.hears("CCR")
    x.says("12")
    x.hears("RLC")
    x.says("11")
    x.hears("LPA")
    x.says(REL)
    x.hears("RLC")


def _write_capture(path: Path, messages: list[bytes]) -> None:
    """Write MTP3 packets (link type 141): national ISUP, and a routing label of seven octets."""
    with path.open("wb") as capture:
        capture.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 141))
        for message in messages:
            packet = bytes([0x85, 2, 0, 0, 1, 0, 0, 0]) + message
            capture.write(struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet)


def ansi_tshark(folder: Path) -> None:
    """In ANSI mode, tshark reads the values that we meant in every type of message that we send."""
    options = 'options.continuity = "check"\noptions.request_calling_number = true'
    with bench(folder, CONFIG + options, "ansi") as b:
        x = Exchange(b)
        for play in (_call_from_sip, _calls_from_isup, _supervision):
            play(x)
    capture = folder / "ansi.pcap"
    _write_capture(capture, [octets for octets, _, _ in x.meant])
    names = ["_ws.col.Info", "_ws.malformed", *sorted({n for _, _, own in x.meant for n in own})]
    how = ["-n", "-o", "mtp3.standard:ANSI", "-T", "fields", "-E", "occurrence=f"]
    lines = output_of("tshark", "-r", capture, *how, *(f"-e{name}" for name in names)).splitlines()
    for (octets, name, values), line in zip(x.meant, lines, strict=True):
        read = dict(zip(names, line.split("\t"), strict=True))
        read["type"] = read["_ws.col.Info"].split()[0]
        meant = {"type": name, "_ws.malformed": "", **{k: str(v) for k, v in values.items()}}
        expect(octets.hex(), {key: read[key] for key in meant}, meant)
    types = {name for _, name, _ in x.meant}
    print(f"  tshark read {len(lines)} messages of {len(types)} types as they were meant")
