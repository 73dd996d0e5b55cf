//! Clause 6.3.1.8: subaddresses in a call from SIP.

use crate::harness::*;

/// Checks that the INVITE gives this element, and gives none with the service off.
fn gives(invite: Draft, expected: Element) {
    for is_on in [true, false] {
        let mut t = Ladder::new(&format!("options.subaddress = {is_on}"));
        let elements = t.dial_from_sip(invite.clone()).elements();
        assert_eq!(elements.contains(&expected), is_on, "{elements:02x?}");
        t.expect(100);
        t.ring_answer_and_hang_up();
    }
}

#[test]
fn tp508001_calling_subaddress() {
    let asserted = format!("<{}>", phone("+4940987654;isub=1234"));
    gives(
        invite().with(("P-Asserted-Identity", asserted)),
        subaddress(element::CALLING_SUBADDRESS, "1234"),
    );
}

#[test]
fn tp508002_called_subaddress() {
    gives(
        invite().dialling("+4930123456;isub=5678"),
        subaddress(element::CALLED_SUBADDRESS, "5678"),
    );
}

#[test]
fn tp508003_connected_subaddress() {
    // Reading: the text has the direction of TP607003; the title and the flow map the ANM to the 200.
    let mut t = Ladder::new("");
    t.dial_from_sip(invite().with(("Supported", "from-change")))
        .has(ofci::CONNECTED_LINE_REQUESTED);
    t.expect(100);
    t.ring_from_isup();
    t.send(
        ANM.with(connected(NATIONAL, CALLED)).with(subaddress(element::CONNECTED_SUBADDRESS, "90")),
    );
    t.expect_answer().has(("P-Asserted-Identity", "<sip:+4930123456;isub=90@*>"));
    t.hang_up();
}
