//! ANSI's own IAM parameters against the INVITE.

use super::*;

const PAI: &str = "P-Asserted-Identity";
/// 312 555 0100, the calling party's national number.
const CHARGED: [u8; 7] = [0x03, 0x10, 0x13, 0x52, 0x55, 0x10, 0x00];

/// The first octet of a calling name, by its presentation.
const SHOWN: u8 = 0x20;
const HIDDEN: u8 = 0x21;
const TOGGLED: u8 = 0x22;
const UNSTATED: u8 = 0x23;

fn name(first: u8, text: &str) -> (Parameter, Vec<u8>) {
    (GENERIC_NAME, [&[first], text.as_bytes()].concat())
}

fn full_iam() -> Isup {
    ansi_iam()
        .with((CHARGE_NUMBER, CHARGED))
        .with((ORIGINATING_LINE_INFORMATION, [7]))
        .with((JURISDICTION, [0x37, 0x53, 0x55]))
        .with((CARRIER_IDENTIFICATION, [0x22, 0x20, 0x88]))
        .with(name(SHOWN, "ADA LOVELACE   "))
}

fn full_invite() -> Draft {
    ansi_invite()
        .uri("tel:+12125550123;cic=+1-0288")
        .with((PAI, "\"Ada Lovelace\" <tel:+13125550199;oli=29;rn=+1-773-555-0000>"))
        .with(("P-Charge-Info", "<sip:+13125550100@ims.example>"))
}

fn withheld(iam: Isup) -> Isup {
    iam.with(calling(NATIONAL, "3125550199").restricted())
}

#[test]
fn a_trusted_peer_gets_everything() {
    invite_for("", full_iam())
        .has_uri("sip:+12125550123;cic=+10288@*")
        .has((PAI, "\"ADA LOVELACE\" <sip:+13125550199;cpc=ordinary;oli=07;rn=+1733555@*"))
        .has(("From", "\"ADA LOVELACE\" <sip:+13125550199@*"))
        .has(("P-Charge-Info", "<sip:+13125550100@*"));
}

#[test]
fn an_untrusted_peer_gets_only_what_may_be_shown() {
    invite_for(UNTRUSTED, full_iam())
        .has_uri("sip:+12125550123@*")
        .has((PAI, "\"ADA LOVELACE\" <sip:+13125550199@*"))
        .never_mentions("3125550100");
    invite_for(UNTRUSTED, withheld(full_iam()).with(name(HIDDEN, "ADA")))
        .never_mentions("312555")
        .never_mentions("733555")
        .never_mentions("ADA");
}

#[test]
fn a_name_has_its_own_presentation() {
    // The name's first octet, whether the number is withheld, and whether From shows the name.
    for (first, hides_number, is_shown) in [
        (SHOWN, false, true),
        (SHOWN, true, true),
        (UNSTATED, false, true),
        (UNSTATED, true, false),
        (HIDDEN, false, false),
        (HIDDEN, true, false),
        (TOGGLED, false, false),
    ] {
        let iam = if hides_number { withheld(ansi_iam()) } else { ansi_iam() };
        let iam = iam.with(name(first, "LOVELACE"));
        let (trusted, untrusted) = (invite_for("", iam.clone()), invite_for(UNTRUSTED, iam));
        if is_shown {
            trusted.has(("From", "\"LOVELACE\" <*"));
            untrusted.has(("From", "\"LOVELACE\" <*"));
            continue;
        }
        untrusted.never_mentions("LOVELACE");
        trusted.lacks_value("From", "*LOVELACE*");
        if hides_number {
            trusted.has([(PAI, "\"LOVELACE\" <*"), ("Privacy", "id")]);
        } else {
            trusted.never_mentions("LOVELACE");
        }
    }
}

#[test]
fn a_name_cannot_give_a_withheld_number_away() {
    let iam = withheld(ansi_iam()).with(name(SHOWN, "312-555-0199"));
    invite_for(UNTRUSTED, iam).never_mentions("555-0199");
}

#[test]
fn only_an_available_calling_name_counts() {
    let (not_available, redirecting) = (0x30, 0x60);
    for first in [not_available, redirecting] {
        invite_for("", ansi_iam().with(name(first, "LOVELACE"))).never_mentions("LOVELACE");
    }
}

#[test]
fn a_name_stays_text() {
    let iam = ansi_iam().with(name(SHOWN, "A\"<\r\nX: y"));
    invite_for("", iam).has(("From", "\"A\\\"<??X: y\" <sip:*")).lacks("X");
    let invite = ansi_invite().with((PAI, "\"Zoë of the long surname\" <tel:+13125550199>"));
    iam_for("", invite).has(name(SHOWN, "Zo? of the long"));
}

#[test]
fn a_trusted_peer_is_believed() {
    iam_for("", full_invite())
        .has((CHARGE_NUMBER, CHARGED))
        .has((ORIGINATING_LINE_INFORMATION, [29]))
        .has((JURISDICTION, [0x77, 0x53, 0x55]))
        .has((CARRIER_IDENTIFICATION, [0x22, 0x20, 0x88]))
        .has(name(SHOWN, "Ada Lovelace"))
        .lacks(TRANSIT_NETWORK_SELECTION);
    let other_spelling = ("From", "Ada <sip:+13125550199@ims.example;isup-oli=62;jip=773555>");
    iam_for("", ansi_invite().with(other_spelling))
        .has((ORIGINATING_LINE_INFORMATION, [62]))
        .has((JURISDICTION, [0x77, 0x53, 0x55]))
        .has(name(SHOWN, "Ada"));
}

#[test]
fn an_untrusted_peer_is_not_believed() {
    let from = ("From", "Ada <tel:+13125550199;oli=29;jip=773555>");
    iam_for(UNTRUSTED, full_invite().with(from))
        .lacks(CALLING_PARTY_NUMBER)
        .lacks(CHARGE_NUMBER)
        .lacks(ORIGINATING_LINE_INFORMATION)
        .lacks(JURISDICTION)
        .lacks(CARRIER_IDENTIFICATION)
        .lacks(GENERIC_NAME)
        // A generic address: supplemental calling number, not screened.
        .has((GENERIC_NUMBER, [0x03, 0x03, 0x10, 0x13, 0x52, 0x55, 0x10, 0x99]));
}

#[test]
fn values_that_do_not_fit_are_left_out() {
    let invite = ansi_invite()
        .uri("tel:+12125550123;cic=+1-02888")
        .with((PAI, "<tel:+13125550199;oli=100;rn=+1-77355>"))
        .with(("P-Charge-Info", "<tel:+4930123456>"));
    iam_for("", invite)
        .lacks(CHARGE_NUMBER)
        .lacks(ORIGINATING_LINE_INFORMATION)
        .lacks(JURISDICTION)
        .lacks(CARRIER_IDENTIFICATION);
}

#[test]
fn privacy_restricts_the_name_with_the_number() {
    let private = [("Privacy", "id"), ("From", "Anonymous <sip:anonymous@anonymous.invalid>")];
    iam_for("", full_invite().with(private))
        .has(calling(NATIONAL, "3125550199").restricted())
        .has(name(HIDDEN, "Ada Lovelace"));
    iam_for("", ansi_invite().with(private)).lacks(GENERIC_NAME);
}

#[test]
fn a_generic_address_is_no_generic_number() {
    let address = |kind| (GENERIC_NUMBER, [kind, 0x03, 0x10, 0x77, 0x53, 0x55, 0x10, 0x11]);
    invite_for("", ansi_iam().with(address(3))).has_user("From", "+17735550111");
    invite_for("", ansi_iam().with(address(6))).never_mentions("7735550111");
}

/// A generic address of the type "ported number": 212 555 0123.
const PORTED: (Parameter, [u8; 8]) =
    (GENERIC_NUMBER, [0xc0, 0x03, 0x10, 0x12, 0x52, 0x55, 0x10, 0x32]);

#[test]
fn a_ported_number_from_isup() {
    let queried = ansi_iam().with((FORWARD_CALL_INDICATORS, [0x20, 0x11]));
    invite_for("", queried.clone()).has_uri("sip:+12125550123;npdi@*");
    let ported = queried.with(called(NATIONAL, "6465550000")).with(PORTED);
    invite_for("", ported.clone())
        .has_uri("sip:+12125550123;npdi;rn=+16465550000@*")
        .has_user("To", "+12125550123");
    invite_for(UNTRUSTED, ported).has_uri("sip:+12125550123@*");
}

#[test]
fn a_ported_number_from_sip() {
    let [unqueried, queried] = [0x00, 0x10].map(|m| (FORWARD_CALL_INDICATORS, [0x48, m]));
    let to = |uri| ansi_invite().uri(uri).with(("From", "<tel:+13125550199>"));
    let dialled = || called(NATIONAL, "2125550123");
    iam_for("", to("tel:+12125550123;npdi")).has(queried).has(dialled()).lacks(GENERIC_NUMBER);
    let ported = "tel:+12125550123;npdi;rn=+1-646-555-0000";
    iam_for("", to(ported))
        .has(queried)
        .has(called(NATIONAL, "6465550000"))
        .has(PORTED)
        .lacks(NETWORK_ROUTING_NUMBER)
        .lacks(NUMBER_PORTABILITY_FORWARD_INFORMATION);
    iam_for(UNTRUSTED, to(ported)).has(unqueried).has(dialled());
}
