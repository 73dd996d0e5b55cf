//! Clause 6.3.2.1: the calling line identity of a call from ISUP.

use crate::harness::*;

const UNAVAILABLE: &str = "*<sip:unavailable@anonymous.invalid>*";
const ASSERTED: &str = "P-Asserted-Identity";

/// Nature of address, digits, and the number in SIP.
type Form = (u8, &'static str, &'static str);
const CALLERS: [Form; 2] =
    [(NATIONAL, CALLING, CALLING_E164), (INTERNATIONAL, "33140987654", "+33140987654")];
const ADDITIONAL: [Form; 2] =
    [(NATIONAL, "89555777", "+4989555777"), (INTERNATIONAL, "33189555777", "+33189555777")];

/// Runs the whole call, and returns its INVITE.
fn invite_for(configuration: &str, iam: Isup) -> Sip {
    let mut t = Ladder::new(configuration);
    let invite = t.dial_from_isup(iam);
    t.ring_and_talk();
    invite
}

#[test]
fn tp601001_no_number() {
    invite_for("", IAM.into()).has(("From", UNAVAILABLE)).lacks(ASSERTED).lacks("Privacy");
}

#[test]
fn tp601002_additional_number_alone() {
    for (nature, digits, global) in ADDITIONAL {
        let invite = invite_for("", IAM.with(additional_calling(nature, digits).allowed()));
        invite.has_user("From", global).lacks(ASSERTED).lacks("Privacy");
    }
}

#[test]
fn tp601003_restricted_additional_number_alone() {
    // Reading: the table derives From from the number, but the text and the values withhold it.
    for (nature, digits, _) in ADDITIONAL {
        let invite = invite_for("", IAM.with(additional_calling(nature, digits).restricted()));
        invite.has(("From", UNAVAILABLE)).lacks(ASSERTED).lacks("Privacy").never_mentions(digits);
    }
}

#[test]
fn tp601004_allowed_number() {
    for (nature, digits, global) in CALLERS {
        let invite = invite_for("", IAM.with(calling(nature, digits).allowed()));
        invite.has_user(ASSERTED, global).has_user("From", global).lacks("Privacy");
    }
}

#[test]
fn tp601005_restricted_number() {
    // Reading: From is as printed by default, and as in RFC 3323 by option.
    let forms = [
        ("", UNAVAILABLE),
        ("options.anonymous_from = true", "*<sip:anonymous@anonymous.invalid>*"),
    ];
    for (configuration, from) in forms {
        for (nature, digits, global) in CALLERS {
            let invite = invite_for(configuration, IAM.with(calling(nature, digits).restricted()));
            invite.has_user(ASSERTED, global).has([("From", from), ("Privacy", "id")]);
        }
    }
}

#[test]
fn tp601006_number_restricted_by_the_network() {
    // Reading: the table puts the number into From, but the text and the values withhold it.
    for (nature, digits, global) in CALLERS {
        let invite =
            invite_for("", IAM.with(calling(nature, digits).presentation(RESTRICTED_BY_NETWORK)));
        invite
            .has_user(ASSERTED, global)
            .has([("From", "<sip:unavailable@mgcf.example>*"), ("Privacy", "id")]);
    }
}

#[test]
fn tp601008_restricted_number_and_additional_number() {
    // Reading: the generic number is allowed in the text and restricted in the values; only the first is shown.
    for ((nature, digits, global), (_, more, more_global)) in CALLERS.into_iter().zip(ADDITIONAL) {
        let iam = IAM.with(calling(nature, digits).restricted());
        let shown = invite_for("", iam.clone().with(additional_calling(nature, more).allowed()));
        shown.has_user(ASSERTED, global).has_user("From", more_global).has(("Privacy", "id"));
        let hidden = invite_for("", iam.with(additional_calling(nature, more).restricted()));
        hidden
            .has_user(ASSERTED, global)
            .has([("From", UNAVAILABLE), ("Privacy", "id")])
            .never_mentions(more);
    }
}
