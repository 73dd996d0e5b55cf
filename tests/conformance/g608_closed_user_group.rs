//! Clause 6.3.2.8: closed user groups, in a call from ISUP.

use crate::harness::*;
use crate::mid_call::*;

const WITH_GROUPS: &str = "options.send_xml = true";

/// The service is off, the peer gets no XML, or it is not trusted.
const WITHOUT_GROUPS: [&str; 3] = [
    "options = { send_xml = true, closed_user_group = false }",
    "",
    "peer = [{ trusted = false, options = { send_xml = true } }]",
];

/// The INVITE of a whole call.
#[track_caller]
fn invite_for(configuration: &str, iam: Isup) -> Sip {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam);
    t.ring_and_talk();
    invite
}

#[track_caller]
fn is_mapped(kind: Indicator, indicator: &str, handling: &str) {
    let invite = invite_for(WITH_GROUPS, iam().with(kind).with(INTERLOCK_CODE));
    invite
        .has_xml("networkIndicator", "0490")
        .has_xml("cugInterlockBinaryCode", "12AB")
        .has_xml("cugCommunicationIndicator", indicator);
    let headers =
        format!("Content-Type: {CUG_TYPE}\r\nContent-Disposition: signal;handling={handling}\r\n");
    assert!(invite.text().contains(&headers), "no part with {headers}");
}

#[test]
fn tp608001_outgoing_access_without_the_service_is_an_ordinary_call() {
    for configuration in WITHOUT_GROUPS {
        let with_access = iam().with(ofci::CUG_WITH_OUTGOING_ACCESS).with(INTERLOCK_CODE);
        for iam in [with_access, iam().with(ofci::NON_CUG), iam()] {
            invite_for(configuration, iam).lacks_body(CUG_TYPE);
        }
    }
}

#[test]
fn tp608002_no_outgoing_access_without_the_service_is_released() {
    for configuration in WITHOUT_GROUPS {
        let mut t = Ladder::new(configuration);
        t.send(iam().with(ofci::CUG_WITHOUT_OUTGOING_ACCESS).with(INTERLOCK_CODE));
        t.expect_release().has(cause(29));
        t.finish();
    }
}

#[test]
fn tp608003_indicator_10_is_mapped() {
    is_mapped(ofci::CUG_WITH_OUTGOING_ACCESS, "10", "optional");
}

#[test]
fn tp608004_indicator_11_is_mapped() {
    is_mapped(ofci::CUG_WITHOUT_OUTGOING_ACCESS, "11", "required");
}
