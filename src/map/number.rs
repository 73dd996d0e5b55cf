//! Telephone numbers between URIs and ISUP (TP101027 to TP101031, TP301017 to TP301022).

use crate::config::{Numbering, Settings};
use crate::isup::{Digits, DigitsError, NatureOfAddress};
use crate::number::{Number, Scope};
use crate::sip::{Uri, UriBuf};

/// Why an address gives no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It has no digits, or something other than digits.
    #[error("not a telephone number")]
    NoNumber,
    /// It has more digits than ISUP carries.
    #[error("too many digits")]
    TooLong,
}

impl From<DigitsError> for NumberError {
    fn from(error: DigitsError) -> Self {
        match error {
            DigitsError::TooMany => Self::TooLong,
            _ => Self::NoNumber,
        }
    }
}

/// The keys that ISUP sends as code 11 and code 12.
const KEYS: [(char, char); 2] = [('*', 'B'), ('#', 'C')];

/// The number in a tel URI, or in the user part of a SIP URI with or without `user=phone`.
///
/// # Errors
/// If the URI holds no number, or one that is too long. A number is never cut short.
pub fn from_uri(uri: Uri<'_>, settings: &Settings<'_>) -> Result<Number, NumberError> {
    let text = uri
        .telephone_subscriber()
        .ok_or(NumberError::NoNumber)?
        .number();
    let (is_global, written) = text
        .strip_prefix('+')
        .map_or((false, &*text), |rest| (true, rest));
    let digits = dialled(written)?;
    // Without `user=phone`, a user called "abe" is a name and no number with digits above 9.
    let is_name = written.contains(char::is_alphabetic) && !uri.is_phone();
    if is_name || (is_global && !digits.is_decimal()) {
        Err(NumberError::NoNumber)
    } else if is_global {
        Ok(Number::new(Scope::Global, digits))
    } else {
        without_prefix(digits, &settings.config.numbering)
    }
}

/// The address signals of dialled text, without its visual separators (RFC 3966 5.1.1).
pub(crate) fn dialled(text: &str) -> Result<Digits, NumberError> {
    let mut digits = Digits::new();
    for key in text
        .chars()
        .filter(|c| !matches!(c, '-' | '.' | '(' | ')' | ' '))
    {
        match super::right_of(&KEYS, key).unwrap_or(key.to_ascii_uppercase()) {
            Digits::ST => return Err(NumberError::NoNumber),
            signal => digits.push(signal)?,
        }
    }
    if digits.is_empty() {
        Err(NumberError::NoNumber)
    } else {
        Ok(digits)
    }
}

/// The number in an ISUP parameter. An end-of-pulsing digit is dropped.
///
/// # Errors
/// If there are no digits, or too many once the country code is added.
pub fn from_isup(
    nature: NatureOfAddress,
    digits: &Digits,
    settings: &Settings<'_>,
) -> Result<Number, NumberError> {
    let (digits, plan) = (digits.clone().without_st(), &settings.config.numbering);
    if digits.is_empty() || digits.as_str().contains(Digits::ST) {
        return Err(NumberError::NoNumber);
    }
    match nature {
        _ if !digits.is_decimal() => Ok(Number::new(Scope::Local, digits)),
        NatureOfAddress::INTERNATIONAL => Ok(Number::new(Scope::Global, digits)),
        NatureOfAddress::NATIONAL => global(&plan.country_code, digits.as_str()),
        NatureOfAddress::UNKNOWN => without_prefix(digits, plan),
        _ => Ok(Number::new(Scope::Local, digits)),
    }
}

/// The nature of address and the digits with which `number` goes to the next exchange.
pub fn to_isup(number: &Number, settings: &Settings<'_>) -> (NatureOfAddress, Digits) {
    let digits = number.digits();
    if number.scope() == Scope::Local {
        return (NatureOfAddress::UNKNOWN, digits.clone());
    }
    let national = digits
        .as_str()
        .strip_prefix(&settings.config.numbering.country_code);
    match national
        .filter(|_| !settings.options.international)
        .map(Digits::parse)
    {
        Some(Ok(national)) => (NatureOfAddress::NATIONAL, national),
        _ => (NatureOfAddress::INTERNATIONAL, digits.clone()),
    }
}

/// The URI of `number` in our own domain.
pub fn to_uri(number: &Number, settings: &Settings<'_>) -> UriBuf {
    uri_at(number, &settings.config.host, settings)
}

/// The same as a SIP URI, whatever the `tel_uris` option says.
pub(super) fn to_sip_uri(number: &Number, settings: &Settings<'_>) -> UriBuf {
    uri(number, Some(&settings.config.host), settings)
}

/// The URI of `number` at the call's SIP peer.
pub fn to_request_uri(number: &Number, settings: &Settings<'_>) -> UriBuf {
    match settings.peer.map(|peer| (&peer.domain, peer.address)) {
        Some((Some(domain), _)) => uri_at(number, domain, settings),
        Some((None, address)) => uri_at(number, &address.to_string(), settings),
        None => to_uri(number, settings),
    }
}

fn uri_at(number: &Number, host: &str, settings: &Settings<'_>) -> UriBuf {
    uri(
        number,
        (!settings.options.tel_uris).then_some(host),
        settings,
    )
}

/// A SIP URI at `host`, or a tel URI.
fn uri(number: &Number, host: Option<&str>, settings: &Settings<'_>) -> UriBuf {
    let mut text = number.reveal();
    if !number.digits().is_decimal() {
        text = KEYS.iter().fold(text, |text, (key, code)| {
            text.replace(*code, &key.to_string())
        });
    }
    let uri = match host {
        Some(host) => UriBuf::sip(&text, host).param("user", Some("phone")),
        None => UriBuf::tel(&text),
    };
    match number.scope() {
        Scope::Global => uri,
        // A local number must say where it is valid (RFC 3966 5.1.5).
        Scope::Local => {
            let country = ["+", &settings.config.numbering.country_code].concat();
            uri.user_param("phone-context", Some(&country))
        }
    }
}

/// Reads a number as a caller dials it: a national or international prefix makes it global.
fn without_prefix(digits: Digits, plan: &Numbering) -> Result<Number, NumberError> {
    let prefixes = [
        (&plan.international_prefix, ""),
        (&plan.national_prefix, &*plan.country_code),
    ];
    for (prefix, country) in prefixes {
        let rest = digits
            .as_str()
            .strip_prefix(prefix.as_str())
            .unwrap_or_default();
        if !prefix.is_empty() && !rest.is_empty() && digits.is_decimal() {
            return global(country, rest);
        }
    }
    Ok(Number::new(Scope::Local, digits))
}

fn global(country: &str, rest: &str) -> Result<Number, NumberError> {
    let mut digits = Digits::parse(country)?;
    digits.push_str(rest)?;
    Ok(Number::new(Scope::Global, digits))
}
