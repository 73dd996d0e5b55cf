//! Properties of the public mapping functions. The conformance suite checks their single values.

use mgcf::config::Config;
use mgcf::isup::{Cause, CauseIndicators, Digits, HopCounter, Location, NatureOfAddress};
use mgcf::map::{cause, hops, number};
use mgcf::sip::{Content, Message, Status, Uri, Writer};
use mgcf::{Number, PeerId, Scope};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn any_cause() -> impl Strategy<Value = Cause> {
    (1..=127u8).prop_map(Cause::from_bits)
}

fn status(code: u16) -> Status {
    Status::new(code).expect("a status code")
}

fn any_failure() -> impl Strategy<Value = Status> {
    (400..700u16).prop_map(status)
}

fn any_release() -> impl Strategy<Value = CauseIndicators> {
    // The diagnostic "CCBS possible" has a rule of its own, so it must come up often.
    let diagnostics = prop_oneof![Just(vec![0x81]), prop::collection::vec(any::<u8>(), 0..4)];
    (any_cause(), 0..16u8, diagnostics).prop_map(|(cause, location, diagnostics)| {
        CauseIndicators::new(cause, Location::from_bits(location)).with_diagnostics(&diagnostics)
    })
}

/// A gateway in any country, with any of the ways to write a number.
fn any_network() -> impl Strategy<Value = Config> {
    ("[1-9][0-9]{0,2}", any::<[bool; 3]>()).prop_map(|(country, [tel, abroad, has_prefixes])| {
        let mut config = Config::default();
        config.numbering.country_code = country;
        if has_prefixes {
            config.numbering.national_prefix = "0".into();
            config.numbering.international_prefix = "00".into();
        }
        (config.options.tel_uris, config.options.international) = (tel, abroad);
        config
    })
}

fn digits(text: &str) -> Digits {
    Digits::parse(text).expect("address signals")
}

/// From SIP into ISUP, and from there back into SIP.
fn through_isup(uri: &str, config: &Config) -> String {
    let settings = config.settings(None, None);
    let read = number::from_uri(Uri::parse(uri).expect("a URI"), &settings).expect("a number");
    let (nature, signals) = number::to_isup(&read, &settings);
    let back = number::from_isup(nature, &signals, &settings).expect("a number");
    number::to_uri(&back, &settings).as_str().into()
}

/// From ISUP into a Request-URI, and from there back into ISUP.
fn through_sip(nature: NatureOfAddress, text: &str, config: &Config) -> (NatureOfAddress, String) {
    let settings = config.settings(None, Some(PeerId::new(0)));
    let read = number::from_isup(nature, &digits(text), &settings).expect("a number");
    let uri = number::to_request_uri(&read, &settings);
    let back = number::from_uri(uri.as_uri().expect("a URI"), &settings).expect("a number");
    let (nature, signals) = number::to_isup(&back, &settings);
    (nature, signals.as_str().into())
}

fn with_hop_factor(factor: u8) -> Config {
    let mut config = Config::default();
    config.options.hop_factor = factor;
    config
}

#[test]
fn every_cause_gives_a_failure_status() {
    let config = Config::default();
    for value in 0..=127 {
        let release = CauseIndicators::new(Cause::from_bits(value), Location::USER);
        let code = cause::to_status(&release, &config.settings(None, None)).code();
        assert!((400..700).contains(&code), "cause {value} gives {code}");
    }
}

#[test]
fn every_unsuccessful_status_gives_an_assigned_cause() {
    let config = Config::default();
    for code in 300..700 {
        let cause = cause::from_status(status(code), &config.settings(None, None));
        assert!(cause.name().is_some(), "{code} gives {cause}");
        assert_ne!(cause, Cause::NORMAL_CALL_CLEARING, "{code} looks like a call that succeeded");
    }
}

/// A loop through both networks must end (TP301020).
#[test]
fn a_hop_counter_falls_on_the_way_through_sip() {
    for factor in 1..=8 {
        let config = with_hop_factor(factor);
        let settings = config.settings(None, None);
        assert_eq!(hops::to_max_forwards(HopCounter::new(0), &settings), None);
        for count in 1..=31 {
            let forwards = hops::to_max_forwards(HopCounter::new(count), &settings).expect("hops");
            let back = hops::to_hop_counter(forwards.into(), &settings).map(|back| back.hops());
            assert_eq!(back, (count > 1).then(|| count - 1), "factor {factor}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 512,
        rng_seed: RngSeed::Fixed(29163),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_location_and_diagnostic_give_a_failure_status(release in any_release()) {
        let status = cause::to_status(&release, &Config::default().settings(None, None));
        prop_assert!((400..700).contains(&status.code()));
    }

    #[test]
    fn an_override_wins_for_its_cause_alone(release in any_release(), wanted in any_failure()) {
        let (plain, mut changed) = (Config::default(), Config::default());
        changed.causes.to_status.insert(release.cause(), wanted);
        let (plain, changed) = (plain.settings(None, None), changed.settings(None, None));
        prop_assert_eq!(cause::to_status(&release, &changed), wanted);
        for other in (0..=127).map(Cause::from_bits).filter(|other| *other != release.cause()) {
            let other = CauseIndicators::new(other, release.location());
            prop_assert_eq!(cause::to_status(&other, &changed), cause::to_status(&other, &plain));
        }
    }

    #[test]
    fn an_override_wins_for_its_status_alone(given in any_failure(), wanted in any_cause()) {
        let (plain, mut changed) = (Config::default(), Config::default());
        changed.causes.to_cause.insert(given, wanted);
        let (plain, changed) = (plain.settings(None, None), changed.settings(None, None));
        prop_assert_eq!(cause::from_status(given, &changed), wanted);
        for other in (300..700).map(status).filter(|other| *other != given) {
            prop_assert_eq!(cause::from_status(other, &changed), cause::from_status(other, &plain));
        }
    }

    #[test]
    fn a_cause_survives_in_reason_whatever_the_status(sent in any_cause(), status in any_failure()) {
        let mut content = Content::default();
        cause::add_reason(sent, &mut content);
        let response = Message::parse(Writer::response(status).finish(&content)).unwrap();
        let config = Config::default();
        prop_assert_eq!(cause::from_message(&response, &config.settings(None, None)), sent);
    }

    #[test]
    fn a_global_number_survives_isup(
        config in any_network(),
        is_at_home: bool,
        other_country in "[1-9][0-9]{0,2}",
        rest in "[0-9]{3,12}",
    ) {
        let country = if is_at_home { &config.numbering.country_code } else { &other_country };
        let uri = if config.options.tel_uris {
            format!("tel:+{country}{rest}")
        } else {
            format!("sip:+{country}{rest}@mgcf.example;user=phone")
        };
        prop_assert_eq!(through_isup(&uri, &config), uri);
    }

    #[test]
    fn a_national_number_survives_sip(config in any_network(), text in "[0-9]{1,12}", ends: bool) {
        let sent = if ends { format!("{text}F") } else { text.clone() };
        let expected = if config.options.international {
            (NatureOfAddress::INTERNATIONAL, format!("{}{text}", config.numbering.country_code))
        } else {
            (NatureOfAddress::NATIONAL, text)
        };
        prop_assert_eq!(through_sip(NatureOfAddress::NATIONAL, &sent, &config), expected);
    }

    #[test]
    fn a_foreign_number_survives_sip(config in any_network(), text in "[1-9][0-9]{3,14}") {
        prop_assume!(!text.starts_with(&config.numbering.country_code));
        let back = through_sip(NatureOfAddress::INTERNATIONAL, &text, &config);
        prop_assert_eq!(back, (NatureOfAddress::INTERNATIONAL, text));
    }

    /// Codes 11 and 12 are the keys * and #.
    #[test]
    fn a_short_code_survives_sip(config in any_network(), text in "[1-9BC][0-9BC]{0,9}") {
        let back = through_sip(NatureOfAddress::UNKNOWN, &text, &config);
        prop_assert_eq!(back, (NatureOfAddress::UNKNOWN, text));
    }

    /// RFC 3966 section 5.1.1.
    #[test]
    fn visual_separators_change_no_number(written in "[1-9]([-.()]?[0-9]){2,14}") {
        let uri = format!("tel:+{written}");
        let read = number::from_uri(Uri::parse(&uri).unwrap(), &Config::default().settings(None, None));
        let plain: String = written.chars().filter(char::is_ascii_digit).collect();
        prop_assert_eq!(read, Ok(Number::new(Scope::Global, digits(&plain))));
    }

    #[test]
    fn max_forwards_falls_on_the_way_through_isup(
        factor in 1..=8u8,
        forwards in prop_oneof![0..=20u32, 0..=300u32, any::<u32>()],
    ) {
        let config = with_hop_factor(factor);
        let settings = config.settings(None, None);
        let counter = hops::to_hop_counter(forwards, &settings);
        prop_assert_eq!(counter.is_some(), forwards > factor.into());
        if let Some(counter) = counter {
            let back = hops::to_max_forwards(counter, &settings).expect("a hop is left");
            prop_assert!(u32::from(back) < forwards);
        }
    }
}
