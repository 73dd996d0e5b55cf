//! Clause 6.3.2.6: the connected line identity of a call from ISUP.

use crate::harness::*;

/// PICS 1/5.
const INTERNATIONAL_EXCHANGE: &str = "options.international = true";
const FROM_CHANGE: (&str, &str) = ("Supported", "from-change");
const AT_HOME: (&str, &str) = ("P-Asserted-Identity", "<tel:+4930222333>");
const ABROAD: (&str, &str) = ("P-Asserted-Identity", "<tel:+33130222333>");
const NEW_FROM: (&str, &str) = ("From", "<tel:+4989555777>");
const OPEN: [Option<&str>; 2] = [None, Some("none")];
const PRIVATE: [Option<&str>; 3] = [Some("id"), Some("user"), Some("header")];

/// The response that names the callee, and the answer: ANM in case A, CON in case B.
/// A 180 gives an ACM, so it has no case B.
const CASES: [(u16, MessageType); 5] = [(180, ANM), (183, ANM), (183, CON), (200, ANM), (200, CON)];

fn requesting_iam() -> Isup {
    iam().with(ofci::CONNECTED_LINE_REQUESTED)
}

/// Plays a case up to the ACK. Only the response of this `status` has the `headers`.
fn answered(
    configuration: &str,
    status: u16,
    answer: MessageType,
    headers: &[(&str, &str)],
) -> Ladder {
    let reply = |code| {
        let headers = headers.iter().filter(|_| code == status);
        headers.fold(response(code), |draft, header| draft.with(*header))
    };
    let mut t = Ladder::new(configuration);
    t.dial_from_isup(requesting_iam()).has(FROM_CHANGE);
    if status == 183 {
        t.send(reply(183));
    }
    if answer == ANM {
        t.send(reply(180));
        t.expect(ACM);
    }
    t.send(reply(200));
    t.expect(ACK);
    t
}

fn end(mut t: Ladder) {
    t.media().is_through();
    t.clear_from_isup();
    t.finish();
}

fn vouched(nature: u8, digits: &str) -> Number {
    connected(nature, digits).plan(E164).screening(NETWORK_PROVIDED)
}

fn claimed() -> Number {
    additional_connected(NATIONAL, "89555777").plan(E164).screening(NOT_VERIFIED).allowed()
}

fn maps(configuration: &str, asserted: (&str, &str), privacies: &[Option<&str>], expected: Number) {
    for (status, answer) in CASES {
        for privacy in privacies {
            let headers = Vec::from_iter(
                [asserted].into_iter().chain(privacy.map(|value| ("Privacy", value))),
            );
            let mut t = answered(configuration, status, answer, &headers);
            t.expect(answer).has(expected.clone()).lacks(GENERIC_NUMBER);
            end(t);
        }
    }
}

#[test]
fn tp606001_request_not_mapped() {
    let mut t = Ladder::new("options.connected_line = false");
    t.dial_from_isup(requesting_iam()).never_mentions("from-change");
    t.ring_from_sip();
    t.send(response(200).with([AT_HOME, FROM_CHANGE]));
    t.expect(ACK);
    t.expect(ANM).lacks(CONNECTED_NUMBER);
    end(t);
}

#[test]
fn tp606002_request_gives_from_change() {
    let mut t = Ladder::new("");
    t.dial_from_isup(requesting_iam()).has(FROM_CHANGE);
    t.ring_from_sip();
    t.answer_from_sip();
    end(t);
}

#[test]
fn tp606003_national_number() {
    maps("", AT_HOME, &OPEN, vouched(NATIONAL, "30222333").allowed());
}

#[test]
fn tp606004_international_number() {
    // Reading: the values say "national", but the title and the text say "international".
    maps("", ABROAD, &OPEN, vouched(INTERNATIONAL, "33130222333").allowed());
    maps(INTERNATIONAL_EXCHANGE, AT_HOME, &OPEN, vouched(INTERNATIONAL, "4930222333").allowed());
}

#[test]
fn tp606005_address_not_available() {
    for (status, answer) in CASES {
        let mut t = answered(INTERNATIONAL_EXCHANGE, status, answer, &[]);
        let absent =
            connected(0, "").plan(0).presentation(NOT_AVAILABLE).screening(NETWORK_PROVIDED);
        t.expect(answer).has(absent).lacks(GENERIC_NUMBER);
        end(t);
    }
}

#[test]
fn tp606006_restricted_national_number() {
    maps("", AT_HOME, &PRIVATE, vouched(NATIONAL, "30222333").restricted());
}

#[test]
fn tp606007_restricted_international_number() {
    // Reading: the values say "national", but the title and the text say "international".
    maps("", ABROAD, &PRIVATE, vouched(INTERNATIONAL, "33130222333").restricted());
    maps(
        INTERNATIONAL_EXCHANGE,
        AT_HOME,
        &PRIVATE,
        vouched(INTERNATIONAL, "4930222333").restricted(),
    );
}

#[test]
fn tp606008_from_in_update_gives_additional_number() {
    // Reading: the values say "network provided", but From is the user's own, as the text says.
    for (status, answer) in CASES {
        for privacy in PRIVATE.into_iter().flatten() {
            let mut t = answered("", status, answer, &[AT_HOME, FROM_CHANGE, ("Privacy", privacy)]);
            t.send(UPDATE.with(NEW_FROM));
            t.expect(ok(UPDATE));
            t.expect(answer).has([vouched(NATIONAL, "30222333").restricted(), claimed()]);
            end(t);
        }
    }
}

#[test]
fn tp606009_both_numbers_allowed() {
    // Reading: the screening of the generic number is as in TP606008.
    for (status, answer) in CASES {
        let mut t = answered("", status, answer, &[AT_HOME, FROM_CHANGE]);
        t.send(UPDATE.with([NEW_FROM, ABROAD]));
        t.expect(ok(UPDATE));
        t.expect(answer).has([vouched(NATIONAL, "30222333").allowed(), claimed()]);
        end(t);
    }
}

#[test]
fn tp606010_no_update_within_t_tir1() {
    for (status, answer) in CASES {
        let mut t = answered("", status, answer, &[AT_HOME, FROM_CHANGE]);
        t.expire(timer::TIR1);
        t.expect(answer).has(vouched(NATIONAL, "30222333").allowed()).lacks(GENERIC_NUMBER);
        end(t);
    }
}

#[test]
fn a_number_once_withheld_stays_so_when_a_later_response_asserts_it_openly() {
    let mut t = Ladder::new("");
    t.dial_from_isup(requesting_iam());
    t.send(response(180).with([AT_HOME, ("Privacy", "id")]));
    t.expect(ACM);
    t.send(response(200).with(AT_HOME));
    t.expect(ACK);
    t.expect(ANM).has(vouched(NATIONAL, "30222333").restricted());
    end(t);
}
