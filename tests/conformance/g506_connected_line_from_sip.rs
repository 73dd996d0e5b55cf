//! Clause 6.3.1.6: the connected line identity of a call from SIP.

use crate::harness::*;

const FROM_CHANGE: (&str, &str) = ("Supported", "from-change");

/// One connected party in ISUP and in SIP.
struct Form {
    nature: u8,
    digits: &'static str,
    global: &'static str,
    additional: &'static str,
    additional_global: &'static str,
}

const AT_HOME: Form = Form {
    nature: NATIONAL,
    digits: "30222333",
    global: "+4930222333",
    additional: "89555777",
    additional_global: "+4989555777",
};
const ABROAD: Form = Form {
    nature: INTERNATIONAL,
    digits: "33130222333",
    global: "+33130222333",
    additional: "33189555777",
    additional_global: "+33189555777",
};

impl Form {
    fn connected(&self, presentation: u8) -> Number {
        connected(self.nature, self.digits).presentation(presentation)
    }

    fn additional(&self, presentation: u8) -> Number {
        additional_connected(self.nature, self.additional).presentation(presentation)
    }
}

#[track_caller]
fn has_privacy(message: &Sip, presentation: u8, value: &str) {
    assert_eq!(
        message.values("Privacy"),
        Vec::from_iter((presentation == RESTRICTED).then_some(value))
    );
}

/// An additional number goes nowhere, because its caller does not support from-change (PICS 13/1).
/// Without one, both kinds of caller are run.
fn asserted_in_200(form: &Form, presentation: u8, with_additional: bool) {
    let callers = [None, (!with_additional).then_some(FROM_CHANGE)];
    let rows = callers.map(|caller| [(caller, VERIFIED_AND_PASSED), (caller, NETWORK_PROVIDED)]);
    for (supported, screening) in rows.concat() {
        let mut t = Ladder::new("options.tel_uris = true");
        t.dial_from_sip(invite().with(supported));
        t.ring_from_isup();
        let additional = with_additional.then(|| form.additional(presentation));
        t.send(ANM.with(form.connected(presentation).screening(screening)).with(additional));
        let answer = t.expect_answer();
        answer
            .has(("P-Asserted-Identity", format!("<tel:{}>", form.global)))
            .never_mentions(form.additional);
        has_privacy(&answer, presentation, "id");
        t.hang_up();
    }
}

fn additional_in_update(form: &Form, presentation: u8) {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(FROM_CHANGE)).has(ofci::CONNECTED_LINE_REQUESTED);
    t.ring_from_isup();
    t.send(ANM.with([form.connected(presentation), form.additional(presentation)]));
    let answer = t.expect_answer();
    answer.has(FROM_CHANGE).has_user("P-Asserted-Identity", form.global);
    has_privacy(&answer, presentation, "id");
    has_privacy(t.expect(UPDATE).has_user("From", form.additional_global), presentation, "header");
    t.send(ok(UPDATE));
    t.hang_up();
}

#[test]
fn tp506001_not_mapped() {
    let mut t = Ladder::new("options.connected_line = false");
    t.dial_from_sip(invite().with(FROM_CHANGE)).lacks(OPTIONAL_FORWARD_CALL_INDICATORS);
    t.ring_from_isup();
    t.send(ANM.with(AT_HOME.connected(ALLOWED)));
    t.expect_answer().never_mentions(AT_HOME.digits);
    t.hang_up();
}

#[test]
fn tp506002_national_number() {
    asserted_in_200(&AT_HOME, ALLOWED, false);
}

#[test]
fn tp506003_international_number() {
    asserted_in_200(&ABROAD, ALLOWED, false);
}

#[test]
fn tp506005_additional_number_not_mapped() {
    asserted_in_200(&ABROAD, ALLOWED, true);
}

#[test]
fn tp506006_restricted_national_number() {
    asserted_in_200(&AT_HOME, RESTRICTED, false);
}

#[test]
fn tp506007_restricted_international_number() {
    asserted_in_200(&ABROAD, RESTRICTED, false);
}

#[test]
fn tp506008_restricted_national_additional_number_not_mapped() {
    asserted_in_200(&AT_HOME, RESTRICTED, true);
}

#[test]
fn tp506009_restricted_international_additional_number_not_mapped() {
    asserted_in_200(&ABROAD, RESTRICTED, true);
}

#[test]
fn tp506010_from_change_requests_the_identity() {
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(FROM_CHANGE)).has(ofci::CONNECTED_LINE_REQUESTED);
    t.ring_from_isup();
    t.answer_from_isup();
    t.hang_up();
}

#[test]
fn tp506011_national_additional_number() {
    additional_in_update(&AT_HOME, ALLOWED);
}

#[test]
fn tp506012_international_additional_number() {
    additional_in_update(&ABROAD, ALLOWED);
}

#[test]
fn tp506013_restricted_national_additional_number() {
    additional_in_update(&AT_HOME, RESTRICTED);
}

#[test]
fn tp506014_restricted_international_additional_number() {
    additional_in_update(&ABROAD, RESTRICTED);
}
