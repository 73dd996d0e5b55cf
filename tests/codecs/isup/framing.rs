//! Pointers, lengths and the list of parameters.

use std::fmt::Debug;

use super::*;

/// An IAM on CIC 0x123 with its spare bits set, a national parameter and a calling number.
const IAM: &str = "23a1 01 00 2001 0a 03 02 07 05 8310 2143 05 f402 abcd 0a04 0317 8967 00";

#[test]
fn a_built_message_takes_its_layout_whatever_the_order_of_building() {
    let national = NatureOfAddress::NATIONAL;
    let message = Message::new(MessageType::IAM)
        .with_cic(Cic::new(0xfff))
        .with(HopCounter::new(9))
        .with(CalledPartyNumber::new(national, digits("12345")))
        .with(TransmissionMediumRequirement::AUDIO_3_1_KHZ)
        .with(CallingPartyCategory::ORDINARY)
        .with(ForwardCallIndicators::new().with_isup_all_the_way(true))
        .with(NatureOfConnectionIndicators::new());
    let expected = "ff0f 01 00 2000 0a 03 02 07 05 8310 2143 05 3d0109 00";
    assert_eq!(message.encode(ITU).unwrap(), hex(expected));
    assert_eq!(decode(expected).unwrap(), message);
    assert_ne!(decode(expected).unwrap(), message.with(HopCounter::new(9)));
}

#[test]
fn types_that_the_corpus_lacks_have_their_layouts() {
    let new = Message::new;
    for (message, expected) in [
        (new(MessageType::SAM).with(SubsequentNumber::new(digits("7F"))), "02 0200 02 00f7"),
        (new(MessageType::COT).with(ContinuityIndicators::new(true)), "05 01"),
        (new(MessageType::USR).with(UserToUserInformation::new(&[4, 65])), "2d 0200 02 0441"),
        (new(MessageType::APM), "41 00"),
        (new(MessageType::PRI), "42 00"),
    ] {
        assert_eq!(message.encode_without_cic(ITU).unwrap(), hex(expected));
        assert_eq!(Message::decode_without_cic(hex(expected).into(), ITU).unwrap(), message);
    }
}

#[test]
fn every_named_type_has_a_layout() {
    for message_type in (0..=255).map(MessageType::from_bits) {
        assert_eq!(
            ITU.knows(message_type) || Variant::Ansi.knows(message_type),
            message_type.name().is_some(),
            "{message_type}"
        );
    }
}

#[test]
fn decoding_shares_the_input() {
    let input = Bytes::from(hex(IAM));
    let message = Message::decode(input.clone(), ITU).unwrap();
    assert!(message.parameters().all(|raw| input.as_ptr_range().contains(&raw.octets.as_ptr())));
}

#[test]
fn editing_keeps_spare_bits_unknown_parameters_and_order() {
    let mut message = decode(IAM).unwrap();
    assert_eq!(message.cic(), Cic::new(0x123));
    message.set_cic(Cic::new(1));
    message.set(CalledPartyNumber::new(NatureOfAddress::NATIONAL, digits("99")));
    message.push(HopCounter::new(1));
    message.push(HopCounter::new(2));
    message.push_raw(ParameterCode::from_bits(0xfe), &[]);
    message.set(HopCounter::new(3));
    assert!(message.remove(ParameterCode::CALLING_PARTY_NUMBER));
    assert!(!message.remove(ParameterCode::CALLING_PARTY_NUMBER));
    let expected = "01a0 01 00 2001 0a 03 02 05 03 031099 f402abcd 3d0103 fe00 00";
    assert_eq!(message.encode(ITU).unwrap(), hex(expected));
}

#[test]
fn unusual_framing_is_read_and_kept() {
    for (octets, parameters) in [
        ("0100 09 01 00", 0),                  // an empty optional part
        ("0100 09 01 290101", 1),              // no end octet
        ("0100 12 ffff", 0),                   // trailing octets
        ("0100 0c 06 01 270101 00 028090", 2), // the optional part comes first
    ] {
        let message = decode(octets).unwrap();
        assert_eq!(message.parameters().count(), parameters, "{octets}");
        assert_eq!(message.encode(ITU).unwrap(), hex(octets));
    }
}

#[test]
fn an_unknown_type_is_read_as_far_as_possible() {
    let message = decode("0100 e5 01 380182 00").unwrap();
    assert!(message.find::<MessageCompatibilityInformation>().unwrap().release_call());
    for octets in ["0100 e5", "0100 e5 7f01", "0100 e5 01 3809", "0100 28 0900", "0100 31 0102"] {
        let message = decode(octets).unwrap();
        assert_eq!(message.opaque_body(), Some(&hex(octets)[3..]));
        assert_eq!(message.encode(ITU).unwrap(), hex(octets));
    }
}

#[test]
fn a_framing_error_names_its_place() {
    use FormatFault::*;
    let cause = Some(ParameterCode::CAUSE_INDICATORS);
    for (octets, fault, parameter, offset) in [
        ("07", Truncated, None, 1),
        ("0700", Truncated, None, 2),
        ("0700 06 16", Truncated, Some(ParameterCode::BACKWARD_CALL_INDICATORS), 3),
        ("0700 10", Truncated, None, 3),
        ("0700 0c 00 00 028090", Pointer, cause, 3),
        ("0700 0c 01 00 028090", Pointer, cause, 3),
        ("0700 0c 05 00 028090", Pointer, cause, 3),
        ("0700 0c 02 00 038090", Length, cause, 5),
        ("0700 0c 02 04 028090", Pointer, None, 4),
        ("0700 10 01 12", Length, cause, 5),
        ("0700 10 01 1204 8090 00", Length, cause, 5),
    ] {
        let (error, input) = (decode(octets).unwrap_err(), hex(octets));
        assert_eq!(
            (error.fault, error.parameter, error.offset),
            (fault, parameter, offset),
            "{octets}"
        );
        assert_eq!(error.cic, input.get(1).map(|_| Cic::new(7)));
        assert_eq!(error.message_type.map(MessageType::value), input.get(2).copied());
    }
}

#[test]
fn a_malformed_parameter_spoils_nothing_else() {
    let message = decode("0100 09 01 210103 2c01f9 2c00 2c01fa 00").unwrap();
    let error = message.get::<ConnectedNumber>().unwrap_err();
    assert_eq!(error.parameter, ParameterCode::CONNECTED_NUMBER);
    assert!(matches!(error.fault, ParameterFault::TooShort { length: 1, .. }));
    assert_eq!(message.find::<ConnectedNumber>(), None);
    assert_eq!(message.get::<HopCounter>(), Ok(None));
    let all = message.all().map(|own: GenericNotificationIndicator| own.notification());
    assert!(all.eq([Notification::REMOTE_HOLD, Notification::REMOTE_RETRIEVAL]));
}

#[test]
fn what_does_not_fit_is_refused() {
    let encode = |message_type, parameters: &[(ParameterCode, usize)]| {
        let mut message = Message::new(message_type);
        parameters.iter().for_each(|&(code, length)| message.push_raw(code, &vec![1; length]));
        message.encode(ITU).err()
    };
    let bad_length = |error| match error {
        Some(EncodeError::Length { parameter, length, .. }) => (parameter, length),
        other => panic!("{other:?}"),
    };
    let (cause, event) = (ParameterCode::CAUSE_INDICATORS, ParameterCode::EVENT_INFORMATION);
    let end = ParameterCode::END_OF_OPTIONAL_PARAMETERS;

    assert_eq!(encode(MessageType::REL, &[]), Some(EncodeError::Missing(cause)));
    assert_eq!(bad_length(encode(MessageType::CPG, &[(event, 2)])), (event, 2));
    assert_eq!(encode(MessageType::RLC, &[(cause, 255)]), None);
    assert_eq!(bad_length(encode(MessageType::RLC, &[(cause, 256)])), (cause, 256));
    assert_eq!(encode(MessageType::REL, &[(cause, 253), (event, 1)]), None);
    let too_far = encode(MessageType::REL, &[(cause, 254), (event, 1)]);
    assert_eq!(too_far, Some(EncodeError::Pointer(event)));
    assert_eq!(encode(MessageType::RSC, &[(cause, 2)]), Some(EncodeError::Unexpected(cause)));
    assert_eq!(encode(MessageType::RLC, &[(end, 0)]), Some(EncodeError::Unexpected(end)));
    let wide = Message::new(MessageType::RSC).with_cic(Cic::new(4096));
    assert_eq!(wide.encode(ITU), Err(EncodeError::Cic(Cic::new(4096))));
}

#[test]
fn logs_show_no_personal_data() {
    // 0x77 is the digits 77, the letter w and the number 119.
    fn debug<P: Parameter + Debug>(octets: &str) -> String {
        format!("{:?}", P::decode(&hex(octets)).unwrap())
    }
    let mut message = Message::new(MessageType::ANM);
    for code in 1..=255 {
        message.push_raw(ParameterCode::from_bits(code), &hex("03 13 13 77777777"));
    }
    for text in [
        format!("{message} {message:?} {:?}", message.parameters().collect::<Vec<_>>()),
        debug::<CallingPartyNumber>("0313 77777777"),
        debug::<GenericNumber>("060313 77777777"),
        debug::<CauseIndicators>("8096 77777777"),
        debug::<UserToUserInformation>("04 77777777"),
        debug::<AccessTransport>("2804 77777777"),
        format!("{:?} {:?}", q931::Display::new("wwww"), Subaddress::nsap_ia5("wwww")),
    ] {
        assert!(
            ["777", "77, ", "ww", "119, ", "\n"].iter().all(|leak| !text.contains(leak)),
            "{text}"
        );
    }
}

#[test]
fn serde_reads_names_and_numbers_and_keeps_a_message() {
    let cause = |json| serde_json::from_str::<Cause>(json).ok();
    for json in ["17", r#""17""#, r#""user_busy""#] {
        assert_eq!(cause(json), Some(Cause::USER_BUSY));
    }
    for json in ["128", "273", "-1", r#""busy""#] {
        assert_eq!(cause(json), None);
    }
    let plain = (ITU, Cic::new(31), Location::TRANSIT, CallingPartyCategory::PAYPHONE);
    assert_eq!(serde_json::to_string(&plain).unwrap(), r#"["itu",31,3,15]"#);
    let json = serde_json::to_string(&decode(IAM).unwrap()).unwrap();
    assert_eq!(serde_json::from_str::<Message>(&json).unwrap().encode(ITU).unwrap(), hex(IAM));
}
