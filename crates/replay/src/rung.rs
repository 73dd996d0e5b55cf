//! What a ladder says of one step.

use bytes::Bytes;
use mgcf::isup::{
    CalledPartyNumber, CallingPartyNumber, CauseIndicators, Digits, SubsequentNumber,
};
use mgcf::{Config, Input, Number, Output, Scope, TrunkId, isup, map, sip};

use crate::player::Step;

/// Whether the numbers in messages can be read. Those in events never can.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Numbers {
    #[default]
    Masked,
    Revealed,
}

/// Which way a message went.
#[derive(Clone, Copy)]
pub enum Arrow {
    FromSip,
    ToSip,
    FromIsup,
    ToIsup,
}

/// One line of a ladder. Its text may be a peer's, so whoever draws it escapes it.
pub enum Rung {
    /// The detail is the message's numbers or its cause, if it has any.
    Message {
        arrow: Arrow,
        name: String,
        detail: String,
    },
    Note(String),
}

impl Rung {
    /// `None` for the mere passing of time.
    pub fn of(step: &Step, config: &Config, numbers: Numbers) -> Option<Self> {
        let rung = |arrow, described: Option<(String, String)>| {
            let (name, detail) = described.unwrap_or(("malformed".into(), String::new()));
            Self::Message { arrow, name, detail }
        };
        Some(match step {
            Step::In(_, Input::Sip { message, .. }) => rung(Arrow::FromSip, sip(message, numbers)),
            Step::Out(_, Output::Sip { message, .. }) => rung(Arrow::ToSip, sip(message, numbers)),
            Step::In(_, Input::Isup { trunk, message, .. }) => {
                rung(Arrow::FromIsup, isup(message, *trunk, config, numbers))
            }
            Step::Out(_, Output::Isup { trunk, message, .. }) => {
                rung(Arrow::ToIsup, isup(message, *trunk, config, numbers))
            }
            Step::In(_, Input::Command(command)) => Self::Note(format!("host: {command:?}")),
            Step::In(_, Input::Media(report)) => Self::Note(format!("media reports: {report:?}")),
            Step::Out(_, Output::Media { command, .. }) => {
                Self::Note(format!("media: {command:?}"))
            }
            Step::Out(_, Output::Event(event)) => Self::Note(event.to_string()),
            _ => return None,
        })
    }
}

fn sip(octets: &Bytes, numbers: Numbers) -> Option<(String, String)> {
    let message = sip::Message::parse(octets.clone()).ok()?;
    let name = match (message.status(), message.cseq()) {
        (Some(status), Some(cseq)) => format!("{} ({})", status.code(), cseq.method.as_str()),
        (Some(status), None) => status.code().to_string(),
        (None, _) => message.method_name()?.to_owned(),
    };
    let begins_call = name == "INVITE" && message.to().is_some_and(|to| to.tag().is_none());
    let caller = message.asserted_identities().next().or(message.from()).map(|party| party.uri());
    let user = |uri: Option<sip::Uri>| {
        let uri = uri.filter(|_| begins_call)?;
        let user = uri.telephone_subscriber().map(|subscriber| subscriber.number()).or(uri.user());
        Some(numbers.show(&user?))
    };
    let cause = map::cause::from_reason(&message);
    Some((name, detail(user(message.request_uri()), user(caller), cause)))
}

fn isup(
    octets: &Bytes,
    trunk: TrunkId,
    config: &Config,
    numbers: Numbers,
) -> Option<(String, String)> {
    let variant = config.trunks.get(trunk.index()).map_or(isup::Variant::Itu, |t| t.variant);
    let message = isup::Message::decode(octets.clone(), variant).ok()?;
    let (name, cic) = (message.message_type(), message.cic());
    let name = match config.trunks.len() {
        1 => format!("{name} (CIC {cic})"),
        _ => format!("{name} (trunk {trunk}, CIC {cic})"),
    };
    let show = |digits: &Digits| numbers.show(digits.as_str().trim_end_matches(Digits::ST));
    let called = message.find::<CalledPartyNumber>().map(|number| show(number.digits()));
    let more = message.find::<SubsequentNumber>().map(|number| show(number.digits()));
    let calling = message.find::<CallingPartyNumber>().map(|number| show(number.digits()));
    let cause = message.find::<CauseIndicators>().map(|indicators| indicators.cause());
    Some((name, detail(called.or(more), calling, cause)))
}

fn detail(called: Option<String>, calling: Option<String>, cause: Option<isup::Cause>) -> String {
    let cause = cause.map(|cause| cause.value().to_string());
    let parts = [("to", called), ("from", calling), ("cause", cause)].into_iter();
    let parts = parts.filter_map(|(lead, value)| Some((lead, value.filter(|v| !v.is_empty())?)));
    parts.map(|(lead, value)| format!("{lead} {value}")).collect::<Vec<_>>().join(" ")
}

impl Numbers {
    /// Masks a number as the library's events do, and any other user part wholly.
    fn show(self, text: &str) -> String {
        let (scope, digits) =
            text.strip_prefix('+').map_or((Scope::Local, text), |rest| (Scope::Global, rest));
        match (self, Digits::parse(digits)) {
            (Self::Revealed, _) => text.to_owned(),
            (Self::Masked, Ok(digits)) => Number::new(scope, digits).to_string(),
            (Self::Masked, Err(_)) => "***".into(),
        }
    }
}
