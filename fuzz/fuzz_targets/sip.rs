//! Any accessor of a parsed message is safe, and its text stays text when we write it again.

#![no_main]

use bytes::Bytes;
use libfuzzer_sys::fuzz_target;
use mgcf::sip::*;
use mgcf_fuzz::{assert_loggable, assert_one_line, head_lines};

fuzz_target!(|octets: &[u8]| {
    match Message::parse(Bytes::copy_from_slice(octets)) {
        Ok(message) => {
            assert_one_line(&message.to_string());
            assert_loggable(&message);
            typed_headers(&message);
            rewrite(&message);
        }
        Err(error) => {
            assert_one_line(&error.to_string());
            assert_loggable(&error);
        }
    }
    text_stays_text(&String::from_utf8_lossy(octets));
});

fn typed_headers(message: &Message) {
    assert_ne!(message.method().is_some(), message.status().is_some());
    assert_loggable(&(message.method_name(), message.reason_phrase()));
    assert_loggable(&(message.call_id(), message.cseq(), message.max_forwards()));
    assert_loggable(&(message.rseq(), message.rack(), message.privacy()));
    assert_loggable(&message.parts());
    for reason in message.reasons() {
        assert_loggable(&(reason.q850_cause(), reason.status()));
    }
    if let Some(via) = message.top_via() {
        assert_loggable(&(via, via.transport(), via.sent_by().ip(), via.branch()));
        assert_loggable(&(via.has_rport(), via.rport(), via.received()));
        assert!(Via::parse(via.as_str()).is_some());
    }
    message.request_uri().into_iter().for_each(uri);
    [message.from(), message.to(), message.contact()]
        .into_iter()
        .flatten()
        .chain(message.asserted_identities())
        .chain(message.addresses("History-Info"))
        .for_each(address);
    for item in message.all_headers().flat_map(|(_, value)| split_list(value)) {
        let item = Parameterized::parse(item);
        assert_loggable(&(item, item.number(), item.params().iter().count()));
    }
}

fn address(address: NameAddr<'_>) {
    assert_one_line(&address.to_string());
    assert_loggable(&(address.display_name(), address.params().iter().count()));
    let again = NameAddr::parse(address.as_str()).expect("its own text parses");
    assert_eq!(again.display_name(), address.display_name());
    assert_loggable(&address.tag());
    uri(address.uri());
}

fn uri(uri: Uri<'_>) {
    assert_one_line(&uri.to_string());
    assert_loggable(&(uri.scheme(), uri.opaque(), uri.is_phone(), uri.port()));
    for params in [uri.user_params(), uri.params(), uri.headers()] {
        assert_loggable(&(params, params.iter().count()));
    }
    if let Some(subscriber) = uri.telephone_subscriber() {
        assert_loggable(&(subscriber.number(), subscriber.param("isub")));
    }
    assert_eq!(uri.without_headers().headers().iter().count(), 0);
    let copy = UriBuf::from(uri);
    let copy = copy.as_uri().expect("a copy parses");
    assert_eq!((copy.user(), copy.host()), (uri.user(), uri.host()));
}

/// Copying the headers into a response gives one line for each, whatever they hold.
fn rewrite(message: &Message) {
    let phrase = message.reason_phrase().unwrap_or_default();
    let mut writer = Writer::response_with_phrase(Status::OK, phrase);
    let mut copied = 0;
    for (name, value) in message.all_headers() {
        writer.header(name, value);
        copied +=
            usize::from(name != HeaderName::CONTENT_TYPE && name != HeaderName::CONTENT_LENGTH);
    }
    let octets = writer.finish(&Content::new());
    assert_eq!(head_lines(&octets).len(), copied + 2);
}

/// Text in any place of an address adds no parameter, header or line.
fn text_stays_text(text: &str) {
    let uri = UriBuf::sip(text, "example.net").param("p", Some(text)).header("h", text);
    let written = NameAddrBuf::new(&uri).display_name(text).param("q", Some(text));
    let read = written.as_name_addr().expect("what we write parses");
    assert_eq!(read.uri().host(), Some("example.net"));
    assert_eq!(read.uri().user_params().iter().count(), 0);
    for params in [read.params(), read.uri().params(), read.uri().headers()] {
        assert_eq!(params.iter().count(), 1);
    }
    let mut writer = Writer::request(Method::Invite, text);
    writer.header("To", &written).header("Subject", text);
    assert_eq!(head_lines(&writer.finish(&Content::new())).len(), 4);
}
