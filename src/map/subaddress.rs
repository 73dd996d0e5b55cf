//! Subaddresses as `isub` and `isub-encoding` (RFC 4715; groups 508 and 607).
//!
//! Only NSAP addresses of up to 20 octets are mapped. Any other is dropped, never cut short, and
//! the call goes on (Q.785.2 clause 8).

use super::asserted_uris;
use crate::config::Settings;
use crate::q931::{Subaddress, SubaddressType};
use crate::sip::{self, Uri, UriBuf};

const MOST_OCTETS: usize = 20;

/// The subaddress in `uri`.
pub fn from_uri(uri: Uri<'_>) -> Option<Subaddress> {
    // Some peers put the parameters of a number after the host.
    let param = |name| uri.user_params().get(name).or_else(|| uri.param(name));
    let text = param("isub").filter(|text| !text.is_empty())?;
    let encoding = param("isub-encoding").map(|name| name.to_ascii_lowercase());
    match encoding.as_deref() {
        None | Some("nsap-ia5") => Subaddress::nsap_ia5(&text).ok(),
        Some("nsap-bcd") => Subaddress::nsap_bcd(&text).ok(),
        Some("nsap") => Subaddress::nsap(&super::from_hex(&text)?).ok(),
        Some(_) => None,
    }
}

/// The subaddress in a P-Asserted-Identity that is believed.
pub fn from_asserted(message: &sip::Message, settings: &Settings<'_>) -> Option<Subaddress> {
    asserted_uris(message, settings).find_map(from_uri)
}

/// `uri` with the subaddress, if that has a form in SIP.
pub fn add_to_uri(uri: UriBuf, subaddress: &Subaddress) -> UriBuf {
    let octets = subaddress.information();
    // One octet is a format identifier and no address.
    if subaddress.subaddress_type() != SubaddressType::NSAP
        || !(2..=MOST_OCTETS).contains(&octets.len())
    {
        return uri;
    }
    if let Some(text) = subaddress.ia5() {
        return uri.user_param("isub", Some(text));
    }
    let (text, encoding) = match subaddress.bcd() {
        Some(digits) => (digits, "nsap-bcd"),
        None => (octets.iter().map(|octet| format!("{octet:02X}")).collect(), "nsap"),
    };
    uri.user_param("isub", Some(&text)).user_param("isub-encoding", Some(encoding))
}
