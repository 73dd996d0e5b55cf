//! The calling party's category against `cpc` and the caller's language (TP101032, TP301034).

use super::{asserted_uris, left_of, right_of};
use crate::config::Settings;
use crate::isup::CallingPartyCategory as Category;
use crate::sip::{HeaderName, Message, Parameterized};

/// The codes for IEPS and mobile callers are from later editions of Q.763, as tshark names them.
const CPC: [(Category, &str); 8] = [
    (Category::ORDINARY, "ordinary"),
    (Category::PRIORITY, "priority"),
    (Category::DATA_CALL, "data"),
    (Category::TEST_CALL, "test"),
    (Category::from_bits(0x0e), "ieps"),
    (Category::PAYPHONE, "payphone"),
    (Category::from_bits(0x10), "cellular"),
    (Category::from_bits(0x11), "cellular-roaming"),
];

const OPERATOR: &str = "operator";

const LANGUAGES: [(Category, &str); 5] = [
    (Category::OPERATOR_FRENCH, "fr"),
    (Category::OPERATOR_ENGLISH, "en"),
    (Category::OPERATOR_GERMAN, "de"),
    (Category::OPERATOR_RUSSIAN, "ru"),
    (Category::OPERATOR_SPANISH, "es"),
];

/// The category of an INVITE's caller: ordinary, unless a trusted peer asserts another.
pub fn from_invite(invite: &Message, settings: &Settings<'_>) -> Category {
    let cpc = asserted_uris(invite, settings)
        .find_map(|uri| uri.telephone_subscriber()?.param("cpc").or_else(|| uri.param("cpc")));
    match cpc {
        Some(cpc) if cpc.eq_ignore_ascii_case(OPERATOR) => operator(invite),
        Some(cpc) => left_of(&CPC, &cpc).unwrap_or(Category::ORDINARY),
        None => Category::ORDINARY,
    }
}

fn operator(invite: &Message) -> Category {
    let speaking = |tag: &str| left_of(&LANGUAGES, tag.trim().split('-').next()?);
    let mut wanted = invite.list(HeaderName::ACCEPT_CONTACT).map(Parameterized::parse);
    let mut accepted = invite.list(HeaderName::ACCEPT_LANGUAGE).map(Parameterized::parse);
    wanted
        .find_map(|contact| contact.param("language")?.split(',').find_map(speaking))
        .or_else(|| accepted.find_map(|language| speaking(language.value())))
        .unwrap_or(Category::OPERATOR_ENGLISH)
}

/// The value of the `cpc` parameter, if the category has one.
pub fn to_cpc(category: Category) -> Option<&'static str> {
    to_language(category).map(|_| OPERATOR).or_else(|| right_of(&CPC, category))
}

/// An operator's language tag.
pub fn to_language(category: Category) -> Option<&'static str> {
    right_of(&LANGUAGES, category)
}
