//! URIs and typed header values.

use mgcf::sip::{
    CSeq, Method, NameAddr, Parameterized, Privacy, RAck, Reason, Scheme, Status, Transport, Uri,
    Via,
};

use super::invite_with;

fn uri(text: &str) -> Uri<'_> {
    Uri::parse(text).unwrap()
}

#[test]
fn user_parameters_are_apart_from_uri_parameters() {
    let uri = uri(
        "SIP:+4930;npdi;cpc=x@[2001:db8::1]:5070;USER=phone;%6cr?Reason=SIP%3Bcause%3d302&Privacy=history",
    );
    assert_eq!(uri.scheme(), Scheme::Sip);
    assert_eq!(uri.user().unwrap(), "+4930");
    assert_eq!(uri.user_params().get("cpc").unwrap(), "x");
    assert!(uri.is_phone() && uri.params().has("lr") && !uri.params().has("npdi"));
    assert_eq!((uri.host(), uri.port()), (Some("[2001:db8::1]"), Some(5070)));
    assert_eq!(uri.host_port().unwrap().ip(), "2001:db8::1".parse().ok());
    assert_eq!(uri.header("reason").unwrap(), "SIP;cause=302");
    assert_eq!(uri.header("Privacy").unwrap(), "history");
    assert!(uri.without_headers().as_str().ends_with(";%6cr"));
}

#[test]
fn tel_and_sip_give_the_same_subscriber() {
    for text in
        ["tel:*31%23-7;phone-context=+49;npdi", "sips:*31%23-7;phone-context=%2B49;npdi:secret@h"]
    {
        let subscriber = uri(text).telephone_subscriber().unwrap();
        assert_eq!(subscriber.number(), "*31#-7");
        assert_eq!(subscriber.param("phone-context").unwrap(), "+49");
        assert_eq!(subscriber.param("npdi").unwrap(), "");
        assert_eq!(subscriber.param("rn"), None);
    }
}

#[test]
fn odd_user_parts_and_schemes_are_read() {
    assert_eq!(uri("sip:who?me@h").user().unwrap(), "who?me");
    assert_eq!(uri("sip:a%3Bb%40c%zz%@h").user().unwrap(), "a;b@c%zz%");
    assert_eq!(uri("sip:h;lr").user(), None);
    let urn = uri("urn:service:sos");
    assert_eq!(
        (urn.scheme(), urn.scheme_name(), urn.opaque()),
        (Scheme::Other, "urn", "service:sos")
    );
    assert_eq!(urn.telephone_subscriber(), None);
}

#[test]
fn malformed_uris_are_refused() {
    let texts = [
        "",
        "sip:",
        "h",
        "1a:b",
        "sip:a@",
        "sip:a@b@c",
        "sip:h:65536",
        "sip:h:+1",
        "sip:[::g]",
        "sip:::1",
        "sip:a b@h",
        "tel:;npdi",
    ];
    for text in texts {
        assert_eq!(Uri::parse(text), None, "{text}");
    }
}

#[test]
fn brackets_decide_whose_parameters_they_are() {
    let bracketed =
        NameAddr::parse(r#""A \"<b>\\;tag=no"<sip:a@h;tag=uri> ; x="y;tag=no" ; TAG = 1"#).unwrap();
    assert_eq!(bracketed.display_name().unwrap(), r#"A "<b>\;tag=no"#);
    assert_eq!((bracketed.uri().as_str(), bracketed.tag()), ("sip:a@h;tag=uri", Some("1")));
    let bare = NameAddr::parse(r#"sip:h ;tag=2;instance="<a@b>""#).unwrap();
    assert_eq!((bare.uri().as_str(), bare.tag(), bare.display_name()), ("sip:h", Some("2"), None));
    assert_eq!(NameAddr::parse("sip:1;npdi@h;tag=3").unwrap().uri().as_str(), "sip:1;npdi@h");
    assert_eq!(NameAddr::parse("Two Words <tel:1>").unwrap().display_name().unwrap(), "Two Words");
    for text in ["*", "<sip:h", "\"open <sip:h>", "<sip:h> junk", "<>"] {
        assert_eq!(NameAddr::parse(text), None, "{text}");
    }
}

#[test]
fn a_bare_asserted_identity_keeps_its_parameters() {
    let message = invite_with("P-Asserted-Identity: tel:+49;cpc=test, \"A\" <sip:+49;cpc=test@h>");
    let categories: Vec<_> =
        message.asserted_identities().map(|id| id.uri().user_params().raw("cpc")).collect();
    assert_eq!(categories, [Some("test"); 2]);
}

#[test]
fn via_allows_white_space_and_ipv6() {
    let via = Via::parse(
        "SIP / 2.0 / tcp  [::1] : 5062 ; rport = 9 ;received=2001:db8::2; Branch=z9hG4bK1",
    )
    .unwrap();
    assert_eq!((via.transport(), via.branch()), (Some(Transport::Tcp), Some("z9hG4bK1")));
    assert_eq!((via.sent_by().host, via.sent_by().port), ("[::1]", Some(5062)));
    assert_eq!((via.rport(), via.received()), (Some(9), "2001:db8::2".parse().ok()));
    let via = Via::parse("SIP/2.0/SCTP h;rport").unwrap();
    assert_eq!((via.transport(), via.has_rport(), via.rport()), (None, true, None));
    assert_eq!(Via::parse("SIP/2.0/UDP ;branch=1"), None);
}

#[test]
fn sequence_numbers_have_32_bits() {
    let message = invite_with("RSeq: 4294967295\r\nRAck: 7\t1 INVITE\r\nMax-Forwards: 0068");
    assert_eq!((message.rseq(), message.max_forwards()), (Some(u32::MAX), Some(68)));
    assert_eq!(message.rack(), Some(RAck::new(7, CSeq::new(1, Method::Invite))));
    for text in ["4294967296 BYE", "+1 BYE", "1", "1BYE", "1 BYE BYE"] {
        assert_eq!(CSeq::parse(text), None, "{text}");
    }
}

#[test]
fn parameterized_serves_many_headers() {
    let uui = Parameterized::parse("\"56a3\" ;encoding=hex;purpose=isdn-uui");
    assert_eq!((uui.value(), uui.param("purpose").as_deref()), ("56a3", Some("isdn-uui")));
    let vector = Parameterized::parse("icid-value=\"a;b=\";orig-ioi=h");
    assert_eq!((vector.value(), vector.param("icid-value").as_deref()), ("", Some("a;b=")));
    assert_eq!(Parameterized::parse("1800;refresher=uac").number(), Some(1800));
    assert_eq!(Parameterized::parse("120 (lunch);duration=60").number(), Some(120));
    assert_eq!(Parameterized::parse("120 (load=high)").number(), Some(120));
}

#[test]
fn privacy_is_gathered_from_every_header_and_spelling() {
    let message = invite_with("Privacy: none\r\nprivacy: x-new;ID , header\r\nPrivacy: \"user\"");
    assert_eq!(message.privacy(), Privacy::NONE | Privacy::ID | Privacy::HEADER | Privacy::USER);
    assert_eq!(invite_with("Privacy: identity").privacy(), Privacy::empty());
}

#[test]
fn reasons_are_read_by_protocol() {
    let message = invite_with(
        "Reason: SIP ;text=\"a, b;cause=1\" ;cause=580, X;cause=2\r\nReason: q.850;cause=016",
    );
    let reasons: Vec<_> = message.reasons().collect();
    assert_eq!(reasons, [Reason::sip(Status::PRECONDITION_FAILURE), Reason::q850(16)]);
    assert_eq!((reasons[0].q850_cause(), reasons[1].q850_cause()), (None, Some(16)));
    assert_eq!(Reason::parse("Q.850;cause=128").unwrap().q850_cause(), None);
}
