//! TS 101 585: P-Charging-Vector and number portability.
//!
//! The text at hand ends before its test purposes, so the tests are named after its selection
//! expressions (table 6-1). Their values come from RFC 7315, TS 24.229 5.5.3.1, RFC 4694 and Q.763.

use super::set_up::*;
use crate::harness::*;

const VECTOR: &str = "P-Charging-Vector";
const NOT_PORTED: (Parameter, [u8; 1]) = (NUMBER_PORTABILITY_FORWARD_INFORMATION, [0x82]);
const PORTED: (Parameter, [u8; 1]) = (NUMBER_PORTABILITY_FORWARD_INFORMATION, [0x83]);
/// D123: even, E.164, and national or network-specific.
const NATIONAL_D123: (Parameter, [u8; 3]) = (NETWORK_ROUTING_NUMBER, [0x11, 0x1d, 0x32]);
const LOCAL_D123: (Parameter, [u8; 3]) = (NETWORK_ROUTING_NUMBER, [0x12, 0x1d, 0x32]);

#[test]
fn se1_each_invite_has_its_own_vector() {
    let mut t = Ladder::new("");
    let vectors = [0, 1].map(|call| {
        let invite = t.call(call).dial_from_isup(iam());
        invite.has((VECTOR, "icid-value=*;orig-ioi=mgcf.example")).never_mentions("term-ioi");
        t.ring_from_sip();
        t.cancel_from_isup();
        invite.header(VECTOR).to_owned()
    });
    assert_ne!(vectors[0], vectors[1]);
    t.finish();
}

#[test]
fn se2_responses_return_the_vector_with_our_network() {
    for (given, returned) in [
        (
            "icid-value=1234bc; icid-generated-at=192.0.2.8; orig-ioi=home1.net",
            "icid-value=1234bc;orig-ioi=home1.net",
        ),
        (r#"icid-value="Ayre+=0;2""#, r#"icid-value="Ayre+=0;2""#),
    ] {
        let mut t = Ladder::new("");
        let expected = (VECTOR, &format!("{returned};term-ioi=mgcf.example"));
        t.dial_from_sip(invite().with((VECTOR, given)));
        t.ring_from_isup().has(expected);
        t.answer_from_isup().has(expected);
        t.clear_from_sip();
        t.finish();
    }
}

#[test]
fn se9_no_vector_when_untrusted_or_off() {
    for configuration in [UNTRUSTED, "options.charging_vector = false"] {
        invite_for(configuration, iam()).lacks(VECTOR);
        let mut t = Ladder::new(configuration);
        t.dial_from_sip(invite().with((VECTOR, "icid-value=1;orig-ioi=home1.net")));
        t.ring_from_isup().lacks(VECTOR);
        t.cancel_from_sip();
        t.finish();
    }
}

#[test]
fn se10_an_unqueried_number_stays_unqueried() {
    for dialled in ["+4930123456", "+4930123456;npdi;rn=+33123", "+4930123456;npdi;rn=x"] {
        iam_for("", invite().dialling(dialled))
            .lacks(NUMBER_PORTABILITY_FORWARD_INFORMATION)
            .lacks(NETWORK_ROUTING_NUMBER);
    }
    invite_for("", iam().with((NUMBER_PORTABILITY_FORWARD_INFORMATION, [0x81])))
        .never_mentions("npdi");
}

#[test]
fn se13_a_query_passes_in_both_directions() {
    iam_for("", invite().dialling("+4930123456;npdi"))
        .has(NOT_PORTED)
        .lacks(NETWORK_ROUTING_NUMBER);
    invite_for("", iam().with(NOT_PORTED)).has_uri("sip:+4930123456;npdi@*");
    for (parameters, routing) in
        [("rn=+49D123", NATIONAL_D123), ("rn=D123;rn-context=+49", LOCAL_D123)]
    {
        let subscriber = format!("+4930123456;npdi;{parameters}");
        iam_for("", invite().dialling(&subscriber))
            .has(PORTED)
            .has(routing)
            .has(called(NATIONAL, "30123456F"));
        invite_for("", iam().with(PORTED).with(routing)).has_uri(&format!("sip:{subscriber}@*"));
    }
}

#[test]
fn se13_a_called_directory_number_is_the_subscriber() {
    for (nature, digits, parameters) in
        [(6, "D123F", "rn=+49D123"), (8, "D12330123456F", "rn=D123;rn-context=+49")]
    {
        let iam =
            iam().with([called(nature, digits), number(CALLED_DIRECTORY_NUMBER, NATIONAL, CALLED)]);
        invite_for("", iam.clone())
            .has_uri(&format!("sip:+4930123456;npdi;{parameters}@*"))
            .has_user("To", CALLED_E164);
        invite_for(UNTRUSTED, iam).has_uri("sip:+4930123456@*");
    }
}

#[test]
fn se9_no_portability_data_when_untrusted_or_off() {
    for configuration in [UNTRUSTED, "options.number_portability = false"] {
        iam_for(configuration, invite().dialling("+4930123456;npdi;rn=+49D123"))
            .lacks(NUMBER_PORTABILITY_FORWARD_INFORMATION)
            .lacks(NETWORK_ROUTING_NUMBER);
        invite_for(configuration, iam().with(PORTED).with(NATIONAL_D123))
            .has_uri("sip:+4930123456@*");
    }
}
