//! Clause 6.3.1.9: diversion of a call from SIP.

use crate::harness::*;
use crate::history::*;
use crate::mid_call::UNTRUSTED_PEER;

const ABROAD: &str = "options.international = true";
const EARLY_NUMBER: &str = "options.early_diverted_to_number = true";

/// `message` with the news that the call is diverted to [`TARGET`].
fn diverting(message: Isup, subscription: Indicator, reason: u8) -> Isup {
    message
        .with([subscription, diversion::REASON.is(reason)])
        .with(notification::CALL_IS_DIVERTING)
        .with(number(REDIRECTION_NUMBER, NATIONAL, TARGET))
}

fn unconditional(message: Isup) -> Isup {
    diverting(message, diversion::WITH_NUMBER, 3)
}

fn alerting() -> Isup {
    CPG.with(event::ALERTING)
}

fn dialled(configuration: &str) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.dial_from_sip(invite());
    t
}

fn answer_and_hang_up(mut t: Ladder) {
    t.answer_from_isup();
    t.hang_up();
}

#[track_caller]
fn shows_target(response: &Sip, cause: u16, privacy: Option<&str>) {
    has_history(response, &[(CALLED, None, None), (TARGET, Some(cause), privacy)]);
}

/// The message that brings the news.
#[derive(Clone, Copy)]
enum Carrier {
    EarlyAcm,
    AlertingAcm,
    AlertingCpg,
    ProgressCpg,
}

/// Runs the whole call, and returns the response to the message that `add` has filled.
fn response_for(configuration: &str, carrier: Carrier, add: impl Fn(Isup) -> Isup) -> Sip {
    let mut t = dialled(configuration);
    let (message, status) = match carrier {
        Carrier::EarlyAcm => (ACM.into(), 181),
        Carrier::AlertingAcm => (acm_free(), 180),
        Carrier::AlertingCpg => {
            t.send(ACM);
            (alerting(), 180)
        }
        Carrier::ProgressCpg => {
            t.ring_from_isup();
            (CPG.with(event::PROGRESS), 181)
        }
    };
    t.send(add(message));
    let response = t.expect(status);
    if let Carrier::EarlyAcm = carrier {
        t.send(alerting());
        t.expect(180);
    }
    answer_and_hang_up(t);
    response
}

fn maps_reasons(carrier: Carrier) {
    for (reason, cause) in REASONS {
        let response =
            response_for("", carrier, |message| diverting(message, diversion::WITH_NUMBER, reason));
        shows_target(&response, cause, PRIVATE);
    }
}

fn maps_subscriptions(carrier: Carrier) {
    for (subscription, privacy) in
        [(diversion::WITH_NUMBER, None), (diversion::WITHOUT_NUMBER, PRIVATE)]
    {
        let as_printed = |message| diverting(message, subscription, 3);
        shows_target(&response_for(EARLY_NUMBER, carrier, as_printed), 302, privacy);
        shows_target(&response_for("", carrier, as_printed), 302, PRIVATE);
        let released = |message| as_printed(message).with(redirection_number::ALLOWED);
        shows_target(&response_for("", carrier, released), 302, privacy);
        let untrusted = format!("{UNTRUSTED_PEER}\n{EARLY_NUMBER}");
        response_for(&untrusted, carrier, as_printed).never_mentions(TARGET);
    }
}

/// The restriction parameter, the entry's Privacy, and the message's.
const RESTRICTIONS: [(Option<Indicator>, Option<&str>, Option<&str>); 3] = [
    (Some(redirection_number::ALLOWED), None, None),
    (Some(redirection_number::RESTRICTED), PRIVATE, Some("id")),
    (None, None, None),
];

/// Runs the whole call, and returns its IAM.
fn iam_for(configuration: &str, entries: &[Entry<'_>]) -> Isup {
    let mut t = Ladder::new(configuration);
    let iam = t.dial_from_sip(invite().with(history_info(entries)));
    t.ring_from_isup();
    answer_and_hang_up(t);
    iam
}

fn diverted_once(configuration: &str, privacy: Option<&str>, expected: Number) {
    for (reason, cause) in REASONS {
        iam_for(configuration, &[(FIRST, None, privacy), (CALLED, Some(cause), None)])
            .has([redirection::COUNTER.is(1), redirection::REASON.is(reason)])
            .has(expected.clone().plan(E164));
    }
}

fn diverted_twice(privacy: Option<&str>, presentation: u8) {
    for (configuration, nature, prefix) in [("", NATIONAL, ""), (ABROAD, INTERNATIONAL, "49")] {
        let party = |name, digits| number(name, nature, &format!("{prefix}{digits}")).plan(E164);
        for (reason, cause) in REASONS {
            iam_for(
                configuration,
                &[(FIRST, None, privacy), (SECOND, Some(302), None), (CALLED, Some(cause), None)],
            )
            .has([
                redirection::DIVERTED,
                redirection::COUNTER.is(2),
                redirection::REASON.is(reason),
            ])
            .has(party(ORIGINAL_CALLED_NUMBER, FIRST).presentation(presentation))
            .has(party(REDIRECTING_NUMBER, SECOND).allowed());

            // Reading: the second table names no field. We take it for the original redirection
            // reason, in which Q.763 3.45 has no value above 3.
            let entries =
                [(FIRST, None, privacy), (SECOND, Some(cause), None), (CALLED, Some(486), None)];
            let original = if reason <= 3 { reason } else { 0 };
            iam_for(configuration, &entries)
                .has([redirection::ORIGINAL_REASON.is(original), redirection::REASON.is(1)]);
        }
    }
}

#[test]
fn tp509001_diversion_may_occur() {
    let mut t = dialled("");
    t.send(acm_free().with(obci::DIVERSION_MAY_OCCUR));
    t.expect(180).lacks("History-Info");
    t.send(CPG);
    t.media().is_backward();
    t.answer_from_isup().lacks("History-Info");
    t.clear_from_isup();
    t.finish();
}

#[test]
fn tp509002_acm_not_mapped() {
    let mut t = dialled(NO_DIVERSION);
    t.send(unconditional(ACM.into()).with(redirection_number::ALLOWED));
    t.send(alerting());
    t.expect(180).lacks("History-Info");
    t.media().is_backward();
    t.answer_from_isup().lacks("History-Info");
    t.clear_from_isup();
    t.finish();
}

#[test]
fn tp509003_cpg_not_mapped() {
    // Reading: the flow repeats that of TP509002; the values have an ACM that alerts, and then the CPG.
    let mut t = dialled(NO_DIVERSION);
    t.ring_from_isup();
    t.send(unconditional(CPG.with(event::PROGRESS)).with(redirection_number::ALLOWED));
    t.media().is_backward();
    t.answer_from_isup().lacks("History-Info");
    t.clear_from_isup();
    t.finish();
}

#[test]
fn tp509004_anm_not_mapped() {
    let mut t = dialled(NO_DIVERSION);
    t.send(ACM);
    t.send(alerting());
    t.expect(180);
    t.media().is_backward();
    t.send(ANM.with(redirection_number::RESTRICTED));
    t.expect_answer().lacks("History-Info").lacks("Privacy");
    t.clear_from_isup();
    t.finish();
}

#[test]
fn tp509005_reason_in_early_acm() {
    maps_reasons(Carrier::EarlyAcm);
}

#[test]
fn tp509006_reason_in_alerting_acm() {
    maps_reasons(Carrier::AlertingAcm);
}

#[test]
fn tp509007_reason_in_alerting_cpg() {
    maps_reasons(Carrier::AlertingCpg);
}

#[test]
fn tp509008_reason_in_progress_cpg() {
    maps_reasons(Carrier::ProgressCpg);
}

#[test]
fn tp509009_subscription_in_early_acm() {
    // Reading: for the very input of VA_01, TP509005 and this purpose's own text withhold the number,
    // which the ANM may still restrict. So it is withheld by default, and as printed by option.
    maps_subscriptions(Carrier::EarlyAcm);
}

#[test]
fn tp509010_subscription_in_alerting_acm() {
    // Reading: as in TP509009, against TP509006.
    maps_subscriptions(Carrier::AlertingAcm);

    // The values add a restriction in the ANM.
    for configuration in ["", EARLY_NUMBER] {
        let mut t = dialled(configuration);
        t.send(unconditional(acm_free()));
        t.expect(180);
        t.send(ANM.with(redirection_number::RESTRICTED));
        shows_target(&t.expect_answer(), 302, PRIVATE);
        t.hang_up();
    }
}

#[test]
fn tp509011_subscription_in_alerting_cpg() {
    // Reading: as in TP509009, against TP509007.
    maps_subscriptions(Carrier::AlertingCpg);
}

#[test]
fn tp509012_restriction_in_alerting_cpg() {
    // Reading: of "history" and "id", the first is escaped in the entry and the second is the response's own.
    for (restriction, privacy, own) in RESTRICTIONS {
        let mut t = dialled("");
        t.send(unconditional(ACM.into()));
        t.expect(181);
        t.send(alerting().with(restriction));
        let ringing = t.expect(180);
        shows_target(&ringing, 302, privacy);
        assert_eq!(ringing.find("Privacy"), own);
        t.send(ANM.with(restriction));
        shows_target(&t.expect_answer(), 302, privacy);
        t.hang_up();
    }
}

#[test]
fn tp509013_restriction_in_anm() {
    // Reading: "history" and "id" are placed as in TP509012.
    for (restriction, privacy, own) in RESTRICTIONS {
        for alerts_at_once in [false, true] {
            let mut t = dialled("");
            if alerts_at_once {
                t.send(unconditional(acm_free()));
            } else {
                t.send(unconditional(ACM.into()));
                t.expect(181);
                t.send(alerting());
            }
            t.expect(180);
            t.send(ANM.with(restriction));
            let answer = t.expect_answer();
            shows_target(&answer, 302, privacy);
            assert_eq!(answer.find("Privacy"), own);
            t.hang_up();
        }
    }
}

#[test]
fn tp509014_national_original_called_number() {
    // Reading: a national number carries no country code.
    diverted_once("", None, number(ORIGINAL_CALLED_NUMBER, NATIONAL, FIRST).allowed());
}

#[test]
fn tp509015_international_original_called_number() {
    diverted_once(
        ABROAD,
        None,
        number(ORIGINAL_CALLED_NUMBER, INTERNATIONAL, "4930111000").allowed(),
    );
}

#[test]
fn tp509016_restricted_original_called_number() {
    diverted_once("", PRIVATE, number(ORIGINAL_CALLED_NUMBER, NATIONAL, FIRST).restricted());
}

#[test]
fn tp509017_national_redirecting_number() {
    // Reading: a national number carries no country code.
    diverted_once("", None, number(REDIRECTING_NUMBER, NATIONAL, FIRST).allowed());
}

#[test]
fn tp509018_international_redirecting_number() {
    diverted_once(ABROAD, None, number(REDIRECTING_NUMBER, INTERNATIONAL, "4930111000").allowed());
}

#[test]
fn tp509019_restricted_redirecting_number() {
    // Reading: the values say "international", and the selection leaves it open; both are run.
    diverted_once(
        ABROAD,
        PRIVATE,
        number(REDIRECTING_NUMBER, INTERNATIONAL, "4930111000").restricted(),
    );
    diverted_once("", PRIVATE, number(REDIRECTING_NUMBER, NATIONAL, FIRST).restricted());
}

#[test]
fn tp509020_two_diversions() {
    diverted_twice(None, ALLOWED);
}

#[test]
fn tp509022_two_diversions_first_restricted() {
    // Reading: international in the text and national in the values; where the next exchange is decides.
    diverted_twice(PRIVATE, RESTRICTED);
}

#[test]
fn tp509025_history_not_mapped() {
    for (_, cause) in REASONS {
        let entries =
            [(FIRST, None, None), (SECOND, Some(cause), None), (CALLED, Some(cause), None)];
        lacks_diversion(&iam_for(NO_DIVERSION, &entries));
    }
}

#[test]
fn a_repeated_notice_is_no_further_diversion_but_a_new_target_is() {
    let mut t = dialled("");
    t.send(unconditional(ACM.into()));
    t.expect(181);
    t.send(unconditional(alerting()));
    assert_eq!(t.expect(180).values("History-Info").len(), 2);
    let notice = CPG.with(event::PROGRESS).with([diversion::WITH_NUMBER, diversion::REASON.is(2)]);
    let target = number(REDIRECTION_NUMBER, NATIONAL, "69777888");
    t.send(notice.with(notification::CALL_IS_DIVERTING).with(target));
    assert_eq!(t.expect(181).values("History-Info").len(), 3);
    answer_and_hang_up(t);
}
