//! Each typed parameter against its octets.

use std::fmt::Debug;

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
    let number = |pairs| CalledPartyNumber::decode(&hex(&format!("0310{}", "11".repeat(pairs))));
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
        CircuitState::new(CallProcessingState::IDLE).with_hardware_blocking(BlockingState::LOCAL),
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
