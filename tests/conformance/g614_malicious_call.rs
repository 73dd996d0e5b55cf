//! Clause 6.3.2.14: malicious call identification, in a call from ISUP.

use crate::harness::*;
use crate::mid_call::*;

/// IAM, INVITE, 100, INFO, 200.
#[track_caller]
fn asked(configuration: &str, holding: u8) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.dial_from_isup(IAM.into());
    t.send(100);
    t.send(mcid_info(holding));
    t.expect(ok(INFO));
    t
}

#[test]
fn tp614001_request_gives_idr() {
    let mut t = asked("", 0);
    t.expect(IDR).has([mcid_request::REQUESTED, mcid_request::NO_HOLDING]);
    t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn tp614002_holding_indicator_is_mapped() {
    let mut t = asked("", 1);
    t.expect(IDR).has([mcid_request::REQUESTED, mcid_request::HOLDING_REQUESTED]);
    t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn tp614003_irs_gives_response() {
    let mut t = asked("", 0);
    t.expect(IDR).has(mcid_request::REQUESTED);
    t.send(IRS.with(mcid_response::INCLUDED));
    t.expect(INFO).has(("Content-Type", MCID_TYPE)).has_xml("McidResponseIndicator", "1");
    t.send(ok(INFO));
    t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn identities_go_with_their_restriction() {
    let mut t = asked("", 1);
    t.expect(IDR);
    t.send(
        IRS.with([mcid_response::INCLUDED, mcid_response::HOLDING_PROVIDED])
            .with(calling(NATIONAL, CALLING).restricted())
            .with(additional_calling(NATIONAL, "40111222").allowed()),
    );
    let info = t.expect(INFO);
    info.has_xml("HoldingProvidedIndicator", "1")
        .has_xml("OrigPartyPresentationRestriction", "true")
        .has_xml("GenericNumberPresentationRestriction", "false");
    assert_eq!(user_in(info.xml("OrigPartyIdentity")[0]), CALLING_E164);
    assert_eq!(user_in(info.xml("GenericNumber")[0]), "+4940111222");
    t.send(ok(INFO));
    t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
}

#[test]
fn an_untrusted_peer_learns_nothing() {
    for configuration in [UNTRUSTED_PEER, "options.malicious_call_identification = false"] {
        let mut t = asked(configuration, 0);
        t.reported(CallFault::ServiceUnavailable(
            mgcf::event::SupplementaryService::MaliciousCallIdentification,
        ));
        t.ring_from_sip();
        t.send(IRS.with(mcid_response::INCLUDED).with(calling(NATIONAL, CALLING).restricted()));
        t.answer_from_sip();
        t.talk_and_clear();
    }
}

#[test]
fn one_idr_is_open_at_a_time() {
    let mut t = asked("", 0);
    t.expect(IDR);
    t.send(mcid_info(0));
    t.expect(ok(INFO));
    t.ring_from_sip();
    t.answer_from_sip();
    t.talk_and_clear();
}
