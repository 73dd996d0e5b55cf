//! Clause 6.3.2.9: diversion of a call from ISUP.

use crate::harness::*;
use crate::history::*;

const OPEN: [Option<&str>; 2] = [None, Some("none")];

/// An IAM that `counter` diversions have brought here, with the presentation of its original
/// called number and of its redirecting number.
fn diverted_iam(counter: u8, indicator: Indicator, [original, redirecting]: [u8; 2]) -> Isup {
    let last = if counter == 1 { FIRST } else { SECOND };
    iam()
        .with([indicator, redirection::COUNTER.is(counter)])
        .with(number(ORIGINAL_CALLED_NUMBER, NATIONAL, FIRST).presentation(original))
        .with(number(REDIRECTING_NUMBER, NATIONAL, last).presentation(redirecting))
}

/// For each reason, the INVITE has these entries and then the called number with that cause.
fn gives_history(iam: Isup, earlier: &[Entry<'_>]) {
    for (reason, cause) in REASONS {
        let mut t = Ladder::new("");
        let invite = t.dial_from_isup(iam.clone().with(redirection::REASON.is(reason)));
        has_history(&invite, &[earlier, &[(CALLED, Some(cause), None)]].concat());
        t.ring_from_sip();
        t.answer_from_sip();
        t.talk_and_clear();
    }
}

/// The one earlier entry is the redirecting number, even if the original called number differs.
fn gives_one_diversion(iam: Isup, privacy: Option<&str>) {
    let original = Number { digits: SECOND.into(), ..iam.number(ORIGINAL_CALLED_NUMBER) };
    for iam in [iam.clone(), iam.with(original)] {
        gives_history(iam, &[(FIRST, None, privacy)]);
    }
}

/// A response which says that the callee has diverted to [`TARGET`], with the Privacy of each.
fn diverted(status: u16, served: Option<&str>, target: Option<&str>) -> Draft {
    response(status).with(history_info(&[(CALLED, None, served), (TARGET, Some(486), target)]))
}

fn dialled(configuration: &str) -> Ladder {
    let mut t = Ladder::new(configuration);
    t.dial_from_isup(iam());
    t
}

#[track_caller]
fn announces_target(message: &Isup) {
    message.has(notification::CALL_IS_DIVERTING).has(diversion::BUSY).has(number(
        REDIRECTION_NUMBER,
        NATIONAL,
        TARGET,
    ));
}

/// Runs a call with 181 and then 180, and returns its ACM and its CPG.
fn forwarded_then_ringing(served: Option<&str>, target: Option<&str>) -> (Isup, Isup) {
    let mut t = dialled("");
    t.send(diverted(181, served, target));
    let acm = t.expect(ACM);
    announces_target(acm.has(bci::NO_INDICATION));
    t.send(diverted(180, served, target));
    let cpg = t.expect(CPG);
    announces_target(cpg.has(event::ALERTING));
    t.answer_from_sip();
    t.talk_and_clear();
    (acm, cpg)
}

/// The CPG for a 180 with this privacy shows `expected`, whether or not the 181 had the same.
fn ringing_gives(served: Option<&str>, target: Option<&str>, expected: Indicator) {
    forwarded_then_ringing(served, target).1.has(expected);
    let mut t = dialled("");
    t.send(diverted(181, None, None));
    t.expect(ACM);
    t.send(diverted(180, served, target));
    announces_target(t.expect(CPG).has([event::ALERTING, expected]));
    t.answer_from_sip();
    t.talk_and_clear();
}

/// Runs a call with 180 and then 181, and returns its CPG.
fn ringing_then_forwarded(served: Option<&str>, target: Option<&str>) -> Isup {
    let mut t = dialled("");
    t.ring_from_sip();
    t.send(diverted(181, served, target));
    let cpg = t.expect(CPG);
    announces_target(cpg.has(event::PROGRESS));
    t.answer_from_sip();
    t.talk_and_clear();
    cpg
}

/// Each Privacy of the target's entry, with what it gives.
fn rows(
    open: Indicator,
    private: Indicator,
) -> impl Iterator<Item = (Option<&'static str>, Indicator)> {
    OPEN.map(|privacy| (privacy, open)).into_iter().chain([(PRIVATE, private)])
}

fn restrictions() -> impl Iterator<Item = (Option<&'static str>, Indicator)> {
    rows(redirection_number::ALLOWED, redirection_number::RESTRICTED)
}

/// With the service off, a 181 gives nothing, and these responses give no diversion parameter.
fn is_not_mapped(ringing: Draft, answer: Draft) {
    let mut t = dialled(NO_DIVERSION);
    t.send(diverted(181, None, None));
    t.send(ringing);
    lacks_diversion(t.expect(ACM).has(bci::SUBSCRIBER_FREE));
    t.send(answer);
    t.expect(ACK);
    lacks_diversion(&t.expect(ANM));
    t.talk_and_clear();
}

#[test]
fn tp609001_iam_not_mapped() {
    let mut t = Ladder::new(NO_DIVERSION);
    let invite = t.dial_from_isup(diverted_iam(2, redirection::DIVERTED, [ALLOWED, ALLOWED]));
    invite.lacks("History-Info").never_mentions(FIRST).never_mentions(SECOND);
    t.ring_and_talk();
}

#[test]
fn tp609002_one_diversion() {
    let iam = diverted_iam(1, redirection::DIVERTED, [ALLOWED, ALLOWED]);
    gives_one_diversion(iam, None);
}

#[test]
fn tp609003_one_diversion_original_restricted() {
    let iam = diverted_iam(1, redirection::DIVERTED, [RESTRICTED, ALLOWED]);
    gives_one_diversion(iam, PRIVATE);
}

#[test]
fn tp609004_one_diversion_redirecting_restricted() {
    let iam = diverted_iam(1, redirection::DIVERTED_ALL_RESTRICTED, [ALLOWED, RESTRICTED]);
    gives_one_diversion(iam, PRIVATE);
}

#[test]
fn tp609005_one_diversion_both_restricted() {
    let iam = diverted_iam(1, redirection::DIVERTED_ALL_RESTRICTED, [RESTRICTED, RESTRICTED]);
    gives_one_diversion(iam, PRIVATE);
}

#[test]
fn tp609006_one_diversion_all_information_restricted() {
    // Reading: the values leave Privacy open; we take the reading that withholds.
    let iam = diverted_iam(1, redirection::DIVERTED_ALL_RESTRICTED, [ALLOWED, ALLOWED]);
    gives_one_diversion(iam, PRIVATE);
}

#[test]
fn tp609007_two_diversions() {
    let iam = diverted_iam(2, redirection::DIVERTED, [ALLOWED, ALLOWED]);
    gives_history(iam, &[(FIRST, None, None), (SECOND, Some(302), None)]);
}

#[test]
fn tp609008_two_diversions_original_restricted() {
    let iam = diverted_iam(2, redirection::DIVERTED, [RESTRICTED, ALLOWED]);
    gives_history(iam, &[(FIRST, None, PRIVATE), (SECOND, Some(302), None)]);
}

#[test]
fn tp609009_two_diversions_redirecting_restricted() {
    // Reading: the values leave the original called number open, but indicator 4 restricts all
    // redirection information, as TP609012 shows. We take the reading that withholds.
    let iam = diverted_iam(2, redirection::DIVERTED_ALL_RESTRICTED, [ALLOWED, RESTRICTED]);
    gives_history(iam, &[(FIRST, None, PRIVATE), (SECOND, Some(302), PRIVATE)]);
    // The printed header is that of an IAM which restricts the redirecting number alone.
    let iam = diverted_iam(2, redirection::DIVERTED, [ALLOWED, RESTRICTED]);
    gives_history(iam, &[(FIRST, None, None), (SECOND, Some(302), PRIVATE)]);
}

#[test]
fn tp609010_two_diversions_both_restricted() {
    let iam = diverted_iam(2, redirection::DIVERTED_ALL_RESTRICTED, [RESTRICTED, RESTRICTED]);
    gives_history(iam, &[(FIRST, None, PRIVATE), (SECOND, Some(302), PRIVATE)]);
}

#[test]
fn tp609011_three_diversions() {
    // Reading: the text counts three entries and the values four; a counter of 3 needs four.
    let iam = diverted_iam(3, redirection::DIVERTED, [ALLOWED, ALLOWED]);
    gives_history(iam, &[(FIRST, None, None), ("", Some(302), None), (SECOND, Some(486), None)]);
}

#[test]
fn tp609012_two_diversions_all_information_restricted() {
    let iam = diverted_iam(2, redirection::DIVERTED_ALL_RESTRICTED, [ALLOWED, ALLOWED]);
    gives_history(iam, &[(FIRST, None, PRIVATE), (SECOND, Some(302), PRIVATE)]);
}

#[test]
fn tp609013_subscription_in_acm() {
    for (privacy, subscription) in rows(diversion::WITH_NUMBER, diversion::WITHOUT_NUMBER) {
        forwarded_then_ringing(None, privacy).0.has(subscription);
    }
}

#[test]
fn tp609014_all_private_in_acm() {
    forwarded_then_ringing(PRIVATE, PRIVATE).0.has(diversion::NOT_ALLOWED);
}

#[test]
fn tp609015_restriction_in_acm() {
    for (privacy, restriction) in restrictions() {
        forwarded_then_ringing(None, privacy).0.has(restriction);
    }
}

#[test]
fn tp609016_subscription_in_progress_cpg() {
    // Reading: "history" gives another option than in TP609013; each is as printed, and both withhold the number.
    for (privacy, subscription) in rows(diversion::WITH_NUMBER, diversion::NOT_ALLOWED) {
        ringing_then_forwarded(None, privacy).has(subscription);
    }
}

#[test]
fn tp609017_all_private_in_progress_cpg() {
    ringing_then_forwarded(PRIVATE, PRIVATE).has(diversion::NOT_ALLOWED);
}

#[test]
fn tp609018_restriction_in_progress_cpg() {
    for (privacy, restriction) in restrictions() {
        ringing_then_forwarded(None, privacy).has(restriction);
    }
}

#[test]
fn tp609019_subscription_in_alerting_cpg() {
    for (privacy, subscription) in rows(diversion::WITH_NUMBER, diversion::WITHOUT_NUMBER) {
        ringing_gives(None, privacy, subscription);
    }
}

#[test]
fn tp609020_all_private_in_alerting_cpg() {
    ringing_gives(PRIVATE, PRIVATE, diversion::NOT_ALLOWED);
}

#[test]
fn tp609021_restriction_in_alerting_cpg() {
    for (privacy, restriction) in restrictions() {
        ringing_gives(None, privacy, restriction);
    }
}

#[test]
fn tp609022_restriction_in_anm() {
    for (privacy, restriction) in restrictions() {
        let mut t = dialled("");
        t.send(diverted(181, None, None));
        t.expect(ACM);
        t.send(180);
        t.expect(CPG).has(event::ALERTING);
        t.send(diverted(200, None, privacy));
        t.expect(ACK);
        t.expect(ANM).has(restriction);
        t.talk_and_clear();
    }
}

#[test]
fn tp609023_181_gives_no_acm() {
    // Reading: TP609013 has the same selection, so this one runs with the service off.
    is_not_mapped(response(180), response(200));
}

#[test]
fn tp609024_181_gives_no_cpg() {
    // Reading: TP609016 has the same selection, so this one runs with the service off.
    for (privacy, _) in restrictions() {
        let mut t = dialled(NO_DIVERSION);
        t.ring_from_sip();
        t.send(diverted(181, None, privacy));
        lacks_diversion(&t.answer_from_sip());
        t.talk_and_clear();
    }
}

#[test]
fn tp609025_180_not_mapped() {
    for (privacy, _) in restrictions() {
        is_not_mapped(diverted(180, None, privacy), response(200));
    }
}

#[test]
fn tp609026_200_not_mapped() {
    for (privacy, _) in restrictions() {
        is_not_mapped(response(180), diverted(200, None, privacy));
    }
}

#[test]
fn two_diverting_numbers_without_a_counter_are_two_diversions() {
    let iam = iam()
        .with(number(ORIGINAL_CALLED_NUMBER, NATIONAL, FIRST).allowed())
        .with(number(REDIRECTING_NUMBER, NATIONAL, SECOND).allowed());
    gives_history(iam, &[(FIRST, None, None), (SECOND, Some(302), None)]);
}
