//! Clause 6.2.2.2: receipt of a SAM after the INVITE has been sent.

use crate::from_isup::*;
use crate::harness::*;

/// Dials [`CALLED`] in four parts. The peer refuses each INVITE but the last with `status`.
#[track_caller]
fn dial_in_parts(t: &mut Ladder, status: u16, last: &str) {
    let iam = iam_to("301").with([nci::NO_CHECK, category::PAYPHONE, hops::COUNT.is(20)]);
    let mut previous = t.dial_from_isup(iam);
    previous.is_addressed_to("+49301");
    for (digits, so_far) in [("23", "+4930123"), ("4", "+49301234"), (last, CALLED_E164)] {
        t.wait(timer::TIW2 - 1);
        t.refuse_invite(status);
        t.wait(LONG_TIW3 - 1);
        t.send(sam(digits));
        let invite = t.expect(INVITE);
        invite.is_addressed_to(so_far).has_sdp("m=audio * RTP/AVP 8*");
        invite.has(("P-Asserted-Identity", format!("<sip:{CALLING_E164};cpc=payphone@*>")));
        invite.has(("Max-Forwards", "60"));
        for header in ["Call-ID", "From"] {
            assert_eq!(invite.header(header), previous.header(header));
        }
        assert!(invite.cseq() > previous.cseq(), "CSeq must rise (RFC 3578 section 3.2)");
        previous = invite;
    }
}

/// The flow of the purpose; then the same with Ti/w2, which the last SAM restarts, running out.
#[track_caller]
fn overlap(numbering: &str, last: &str) {
    for status in [404, 484] {
        let mut t = ladder(&[OVERLAP, DISTINCT_TIMERS, numbering]);
        dial_in_parts(&mut t, status, last);
        t.ring_and_talk();

        let mut t = ladder(&[OVERLAP, DISTINCT_TIMERS, numbering]);
        dial_in_parts(&mut t, status, last);
        t.await_tiw2().has(bci::NO_INDICATION);
        t.alert_and_talk();
    }
}

/// The end of the address is known after `last`, so a 484 is final.
#[track_caller]
fn address_ends(numbering: &str, last: &str) {
    let mut t = ladder(&[OVERLAP, DISTINCT_TIMERS, numbering]);
    dial_in_parts(&mut t, 484, last);
    t.refuse_invite(484);
    t.expect_release().has(cause(28));
    t.finish();
}

#[test]
fn tp302001_en_bloc_ignores_a_late_sam() {
    let mut t = Ladder::new(KNOWN_LENGTH);
    t.dial_from_isup(open_iam()).calls(CALLED_E164);
    t.send(sam("78"));
    t.expect_nothing();
    t.ring_and_talk();
}

#[test]
fn tp302002_overlap_until_end_of_pulsing() {
    overlap("", "56F");
    sam_restarts_tiw2("", "3456F");
    address_ends("", "56F");
}

#[test]
fn tp302003_overlap_until_maximum_length() {
    overlap(MAXIMUM_LENGTH, "56");
    sam_restarts_tiw2(MAXIMUM_LENGTH, "3456");
    address_ends(MAXIMUM_LENGTH, "56");
}

#[test]
fn tp302004_overlap_until_digit_analysis_ends_it() {
    overlap(KNOWN_LENGTH, "56");
    sam_restarts_tiw2(KNOWN_LENGTH, "3456");
    address_ends(KNOWN_LENGTH, "56");
}

#[test]
fn tp302005_each_sam_restarts_tiw1() {
    let mut t = Ladder::new(DISTINCT_TIMERS);
    t.send(iam_to("301").with(nci::NO_CHECK));
    for digits in ["23", "4", "56"] {
        t.wait(LONG_TIW1 - 1);
        t.send(sam(digits));
    }
    t.expire(LONG_TIW1);
    t.expect(INVITE).is_addressed_to(CALLED_E164);
    t.expect(ACM).has(bci::NO_INDICATION);
    t.alert_and_talk();
}

// Reading: the text also starts Ti/w1, but gives it no effect; as in TP301011, only Ti/w2 and Ti/w3 act.
#[test]
fn tp302006_overlap_without_end_of_address() {
    overlap("", "56");
    first_invite_starts_tiw2();
    sam_restarts_tiw2("", "3456");
}
