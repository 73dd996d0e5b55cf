//! Prints what our parser reads in SIP messages, in the form of `sofia_fields.c`.
//!
//! Each line of the input is a message in hex. Its output is lines of `name value`, then an
//! empty one.

use std::error::Error;
use std::fmt::Display;
use std::io;

use mgcf::sip::{HeaderName, Message, Method, Via};

fn main() -> Result<(), Box<dyn Error>> {
    for line in io::stdin().lines() {
        match Message::parse(hex::decode(line?)?.into()) {
            Ok(message) => print_fields(&message),
            Err(error) => print("error", Some(error)),
        }
        println!();
    }
    Ok(())
}

fn print_fields(message: &Message) {
    print("method", message.method_name());
    print("request-uri", message.request_uri().map(|uri| uri.as_str()));
    print("status", message.status().map(|status| status.code()));
    print("phrase", message.reason_phrase());
    print("call-id", message.call_id());
    print("cseq", cseq(message));
    for (name, party) in [("from", message.from()), ("to", message.to())] {
        print(&format!("{name}-uri"), party.map(|party| party.uri().as_str()));
        print(&format!("{name}-tag"), party.and_then(|party| party.tag()));
    }
    print("branch", message.list(HeaderName::VIA).filter_map(|via| Via::parse(via)?.branch()));
    for name in ["contact", "route", "record-route"] {
        print(&format!("{name}-uri"), message.addresses(name).map(|entry| entry.uri().as_str()));
    }
    print("asserted-uri", message.asserted_identities().map(|entry| entry.uri().as_str()));
    print("body-length", Some(message.body().len()));
    print("sdp-length", message.part("application/sdp").map(|sdp| sdp.len()));
}

fn cseq(message: &Message) -> Option<String> {
    let cseq = message.cseq()?;
    let method = match cseq.method {
        // The typed value does not keep a name that we do not know.
        Method::Other => message.header(HeaderName::CSEQ)?.split_whitespace().last()?,
        known => known.as_str(),
    };
    Some(format!("{} {method}", cseq.number))
}

fn print(name: &str, values: impl IntoIterator<Item = impl Display>) {
    for value in values {
        println!("{name} {value}");
    }
}
