//! Octets to typed values and back.

use bytes::Bytes;
use mgcf::isup::Variant::{Ansi, Itu};
use mgcf::isup::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[rustfmt::skip]
const IAM: &[u8] = &[
    0x39, 0x30, 0x01,                                       // CIC 12345, IAM
    0x00, 0x60, 0x11, 0x0a,                                 // indicators with bit M, category
    0x03, 0x06, 0x0d,                                       // three pointers
    0x03, 0x80, 0x90, 0xa2,                                 // speech, µ-law
    0x07, 0x03, 0x10, 0x12, 0x52, 0x55, 0x00, 0x00,         // 212 555 0000
    0xeb, 0x07, 0x03, 0x10, 0x13, 0x52, 0x55, 0x10, 0x00,   // charge number 312 555 0100
    0xea, 0x01, 0x1b,                                       // line information 27
    0xc4, 0x03, 0x13, 0x52, 0x55,                           // jurisdiction 312 555
    0xc5, 0x03, 0x22, 0x20, 0x88,                           // carrier 0288
    0xc0, 0x08, 0xc0, 0x03, 0x10, 0x12, 0x52, 0x55, 0x10, 0x32, // ported number 212 555 0123
    0xc7, 0x04, 0x21, b'A', b'D', b'A',                     // calling name, restricted
    0x00,
];

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn decode(octets: &[u8], variant: Variant) -> Message {
    Message::decode(Bytes::copy_from_slice(octets), variant).unwrap()
}

#[test]
fn an_iam_is_built_and_read() {
    let national = NatureOfAddress::NATIONAL;
    let forward = ForwardCallIndicators::from_bits(0x0160).with_number_translated(true);
    let charge = ChargeNumber::new(ChargeNumberNature::CALLING_NATIONAL, digits("3125550100"));
    let jurisdiction = Jurisdiction::of(&digits("3125550199")).unwrap();
    let carrier = CarrierIdentification::new(digits("0288")).unwrap();
    let ported = GenericAddress::new(AddressType::PORTED, national, digits("2125550123"));
    let name = GenericName::new(NameType::CALLING, NamePresentation::RESTRICTED, "ADA");
    let built = Message::new(MessageType::IAM)
        .with_cic(Cic::new(12345))
        .with(NatureOfConnectionIndicators::new())
        .with(forward)
        .with(CallingPartyCategory::ORDINARY)
        .with(UserServiceInformation::decode(&super::SPEECH).unwrap())
        .with(CalledPartyNumber::new(national, digits("2125550000")))
        .with(charge)
        .with(OriginatingLineInformation::PAYPHONE)
        .with(jurisdiction)
        .with(carrier)
        .with(ported)
        .with(name.clone());
    assert_eq!(*built.encode(Ansi).unwrap(), *IAM);

    let read = decode(IAM, Ansi);
    assert_eq!(read, built);
    assert_eq!((read.find(), read.find()), (Some(charge), Some(jurisdiction)));
    assert_eq!((read.find(), read.find()), (Some(carrier), Some(ported)));
    assert_eq!(read.find(), Some(name));
}

#[test]
fn a_cic_has_fourteen_bits() {
    let reset = |cic| Message::new(MessageType::RSC).with_cic(Cic::new(cic));
    assert_eq!(*reset(16383).encode(Ansi).unwrap(), [0xff, 0x3f, 0x12]);
    assert!(reset(16384).encode(Ansi).is_err());
    assert!(reset(4096).encode(Itu).is_err());
    assert_eq!(decode(&[0xff, 0xff, 0x12], Ansi).cic().value(), 16383);
}

#[test]
fn an_rlc_has_no_optional_part() {
    let rlc = Message::new(MessageType::RLC);
    assert_eq!(*rlc.encode(Ansi).unwrap(), [0, 0, 0x10]);
    assert_eq!(decode(&[0, 0, 0x10], Ansi), rlc);
    assert_eq!(decode(&[0, 0, 0x10, 0], Ansi), rlc);
}

#[test]
fn a_group_reset_is_read_with_or_without_an_optional_part() {
    let grs = Message::new(MessageType::GRS).with_cic(Cic::new(100)).with(RangeAndStatus::new(23));
    let from_libss7 = [0x64, 0x00, 0x17, 0x02, 0x00, 0x01, 0x17];
    assert_eq!(*grs.encode(Ansi).unwrap(), from_libss7);
    assert_eq!(decode(&from_libss7, Ansi), grs);
    assert_eq!(decode(&[0x64, 0x00, 0x17, 0x01, 0x01, 0x17], Ansi), grs);
}

#[test]
fn a_carrier_code_of_three_digits_has_a_filler() {
    let carrier = CarrierIdentification::new(digits("288")).unwrap();
    assert_eq!(CarrierIdentification::decode(&[0x21, 0x82, 0x08]), Ok(carrier));
    assert_eq!(encoded(&carrier), [0x21, 0x82, 0x08]);
    assert_eq!(CarrierIdentification::new(digits("28")), None);
}

#[test]
fn each_variant_knows_only_its_own() {
    use MessageType as M;
    for own in [M::CRM, M::CRA, M::CVT, M::CVR, M::EXM] {
        assert!(Ansi.knows(own) && !Itu.knows(own), "{own}");
    }
    for other in [M::CON, M::SAM] {
        assert!(Itu.knows(other) && !Ansi.knows(other), "{other}");
    }
    assert!(Ansi.knows_parameter(ParameterCode::CHARGE_NUMBER));
    assert!(!Itu.knows_parameter(ParameterCode::CHARGE_NUMBER));
    assert!(!Ansi.knows_parameter(ParameterCode::PARAMETER_COMPATIBILITY_INFORMATION));
}

#[test]
fn a_log_names_parameters_by_variant_and_masks_them() {
    let iam = decode(IAM, Ansi);
    let line = iam.to_string();
    let expected = " CHARGE_NUMBER=<10 digits>,CALLING_NATIONAL ORIGINATING_LINE_INFORMATION=27 \
        JURISDICTION=<6 digits> CARRIER_IDENTIFICATION=<3 octets> \
        GENERIC_ADDRESS=<10 digits>,PORTED,ALLOWED GENERIC_NAME=<3 characters>,CALLING,RESTRICTED";
    assert!(line.ends_with(expected), "{line}");
    let name = format!("{:?}", iam.find::<GenericName>().unwrap());
    assert!(!name.contains("ADA") && !name.contains("65"), "{name}");

    let line = iam.with_variant(Itu).to_string();
    assert!(line.contains(" GENERIC_NUMBER=") && !line.contains("CHARGE_NUMBER"), "{line}");
}

fn encoded(parameter: &impl Parameter) -> Vec<u8> {
    let mut out = Vec::new();
    parameter.encode(&mut out);
    out
}

fn survives<P: Parameter + PartialEq>(octets: &[u8]) -> bool {
    P::decode(octets).map_or(true, |value| P::decode(&encoded(&value)) == Ok(value))
}

/// The IAM above, with some octets changed and its end cut off.
pub fn damaged_iam() -> impl Strategy<Value = Vec<u8>> {
    let changes = prop::collection::vec((3..IAM.len(), any::<u8>()), 0..4);
    (changes, prop_oneof![Just(IAM.len()), 3..IAM.len()]).prop_map(|(changes, length)| {
        let mut octets = IAM.to_vec();
        changes.into_iter().for_each(|(at, octet)| octets[at] = octet);
        octets.truncate(length);
        octets
    })
}

pub fn any_message() -> impl Strategy<Value = Vec<u8>> {
    let kind = prop_oneof![0..0x34u8, 0xe9..=0xedu8];
    let body = prop::collection::vec(prop_oneof![0..6u8, any::<u8>()], 0..24);
    let short = (kind, body).prop_map(|(kind, body)| [&[0x39, 0x30, kind], &body[..]].concat());
    prop_oneof![short, damaged_iam()]
}

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(113), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(Config { cases: 2000, ..seeded() })]

    #[test]
    fn any_octets_are_refused_or_kept(octets in any_message()) {
        if let Ok(message) = Message::decode(octets.clone().into(), Ansi) {
            prop_assert!(!message.to_string().contains('\n'));
            prop_assert_eq!(&message.encode(Ansi).unwrap()[..], &octets[..]);
            let mut rebuilt = message.clone();
            rebuilt.retain(|_| true);
            if message.opaque_body().is_none() {
                prop_assert_eq!(decode(&rebuilt.encode(Ansi).unwrap(), Ansi), message);
            }
        }
    }

    #[test]
    fn typed_values_survive(octets in prop::collection::vec(any::<u8>(), 0..24)) {
        prop_assert!(survives::<ChargeNumber>(&octets));
        prop_assert!(survives::<OriginatingLineInformation>(&octets));
        prop_assert!(survives::<Jurisdiction>(&octets));
        prop_assert!(survives::<CarrierIdentification>(&octets));
        prop_assert!(survives::<GenericAddress>(&octets));
        prop_assert!(survives::<GenericName>(&octets));
    }
}

#[test]
fn the_code_of_q763s_charge_information_is_an_unknown_message_like_any_other() {
    let octets = [0x01, 0x00, 0x31, 0x01, 0xea, 0x01, 0x00, 0x00].to_vec();
    let message = Message::decode(octets.into(), Ansi).unwrap();
    assert_eq!((message.opaque_body(), message.parameters().count()), (None, 1));
}
