//! The information elements of Q.931.

use super::*;

#[test]
fn layer_1_is_found_past_extensions_and_the_multiplier() {
    let bearer = |octets| BearerCapability::from_octets(&hex(octets)).unwrap();
    assert_eq!(bearer("88 90 c2").layer1(), None);
    assert_eq!(bearer("88 98 a2").layer1(), None);
    assert_eq!(bearer("88 98 86 a5").rate_multiplier(), Some(6));
    assert_eq!(bearer("88 98 86 a5").layer1(), Some(Layer1Protocol::H221));
    let replaced = bearer("88 90 218f c2").with_layer1(Layer1Protocol::G711_MU_LAW);
    assert_eq!(replaced.octets(), hex("88 90 a2 c2"));
    let low = LowLayerCompatibility::from_octets(&hex("0880 90 a6")).unwrap();
    assert_eq!(low.transfer_capability(), TransferCapability::UNRESTRICTED_DIGITAL);
    assert_eq!(
        (low.transfer_rate(), low.layer1()),
        (TransferRate::KBIT_64, Some(Layer1Protocol::H223))
    );
    assert!(matches!(
        BearerCapability::from_octets(&[0x80]),
        Err(Error::Truncated { offset: 1, .. })
    ));
}

#[test]
fn subaddresses_follow_rfc_4715() {
    let ia5 = Subaddress::nsap_ia5("12a").unwrap();
    assert_eq!((ia5.octets(), ia5.ia5(), ia5.bcd()), (&*hex("80 50 313261"), Some("12a"), None));
    let bcd = Subaddress::nsap_bcd("123").unwrap();
    assert_eq!((bcd.octets(), bcd.bcd().as_deref()), (&*hex("80 48 123f"), Some("123")));
    let own = Subaddress::user_specified(&[0x50, 0x31], true).unwrap();
    assert_eq!((own.octets(), own.ia5(), own.is_odd()), (&*hex("a8 5031"), None, true));
    assert!(Subaddress::nsap_ia5(&"1".repeat(19)).is_ok());
    assert!(Subaddress::nsap_ia5(&"1".repeat(20)).is_err());
}

#[test]
fn control_characters_are_not_text() {
    assert!(matches!(q931::Display::new("a\r\n"), Err(Error::Character { offset: 1, .. })));
    assert_eq!(q931::Display::from_octets(b"a\r\n").unwrap().text(), None);
    assert_eq!(Subaddress::from_octets(b"\x80\x50a\n").unwrap().ia5(), None);
}

#[test]
fn a_list_keeps_unknown_elements_and_other_codesets() {
    // Sending complete, an unknown element, a display for codeset 5 alone, one for
    // codeset 0, and one after a locking shift to codeset 6.
    let mut list = Elements::from_octets(&hex("a1 5501ff 9d280141 280142 96280143")).unwrap();
    assert!(list.all::<q931::Display>().eq(q931::Display::new("B")));
    list.push(&CalledSubaddress(Subaddress::nsap_ia5("1").unwrap()));
    list.remove(ElementId::DISPLAY);
    assert_eq!(list.octets(), hex("a1 5501ff 9d280141 7103805031 96280143"));
    assert!(matches!(
        Elements::from_octets(&hex("a1 7d0291")),
        Err(Error::Truncated { offset: 1, .. })
    ));
}
