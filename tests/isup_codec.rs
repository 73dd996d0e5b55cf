//! The ISUP and Q.931 codecs against captured messages, octets worked out from Q.763, and
//! arbitrary input.

mod common;

use std::fmt::Debug;

use bytes::Bytes;
use mgcf::isup::*;
use mgcf::q931::{self, *};

const ITU: Variant = Variant::Itu;

fn hex(text: &str) -> Vec<u8> {
    let text = text.replace(' ', "");
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap())
        .collect()
}

fn decode(text: &str) -> Result<Message, DecodeError> {
    Message::decode(hex(text).into(), ITU)
}

fn digits(text: &str) -> Digits {
    Digits::parse(text).unwrap()
}

fn content(parameter: &impl Parameter) -> Vec<u8> {
    let mut octets = Vec::new();
    parameter.encode(&mut octets);
    octets
}

/// Builds the message again from its parameters, where `encode` alone would copy its octets.
fn rebuilt(message: &Message) -> Result<Bytes, EncodeError> {
    let mut message = message.clone();
    message.retain(|_| true);
    message.encode(ITU)
}

/// Calls `$check::<P>($argument)` for every typed parameter `P`.
macro_rules! for_each_parameter {
    ($check:ident($argument:expr)) => {
        for_each_parameter!($check($argument):
            AccessTransport AutomaticCongestionLevel BackwardCallIndicators CallDiversionInformation
            CallTransferNumber CallTransferReference CalledDirectoryNumber CalledPartyNumber
            CallingPartyCategory CallingPartyNumber CauseIndicators CcnrPossibleIndicator Ccss
            CircuitGroupSupervisionMessageType CircuitStateIndicator ClosedUserGroupInterlockCode
            ConnectedNumber ContinuityIndicators EchoControlInformation EventInformation
            FacilityIndicator ForwardCallIndicators GenericNotificationIndicator GenericNumber
            HopCounter InformationIndicators InformationRequestIndicators LocationNumber
            LoopPreventionIndicators McidRequestIndicators McidResponseIndicators
            MessageCompatibilityInformation NatureOfConnectionIndicators NetworkRoutingNumber
            NumberPortabilityForwardInformation OptionalBackwardCallIndicators
            OptionalForwardCallIndicators OriginalCalledNumber ParameterCompatibilityInformation
            PropagationDelayCounter RangeAndStatus RedirectingNumber RedirectionInformation
            RedirectionNumber RedirectionNumberRestriction ServiceActivation SubsequentNumber
            SuspendResumeIndicators TransmissionMediumRequirement TransmissionMediumRequirementPrime
            TransmissionMediumUsed UserServiceInformation UserServiceInformationPrime
            UserTeleserviceInformation UserToUserIndicators UserToUserInformation
        )
    };
    ($check:ident($argument:expr): $($parameter:ident)*) => { $($check::<$parameter>($argument);)* };
}

mod corpus {
    use super::*;

    #[test]
    fn every_itu_row_reads_as_tshark_reads_it_and_encodes_the_same() {
        let Some(path) = common::shared("data/isup-messages.tsv") else {
            return;
        };
        let table = std::fs::read_to_string(path).unwrap();
        let mut rows = 0;
        for row in table.lines().skip(1) {
            let fields: Vec<_> = row.split('\t').collect();
            let [_, "itu", name, octets, called, calling, cause] = fields[..] else {
                continue;
            };
            let message = decode(octets).unwrap_or_else(|error| panic!("{error}: {row}"));
            assert_eq!(message.message_type().name(), Some(name), "{row}");

            let own = message.get::<CalledPartyNumber>().unwrap().map(|number| *number.digits());
            assert_eq!(own.unwrap_or_default().as_str(), called, "{row}");
            let own = message.get::<CallingPartyNumber>().unwrap().map(|number| *number.digits());
            assert_eq!(own.unwrap_or_default().as_str(), calling, "{row}");
            // tshark prints the cause value only in ITU-T coding; the FRJ row has another.
            let own = message
                .get::<CauseIndicators>()
                .unwrap()
                .filter(|own| own.coding_standard() == CodingStandard::ITU_T)
                .map(|own| own.cause().value());
            assert_eq!(own, cause.parse().ok(), "{row}");

            assert_eq!(message.encode(ITU).unwrap(), hex(octets), "{row}");
            assert_eq!(rebuilt(&message).unwrap(), hex(octets), "{row}");
            rows += 1;
        }
        assert_eq!(rows, 1219);
    }
}

mod framing {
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
        assert!(
            message.parameters().all(|raw| input.as_ptr_range().contains(&raw.octets.as_ptr()))
        );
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
        for octets in ["0100 e5", "0100 e5 7f01", "0100 e5 01 3809", "0100 28 0900", "0100 31 0102"]
        {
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
}

mod parameters {
    use super::*;

    /// `octets` is the parameter's name code and then its content.
    #[track_caller]
    fn check<P: Parameter + PartialEq + Debug>(octets: &str, parameter: P) {
        let octets = hex(octets);
        assert_eq!((P::CODE.value(), &*content(&parameter)), (octets[0], &octets[1..]));
        assert_eq!(P::decode(&octets[1..]), Ok(parameter));
    }

    /// Sets each field alone, checks the octets, and reads it back.
    macro_rules! check_fields {
        ($base:expr; $($octets:literal $get:ident $with:ident($value:expr))*) => {$(
            check($octets, $base.$with($value));
            assert_eq!($base.$with($value).$get(), $value);
        )*};
    }

    #[test]
    fn forward_indicators() {
        check_fields! { NatureOfConnectionIndicators::new();
            "06 02" satellite with_satellite(Satellite::TWO)
            "06 04" continuity_check with_continuity_check(ContinuityCheck::REQUIRED)
            "06 10" echo_control_device with_echo_control_device(true)
        }
        check_fields! { ForwardCallIndicators::new();
            "07 0100" international with_international(true)
            "07 0400" end_to_end_method with_end_to_end_method(EndToEndMethod::SCCP)
            "07 0800" interworking with_interworking(true)
            "07 1000" end_to_end_information with_end_to_end_information(true)
            "07 2000" isup_all_the_way with_isup_all_the_way(true)
            "07 4000" isup_preference with_isup_preference(IsupPreference::NOT_REQUIRED)
            "07 0001" isdn_access with_isdn_access(true)
            "07 0004" sccp_method with_sccp_method(SccpMethod::CONNECTION_ORIENTED)
        }
        check_fields! { OptionalForwardCallIndicators::new();
            "08 02" closed_user_group with_closed_user_group(CugCall::OUTGOING_ACCESS_ALLOWED)
            "08 04" segmentation with_segmentation(true)
            "08 80" connected_line_identity_request with_connected_line_identity_request(true)
        }
        check("09 0f", CallingPartyCategory::PAYPHONE);
        check("3d 1f", HopCounter::new(70));
        check("31 012c", PropagationDelayCounter::new(300));
        check("8d 83", NumberPortabilityForwardInformation::new(PortabilityStatus::PORTED));
    }

    #[test]
    fn backward_indicators() {
        check_fields! { BackwardCallIndicators::new();
            "11 0200" charge with_charge(Charge::CHARGE)
            "11 0400" called_party_status with_called_party_status(CalledPartyStatus::SUBSCRIBER_FREE)
            "11 2000" called_party_category with_called_party_category(CalledPartyCategory::PAYPHONE)
            "11 4000" end_to_end_method with_end_to_end_method(EndToEndMethod::PASS_ALONG)
            "11 0001" interworking with_interworking(true)
            "11 0002" end_to_end_information with_end_to_end_information(true)
            "11 0004" isup_all_the_way with_isup_all_the_way(true)
            "11 0008" holding with_holding(true)
            "11 0010" isdn_access with_isdn_access(true)
            "11 0020" echo_control_device with_echo_control_device(true)
            "11 0040" sccp_method with_sccp_method(SccpMethod::CONNECTIONLESS)
        }
        check_fields! { OptionalBackwardCallIndicators::new();
            "29 01" in_band_information with_in_band_information(true)
            "29 02" call_diversion_may_occur with_call_diversion_may_occur(true)
            "29 04" segmentation with_segmentation(true)
            "29 08" mlpp_user with_mlpp_user(true)
        }
        check(
            "24 82",
            EventInformation::new(EventIndicator::PROGRESS).with_presentation_restricted(true),
        );
        check("22 01", SuspendResumeIndicators::new().with_network_initiated(true));
    }

    #[test]
    fn information_indicators() {
        check_fields! { InformationRequestIndicators::new();
            "0e 0100" calling_party_address with_calling_party_address(true)
            "0e 0200" holding with_holding(true)
            "0e 0800" calling_party_category with_calling_party_category(true)
            "0e 1000" charge_information with_charge_information(true)
            "0e 8000" malicious_call_identification with_malicious_call_identification(true)
        }
        check_fields! { InformationIndicators::new();
            "0f 0300" calling_party_address with_calling_party_address(AddressResponse::INCLUDED)
            "0f 0400" hold_provided with_hold_provided(true)
            "0f 2000" calling_party_category with_calling_party_category(true)
            "0f 4000" charge_information with_charge_information(true)
            "0f 8000" unsolicited with_unsolicited(true)
        }
    }

    #[test]
    fn setting_a_field_keeps_spare_bits() {
        let forward = ForwardCallIndicators::decode(&[0xff, 0xff]).unwrap();
        check("07 fff9", forward.with_sccp_method(SccpMethod::NO_INDICATION));
        let backward = OptionalBackwardCallIndicators::decode(&[0xff]).unwrap();
        check("29 fe", backward.with_in_band_information(false));
        let called = CalledPartyNumber::decode(&hex("f09f 01")).unwrap();
        check("04 709f 21", called.with_digits(digits("12")));
    }

    #[test]
    fn numbers() {
        let (nature, odd, even) = (NatureOfAddress::INTERNATIONAL, digits("49b"), digits("123F"));
        let (hidden, network) = (Presentation::RESTRICTED, Screening::NETWORK_PROVIDED);
        check("04 0490 21f3", CalledPartyNumber::new(nature, even).with_inn_not_allowed(true));
        check("05 80 940b", SubsequentNumber::new(odd));
        check_fields! { CallingPartyNumber::new(nature, odd);
            "0a 8310 940b" nature with_nature(NatureOfAddress::NATIONAL)
            "0a 8440 940b" plan with_plan(NumberingPlan::TELEX)
            "0a 8414 940b" presentation with_presentation(hidden)
            "0a 8411 940b" screening with_screening(Screening::USER_VERIFIED_PASSED)
            "0a 8490 940b" incomplete with_incomplete(true)
        }
        check("0a 000b", CallingPartyNumber::not_available());
        let generic = GenericNumber::new(NumberQualifier::ADDITIONAL_CALLING, nature, odd);
        check("c0 06 8414 940b", generic.with_presentation(hidden));
        check("21 8413 940b", ConnectedNumber::new(nature, odd).with_screening(network));
        check("0b 8414 940b", RedirectingNumber::new(nature, odd).with_presentation(hidden));
        check("28 8414 940b", OriginalCalledNumber::new(nature, odd).with_presentation(hidden));
        check("0c 8410 940b", RedirectionNumber::new(nature, odd));
        check("45 8413 940b", CallTransferNumber::new(nature, odd).with_screening(network));
        check("3f 8490 940b", LocationNumber::new(nature, odd).with_inn_not_allowed(true));
        check("7d 8410 940b", CalledDirectoryNumber::new(nature, odd));
        check("84 92 940b", NetworkRoutingNumber::new(RoutingNumberNature::NETWORK_SPECIFIC, odd));
    }

    #[test]
    fn digits_are_never_cut_short() {
        let longest = "1".repeat(Digits::CAPACITY);
        let number =
            |pairs| CalledPartyNumber::decode(&hex(&format!("0310{}", "11".repeat(pairs))));
        assert_eq!(number(Digits::CAPACITY / 2).unwrap().digits().as_str(), longest);
        assert_eq!(number(Digits::CAPACITY / 2 + 1), Err(DigitsError::TooMany.into()));

        let mut own = digits(&longest[1..]);
        assert_eq!(own.extend(&digits("23")), Err(DigitsError::TooMany));
        assert_eq!(own.as_str(), &longest[1..]);
        assert!(matches!(Digits::parse("12+"), Err(DigitsError::Invalid { position: 2, .. })));
        assert_eq!(digits("12f").without_st(), digits("12"));
    }

    #[test]
    fn bearer() {
        let speech = TransmissionMediumRequirement::SPEECH;
        check("02 06", TransmissionMediumRequirement::PREFERRED_64K);
        check("3e 00", TransmissionMediumRequirementPrime(speech));
        check("35 00", TransmissionMediumUsed(speech));
        let audio = BearerCapability::new(TransferCapability::AUDIO_3_1_KHZ);
        check("1d 9090a3", UserServiceInformation(audio.with_layer1(Layer1Protocol::G711_A_LAW)));
        let tones = BearerCapability::new(TransferCapability::UNRESTRICTED_WITH_TONES);
        check("30 9190a5", UserServiceInformationPrime(tones.with_layer1(Layer1Protocol::H221)));
        let fax = HighLayerCompatibility::new(HighLayerCharacteristics::FACSIMILE_GROUP_2_3);
        check("34 9184", UserTeleserviceInformation(fax.clone()));
        let progress = ProgressIndicator::new(Location::PUBLIC_LOCAL, ProgressDescription::IN_BAND);
        check("03 1e028288 7d029184", AccessTransport(Elements::new().with(&progress).with(&fax)));
        check_fields! { EchoControlInformation::new();
            "37 02" outgoing_device with_outgoing_device(EchoControlDevice::INCLUDED)
            "37 04" incoming_device with_incoming_device(EchoControlDevice::NOT_AVAILABLE)
            "37 10" outgoing_request with_outgoing_request(EchoControlRequest::ACTIVATE)
            "37 80" incoming_request with_incoming_request(EchoControlRequest::DEACTIVATE)
        }
    }

    #[test]
    fn causes() {
        let unknown =
            CauseIndicators::new(Cause::PARAMETER_NOT_IMPLEMENTED, Location::BEYOND_INTERWORKING);
        check("12 8ae3 f4", unknown.clone().with_diagnostics(&[0xf4]));
        check("12 cae3", unknown.with_coding_standard(CodingStandard::NATIONAL));
        for octets in ["02 80 91", "02 91"] {
            assert_eq!(CauseIndicators::decode(&hex(octets)).unwrap().cause(), Cause::USER_BUSY);
        }
        for (cause, unspecified) in
            [(1, 31), (16, 31), (32, 47), (48, 63), (64, 79), (80, 95), (96, 111), (112, 127)]
        {
            assert_eq!(Cause::from_bits(cause).class().unspecified().value(), unspecified);
        }
    }

    #[test]
    fn circuit_supervision() {
        check("10 01", ContinuityIndicators::new(true));
        check("15 01", CircuitGroupSupervisionMessageType::new(Supervision::HARDWARE_FAILURE));
        check("27 02", AutomaticCongestionLevel::LEVEL_2);
        check("16 1e", RangeAndStatus::new(30));
        check("16 07 00", RangeAndStatus::new(7).with_status([]));
        check("16 08 0501", RangeAndStatus::new(8).with_status([0, 2, 8, 9]));
        assert!(RangeAndStatus::decode(&hex("02 fe")).unwrap().set_offsets().eq([1, 2]));
        assert!(RangeAndStatus::new(255).with_status([255]).set_offsets().eq([255]));
        assert!(matches!(
            RangeAndStatus::decode(&hex("08 ff")),
            Err(ParameterFault::TooShort { length: 2, .. })
        ));
        let states = [
            CircuitState::UNEQUIPPED,
            CircuitState::new(CallProcessingState::INCOMING_BUSY)
                .with_maintenance_blocking(BlockingState::REMOTE),
            CircuitState::new(CallProcessingState::IDLE)
                .with_hardware_blocking(BlockingState::LOCAL),
        ];
        check("26 03061c", CircuitStateIndicator::new(states));
    }

    #[test]
    fn compatibility() {
        check_fields! { MessageCompatibilityInformation::new();
            "38 81" end_node_interpretation with_end_node_interpretation(true)
            "38 82" release_call with_release_call(true)
            "38 84" send_notification with_send_notification(true)
            "38 88" discard_message with_discard_message(true)
            "38 90" discard_if_pass_on_not_possible with_discard_if_pass_on_not_possible(true)
            "38 c0" broadband_interworking with_broadband_interworking(BroadbandInterworking::RELEASE_CALL)
        }
        let (none, hops) = (ParameterInstructions::new(), ParameterCode::HOP_COUNTER);
        for (octets, instructions) in [
            ("39 3d81", none.with_end_node_interpretation(true)),
            ("39 3d82", none.with_release_call(true)),
            ("39 3d84", none.with_send_notification(true)),
            ("39 3d88", none.with_discard_message(true)),
            ("39 3d90", none.with_discard_parameter(true)),
            ("39 3dc0", none.with_pass_on_not_possible(PassOnNotPossible::DISCARD_PARAMETER)),
            ("39 3d0081", none.with_broadband_interworking(BroadbandInterworking::DISCARD_MESSAGE)),
        ] {
            let information = ParameterCompatibilityInformation::new().with(hops, instructions);
            assert_eq!(information.instructions(hops), Some(instructions));
            check(octets, information);
        }
        let long = ParameterCompatibilityInformation::decode(&hex("f4 003d80 3d82")).unwrap();
        assert_eq!(long.instructions(hops), Some(none.with_release_call(true)));
        assert!(ParameterCompatibilityInformation::decode(&hex("3d82 f400")).is_err());
    }

    #[test]
    fn diversion() {
        let reason = RedirectingReason::MOBILE_NOT_REACHABLE;
        let information = RedirectionInformation::new(RedirectingIndicator::DIVERTED, reason, 5);
        check("13 2365", information.with_original_reason(RedirectingReason::NO_REPLY));
        let blue_book = RedirectionInformation::decode(&[0x04]).unwrap();
        assert_eq!(blue_book.indicator(), RedirectingIndicator::DIVERTED_ALL_RESTRICTED);
        check(
            "36 32",
            CallDiversionInformation::new(NotificationSubscription::ALLOWED_WITH_NUMBER, reason),
        );
        check("40 01", RedirectionNumberRestriction::new(Presentation::RESTRICTED));
    }

    #[test]
    fn other_services() {
        check("2c fb", GenericNotificationIndicator::new(Notification::CALL_IS_DIVERTING));
        check("20 044142", UserToUserInformation::new(b"\x04AB"));
        check_fields! { UserToUserIndicators::new();
            "2a 01" response with_response(true)
            "2a 06" service1 with_service1(UserToUserService::ESSENTIAL)
            "2a 10" service2 with_service2(UserToUserService::PROVIDED)
            "2a 20" service3 with_service3(UserToUserService::NOT_PROVIDED)
            "2a 80" network_discard with_network_discard(true)
        }
        check("18 02", FacilityIndicator::USER_TO_USER_SERVICE);
        check("1a 0490 1234", ClosedUserGroupInterlockCode::new([0x04, 0x90], 0x1234));
        check("3b 01", McidRequestIndicators::new().with_requested(true));
        check("3b 02", McidRequestIndicators::new().with_holding(true));
        check("3c 01", McidResponseIndicators::new().with_included(true));
        check("3c 02", McidResponseIndicators::new().with_hold_provided(true));
        check(
            "44 03",
            LoopPreventionIndicators::new().with_response(true).with_result(LoopResult::NO_LOOP),
        );
        check("43 c8", CallTransferReference::new(200));
        check("33 01", ServiceActivation::new([FeatureCode::CALL_TRANSFER]));
        check("4b 01", Ccss::new(true));
        check("7a 01", CcnrPossibleIndicator::new(true));
    }
}

mod elements {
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
        assert_eq!(
            (ia5.octets(), ia5.ia5(), ia5.bcd()),
            (&*hex("80 50 313261"), Some("12a"), None)
        );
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
}

mod properties {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn seeded() -> Config {
        Config {
            cases: 2000,
            rng_seed: RngSeed::Fixed(763),
            failure_persistence: None,
            ..Config::default()
        }
    }

    /// Small values are likely, so that pointers and lengths often hold.
    fn octets(limit: usize) -> impl Strategy<Value = Vec<u8>> {
        vec(prop_oneof![0..6u8, any::<u8>()], 0..limit)
    }

    fn survives<P: Parameter + PartialEq + Debug>(octets: &[u8]) {
        if let Ok(parameter) = P::decode(octets) {
            // Formatting calls the getters.
            let text = format!("{parameter:?}");
            assert_eq!(P::decode(&content(&parameter)), Ok(parameter), "{text}");
        }
    }

    fn element_survives<E: Element + PartialEq + Debug>(octets: &[u8]) {
        let Ok(element) = E::from_octets(octets) else {
            return;
        };
        let text = format!("{element:?}");
        assert_eq!(element.octets(), octets, "{text}");
        let list = Elements::from_octets(octets).unwrap_or_default().with(&element);
        assert!(list.all::<E>().any(|own| own == element), "{text}");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_octets_are_refused_or_kept(cic: [u8; 2], kind in 0..0x48u8, body in octets(40)) {
            let input = Bytes::from([&cic[..], &[kind], &body].concat());
            match Message::decode(input.clone(), ITU) {
                Err(error) => prop_assert!(error.offset <= input.len(), "{}", error),
                Ok(message) => {
                    prop_assert_eq!(message.encode(ITU).unwrap(), input);
                    prop_assert!(!message.to_string().contains('\n'));
                    if message.opaque_body().is_none() {
                        prop_assert_eq!(Message::decode(rebuilt(&message).unwrap(), ITU).unwrap(), message);
                    }
                }
            }
        }

        #[test]
        fn a_built_message_comes_back(
            cic in 0..4096u32,
            cause in octets(100),
            optional in vec((1..=255u8, octets(30)), 0..12),
        ) {
            let mut message = Message::new(MessageType::REL).with_cic(Cic::new(cic));
            message.push_raw(ParameterCode::CAUSE_INDICATORS, &cause);
            for (code, octets) in &optional {
                message.push_raw(ParameterCode::from_bits(*code), octets);
            }
            let back = Message::decode(message.encode(ITU).unwrap(), ITU).unwrap();
            prop_assert!(back.parameters().eq(message.parameters()));
            prop_assert_eq!(back.to_string(), message.to_string());
        }

        #[test]
        fn any_content_is_refused_or_survives_its_type(octets in prop_oneof![octets(6), octets(40)]) {
            for_each_parameter!(survives(&octets));
            for_each_parameter!(element_survives(&octets):
                BearerCapability LowLayerCompatibility HighLayerCompatibility ProgressIndicator
                Display CallingSubaddress CalledSubaddress ConnectedSubaddress
            );
            if let Ok(bearer) = BearerCapability::from_octets(&octets) {
                let changed = bearer.clone().with_layer1(Layer1Protocol::H221);
                prop_assert_eq!(changed.transfer_rate(), bearer.transfer_rate());
                prop_assert_eq!(changed.layer1(), Some(Layer1Protocol::H221));
            }
        }

        #[test]
        fn any_signals_come_back(text in "[0-9A-F]{0,32}") {
            let number = CalledPartyNumber::new(NatureOfAddress::NATIONAL, digits(&text));
            let back = CalledPartyNumber::decode(&content(&number)).unwrap();
            prop_assert_eq!(back.digits().as_str(), text);
        }
    }
}
