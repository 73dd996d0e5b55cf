//! Arbitrary input.

use std::fmt::Debug;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::typed::{self, for_each_element, for_each_parameter};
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
        for_each_element!(element_survives(&octets));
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
