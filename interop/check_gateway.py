"""The gateway as its operator meets it: alone, stopped during calls, and with a peer that fails."""

import signal
from pathlib import Path

import capture
import sipp
from capture import GRS
from gateway import IDLE, Gateway, Load, configure_pair, wait_for_trunk
from sipp import Result
from support import expect, wait_for

CALLS = 5


def built_in_exchange(folder: Path) -> None:
    """It answers, also after a continuity check, and Ctrl-C releases the calls in progress."""
    with Gateway(folder, "alone", more='options.continuity = "check"\n') as gateway:
        with sipp.caller(gateway, "caller", CALLS) as caller:
            expect("calls", caller.result(), Result(CALLS, 0))
        with sipp.caller(gateway, "caller_who_stays", CALLS) as caller:
            wait_for("the ACKs", lambda: gateway.trace.read_text().count('"ACK ') >= 2 * CALLS)
            before, after = gateway.stop(signal.SIGINT)
            expect("before and after Ctrl-C", (before, after), (Load(CALLS, CALLS, CALLS), IDLE))
            expect("calls that got their BYE", caller.result(), Result(CALLS, 0))
    print(f"  {CALLS} calls completed; Ctrl-C took {before} to {after}")
    print(f"  {capture.read(gateway.pcap)}; {gateway.check_replay()} sent messages replay exactly")


def reconnection(folder: Path) -> None:
    """The client finds a server that starts late and one that restarts, and resets only once."""
    a, b = configure_pair(folder, "udp")
    with a:
        a.wait_for_log("Connection refused")
        for start in (1, 2):
            with b:
                a.wait_for_log("M3UA is up", start)
                wait_for_trunk(a, b)
                with sipp.callee(b, "callee", CALLS), sipp.caller(a, "caller", CALLS) as caller:
                    expect("calls", caller.result(), Result(CALLS, 0))
                    wait_for(
                        "the calls to end", lambda: a.load().has_no_call and b.load().has_no_call
                    )
            a.wait_for_log("M3UA is down", start)
        expect("left", a.stop(), (IDLE, IDLE))
    # Direction 0 is sent, and 1 received.
    resets = capture.fields(
        a.pcap, ["exported_pdu.p2p_dir"], f"isup.message_type == {GRS} && isup.cic == 1"
    )
    expect("resets sent and received", (resets.count(["0"]), resets.count(["1"])), (1, 2))
    print(f"  {CALLS} calls after each of 2 connections; the client reset its circuits once")
