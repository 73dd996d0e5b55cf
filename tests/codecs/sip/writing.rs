//! The octets that the writers produce.

use mgcf::sip::{
    CSeq, Content, HeaderName, Method, NameAddrBuf, Privacy, RAck, Status, Uri, UriBuf, Writer,
};

use super::parse;

#[test]
fn a_request_is_written_unmasked_and_in_order() {
    let mut content = Content::default();
    content.header("Privacy", Privacy::CRITICAL | Privacy::ID).part(
        "application/sdp",
        None,
        "v=0\r\n".into(),
    );
    let uri = Uri::parse("sip:+4930@h").unwrap();
    let mut writer = Writer::request(Method::Prack, uri);
    writer
        .header("t", NameAddrBuf::new(uri).tag("1").display_name("old").display_name("A \"B\" \\"))
        .header(HeaderName::RACK, RAck::new(2, CSeq::new(1, Method::Invite)));
    let expected = "PRACK sip:+4930@h SIP/2.0\r\nTo: \"A \\\"B\\\" \\\\\" <sip:+4930@h>;tag=1\r\nRAck: 2 1 INVITE\r\n\
                    Privacy: id;critical\r\nContent-Type: application/sdp\r\nContent-Length: 5\r\n\r\nv=0\r\n";
    assert_eq!(writer.finish(&content), expected);
}

#[test]
fn only_the_body_decides_its_length_and_type() {
    let mut writer = Writer::response(Status::BUSY_HERE);
    for name in ["Content-Length", "L", "content-type", "", "Content Length"] {
        writer.header(name, 9);
    }
    let expected = "SIP/2.0 486 Busy Here\r\nContent_Length: 9\r\nContent-Length: 0\r\n\r\n";
    assert_eq!(writer.finish(&Content::default()), expected);
}

#[test]
fn the_boundary_occurs_in_no_part() {
    let mut content = Content::default();
    content.part("a/b", None, "first".into());
    for _ in 0..20 {
        content.part("a/b", Some("signal"), "more".into());
        let message = parse(Writer::response(Status::OK).finish(&content));
        let boundary =
            message.header("c").unwrap().strip_prefix("multipart/mixed;boundary=").unwrap();
        assert!(
            content
                .parts()
                .iter()
                .all(|part| !str::from_utf8(part.body()).unwrap().contains(boundary))
        );
        assert_eq!(&message.parts().unwrap()[..], content.parts());
        content = Content::default();
        content.part("message/sip", None, message.bytes().clone());
    }
}

#[test]
fn each_uri_component_is_escaped_by_its_own_grammar() {
    let uri = UriBuf::sip("*31#;a@ü", "2001:db8::1")
        .header("h", "a&b=c/?")
        .param("p", Some("a;b?[:]"))
        .user_param("u", Some("a:@"));
    assert_eq!(
        uri.as_str(),
        "sip:*31%23%3Ba%40%C3%BC;u=a%3A%40@[2001:db8::1];p=a%3Bb%3F[:]?h=a%26b%3Dc/?"
    );
    assert_eq!(
        UriBuf::sip("", "h:5060").user_param("npdi", None).param("lr", None).as_str(),
        "sip:h:5060;lr"
    );
    assert_eq!(UriBuf::sip("a", "h;maddr=x").as_str(), "sip:a@invalid");
}

#[test]
fn tel_parameters_take_the_order_of_rfc_3966() {
    let uri = UriBuf::tel("7").param("npdi", None).user_param("cpc", Some("test"));
    let uri = uri.param("phone-context", Some("+49")).param("isub", Some("1"));
    assert_eq!(uri.as_str(), "tel:7;isub=1;phone-context=+49;cpc=test;npdi");
}

#[test]
fn a_peers_uri_can_be_extended() {
    let uri = UriBuf::parse("sip:a?b:pw@h;lr?x=1")
        .unwrap()
        .user_param("u", None)
        .param("p", None)
        .header("y", "2");
    assert_eq!(uri.as_str(), "sip:a?b;u:pw@h;lr;p?x=1&y=2");
}

#[test]
fn content_reads_back_survives_a_snapshot_and_hides_its_values() {
    let address = NameAddrBuf::new(UriBuf::tel("+49555")).display_name("Anna");
    let (mut content, mut more) = (Content::default(), Content::default());
    assert!(content.is_empty());
    content.header("Diversion", &address);
    more.header("diversion", "second").part("a/b", None, "555".into());
    content.extend(more);
    let values: Vec<_> = content.get_all(HeaderName::DIVERSION).collect();
    assert_eq!(values, ["\"Anna\" <tel:+49555>", "second"]);
    assert_eq!(content.get_part("A/B").unwrap(), "555");
    assert_eq!(
        serde_json::from_str::<Content>(&serde_json::to_string(&content).unwrap()).unwrap(),
        content
    );
    let log = format!("{content:?} {address:?} {:?}", UriBuf::sip("555", "h"));
    assert!(!log.contains("555") && !log.contains("Anna"), "{log}");
}
