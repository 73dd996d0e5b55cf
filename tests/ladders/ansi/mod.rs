//! ANSI ISUP. T1.113 was not at hand: octets are worked out by hand from the formats that tshark
//! and libss7 read, and `interop/check_ansi.py` puts the same ones before those two.

mod calls;
mod circuits;
mod codec;
mod identity;

use crate::harness::*;

const TRUNK: &str = "[[trunk]]\nvariant = 'ansi'\ncircuits = [[1, 48]]\n";
const UNTRUSTED: &str = "[[peer]]\ntrusted = false\n";

const SPEECH: [u8; 3] = [0x80, 0x90, 0xa2];
const AUDIO: [u8; 3] = [0x90, 0x90, 0xa2];

/// A gateway in North America with one ANSI trunk, whose table `more` goes on.
fn ladder(more: &str) -> Ladder {
    Ladder::new(&format!("numbering.country_code = '1'\n{TRUNK}{more}"))
}

/// From 312 555 0199 to 212 555 0123, with no end of pulsing.
fn ansi_iam() -> Isup {
    IAM.with((USI, SPEECH))
        .without(TMR)
        .with(called(NATIONAL, "2125550123"))
        .with(calling(NATIONAL, "3125550199"))
}

/// The same numbers, and PCMU. From has another number, unless the test gives one.
fn ansi_invite() -> Draft {
    INVITE
        .with(audio("0"))
        .dialling("+12125550123")
        .by_default("P-Asserted-Identity", "<tel:+13125550199>")
}

/// The INVITE that an IAM gives.
fn invite_for(configuration: &str, iam: Isup) -> Sip {
    let mut t = ladder(configuration);
    let invite = t.dial_from_isup(iam);
    t.send(486);
    t.expect(ACK);
    t.expect_release();
    t.finish();
    invite
}

/// The IAM that an INVITE gives.
fn iam_for(configuration: &str, invite: Draft) -> Isup {
    let mut t = ladder(configuration);
    let iam = t.dial_from_sip(invite);
    t.cancel_from_sip();
    t.finish();
    iam
}
