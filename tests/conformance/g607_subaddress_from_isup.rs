//! Clause 6.3.2.7: subaddresses in a call from ISUP.

use crate::harness::*;

/// Runs the whole call, and returns its INVITE.
fn invite_for(configuration: &str, transported: Element) -> Sip {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam().with(transported));
    t.send(100);
    t.ring_and_talk();
    invite
}

/// Neither with the service off, nor for a subaddress that is user specified or absent.
fn is_not_mapped(id: u8) {
    invite_for("options.subaddress = false", subaddress(id, "1234")).never_mentions("isub");
    invite_for("", element(id, &[0xa0, 0x50, 0x31, 0x32])).never_mentions("isub");
    invite_for("", hlc(teleservice::TELEPHONY)).never_mentions("isub");
}

#[test]
fn tp607001_calling_subaddress() {
    let invite = invite_for("", subaddress(element::CALLING_SUBADDRESS, "1234"));
    let (user, _) = invite.uri_of("P-Asserted-Identity").split_once('@').expect("a SIP URI");
    assert_eq!(parameter(user, "isub"), Some("1234"));
    invite
        .has_user("P-Asserted-Identity", CALLING_E164)
        .calls(CALLED_E164)
        .has_uri("sip:+4930123456@*");
}

#[test]
fn tp607002_called_subaddress() {
    invite_for("", subaddress(element::CALLED_SUBADDRESS, "5678"))
        .has_uri("sip:+4930123456;isub=5678@*");
}

#[test]
fn tp607003_connected_subaddress() {
    let from_change = ("Supported", "from-change");
    let mut t = Ladder::new("");
    t.dial_from_isup(iam().with(ofci::CONNECTED_LINE_REQUESTED)).has(from_change);
    t.send(100);
    t.ring_from_sip();
    let asserted = format!("<{}>", phone("+4930123456;isub=90"));
    t.send(response(200).with(from_change).with(("P-Asserted-Identity", asserted)));
    t.expect(ACK);
    t.send(UPDATE);
    t.expect(ok(UPDATE));
    t.expect(ANM).has(subaddress(element::CONNECTED_SUBADDRESS, "90"));
    t.talk_and_clear();
}

#[test]
fn tp607004_calling_subaddress_not_mapped() {
    // Reading: the values show `isub`, but the title and the text say that there is none.
    is_not_mapped(element::CALLING_SUBADDRESS);
}

#[test]
fn tp607005_called_subaddress_not_mapped() {
    // Reading: as in TP607004.
    is_not_mapped(element::CALLED_SUBADDRESS);
}
