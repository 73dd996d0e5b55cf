//! Routes, media reservations and releases that the host decides.

use mgcf::CallId;
use mgcf::call::State;
use mgcf::isup::Cause;

use crate::from_isup::{iam_to, sam};
use crate::from_sip::{REQUIRES_PRECONDITIONS, unmet_invite};
use crate::harness::*;

const HOST_ROUTING: &str = "host_routing = true";
const HOST_MEDIA: &str = "media.fixed_ports = false";
const TWO_PEERS: &str =
    "peer = [{ prefixes = ['+4930'] }, { address = '127.0.0.2:5070', prefixes = ['+49301'] }]";

/// The latest call that has asked for its route, which must be from `side` to the usual number.
#[track_caller]
fn unrouted(t: &Ladder, side: Origin) -> CallId {
    let Event::RouteWanted { call, origin, called, .. } =
        t.has_event(|e| matches!(e, Event::RouteWanted { .. }))
    else {
        unreachable!()
    };
    assert_eq!((*origin, &*called.reveal()), (side, CALLED_E164));
    *call
}

#[track_caller]
fn is_in(t: &Ladder, call: CallId, state: State) {
    assert_eq!(t.mgcf.call_status(call).map(|it| it.state), Some(state));
}

#[test]
fn a_host_can_route_by_the_caller_and_is_told_that_it_is_withheld() {
    let asks_for = |t: &Ladder, is_withheld| {
        t.has_event(|event| {
            matches!(event, Event::RouteWanted { calling: Some(calling), calling_withheld, .. }
                if calling.reveal() == CALLING_E164 && *calling_withheld == is_withheld)
        });
    };
    let mut t = Ladder::new(HOST_ROUTING);
    t.send(invite().with(("Privacy", "id")));
    asks_for(&t, true);
    t.send(Command::release_all(Cause::NORMAL_UNSPECIFIED));
    t.expect_refusal(480);
    t.finish_with(&[]);

    let mut t = Ladder::new(HOST_ROUTING);
    t.send(iam());
    asks_for(&t, false);
    t.send(Command::release_all(Cause::NORMAL_UNSPECIFIED));
    t.expect_release();
    t.finish_with(&[]);
}

#[test]
fn a_trunk_that_is_down_is_not_reported_as_full() {
    let mut t = Ladder::new("");
    t.send(Command::trunk_down(TrunkId::FIRST));
    t.send(invite());
    t.expect_refusal(480).has_cause(34);
    t.finish_with(&[CallFault::NoTrunk]);
}

#[test]
fn a_route_with_one_trunk_down_and_one_full_has_no_circuit() {
    for down in [0, 1] {
        let mut t = Ladder::new("trunk = [{ circuits = [[1, 1]] }, { circuits = [[1, 1]] }]");
        t.send(Command::trunk_down(TrunkId::new(down)));
        t.call(0).answered_call_from_sip();
        t.call(1).send(invite());
        t.expect_refusal(480).has_cause(34);
        t.call(0).clear_from_sip();
        t.finish_with(&[CallFault::NoCircuit]);
        let ends = format!(", trunk {} CIC 1, peer 0", 1 - down);
        t.has_event(|event| event.to_string().ends_with(&ends));
    }
}

#[test]
fn a_call_from_sip_goes_through_every_state() {
    let mut t = Ladder::new(&format!("{HOST_ROUTING}\n{HOST_MEDIA}\ntrunk = [{{}}, {{}}]"));
    t.send(unmet_invite().with(REQUIRES_PRECONDITIONS));
    let call = unrouted(&t, Origin::Sip);
    is_in(&t, call, State::Routing);
    t.send(Command::route_to_trunk(call, TrunkId::new(1)));
    is_in(&t, call, State::Preparing);
    t.send(Command::route_to_trunk(call, TrunkId::FIRST));
    t.trunk(1).report_reserved("192.0.2.1:3000");
    t.expect(183).has_sdp("m=audio 3000 *").has_sdp("c=IN IP4 192.0.2.1");
    t.prack();
    t.wait(6_000);
    is_in(&t, call, State::Preparing);
    t.confirm_resources();
    t.expect(IAM);
    assert_eq!(t.circuit().trunk, TrunkId::new(1));
    is_in(&t, call, State::Proceeding);
    t.send(ACM);
    is_in(&t, call, State::Proceeding);
    t.send(CPG.with(event::ALERTING));
    t.expect(180);
    t.prack();
    t.send(CPG);
    is_in(&t, call, State::Alerting);
    t.answer_from_isup();
    is_in(&t, call, State::Answered);
    t.wait(1_000_000);
    t.clear_from_sip();
    assert_eq!(t.mgcf.call_status(call).map(|it| it.state), None);
    t.finish_with(&[]);
}

#[test]
fn a_call_from_isup_goes_through_every_state() {
    let mut t = Ladder::new(&format!(
        "{HOST_ROUTING}\n{HOST_MEDIA}\n{TWO_PEERS}\noptions.overlap_to_sip = true"
    ));
    t.send(iam_to(CALLED));
    let call = unrouted(&t, Origin::Isup);
    is_in(&t, call, State::Routing);
    t.send(Command::route_to_peer(call, PeerId::FIRST));
    is_in(&t, call, State::Preparing);
    t.media().has_codec(Encoding::Pcma);
    t.report_reserved("192.0.2.1:3000");
    assert_eq!(t.expect(INVITE).has_sdp("m=audio 3000 *").peer.to_string(), "127.0.0.1:5070");
    is_in(&t, call, State::Proceeding);
    t.refuse_invite(484);
    is_in(&t, call, State::Collecting);
    t.send(sam("7F"));
    t.expect(INVITE);
    t.ring_from_sip();
    is_in(&t, call, State::Alerting);
    t.wait(6_000);
    t.answer_from_sip();
    is_in(&t, call, State::Answered);
    t.wait(1_000_000);
    t.clear_from_isup();
    t.finish_with(&[]);
}

#[test]
fn a_route_that_does_not_exist_refuses_the_call() {
    let mut t = Ladder::new(HOST_ROUTING);
    t.send(invite());
    t.send(Command::route_to_trunk(unrouted(&t, Origin::Sip), TrunkId::new(1)));
    t.expect_refusal(404).has_cause(1);
    t.call(1).send(iam());
    t.send(Command::route_to_peer(unrouted(&t, Origin::Isup), PeerId::new(1)));
    t.expect_release().has(cause(1));
    t.finish_with(&[CallFault::NoRoute; 2]);
}

#[test]
fn a_host_that_never_replies_frees_the_call() {
    for configuration in [HOST_ROUTING, HOST_MEDIA] {
        let mut t = Ladder::new(configuration);
        t.send(invite());
        t.expire(5_000);
        t.expect_refusal(480).has_cause(102);
        t.call(1).send(iam());
        t.expire(5_000);
        t.expect_release().has(cause(102));
        t.finish_with(&[CallFault::Timeout("host_reply"); 2]);
    }
}

#[test]
fn the_longest_prefix_chooses_the_peer() {
    let mut t = Ladder::new(TWO_PEERS);
    assert_eq!(t.dial_from_isup(iam()).peer.to_string(), "127.0.0.2:5070");
    t.refuse_invite(486);
    t.expect_release();
    t.call(1).send(iam_to("89123F"));
    t.expect_release().has(cause(1));
    t.finish_with(&[CallFault::NoRoute]);
}

#[test]
fn a_failed_reservation_refuses_the_call() {
    let mut t = Ladder::new(HOST_MEDIA);
    t.send(invite());
    t.report_media_failure();
    t.expect_refusal(500).has_cause(47);
    t.call(1).send(iam());
    t.report_media_failure();
    t.expect_release().has(cause(47));
    t.finish_with(&[CallFault::MediaFailed; 2]);
}

#[test]
fn a_lost_endpoint_ends_an_answered_call() {
    let mut t = Ladder::new("");
    t.answered_call_from_sip();
    t.report_media_failure();
    t.expect(REL).has(cause(47));
    t.expect_bye().has_cause(47);
    t.send(RLC);
    t.finish_with(&[CallFault::MediaFailed]);
}

#[test]
fn a_cancel_frees_a_reservation_that_is_still_unanswered() {
    let mut t = Ladder::new(HOST_MEDIA);
    t.send(invite());
    t.send(CANCEL);
    t.expect(ok(CANCEL));
    t.expect_refusal(487);
    t.finish_with(&[]);
}

#[test]
fn release_ends_one_call_and_release_all_the_rest() {
    let mut t = Ladder::new("");
    t.call(0).answered_call_from_sip();
    t.call(1).answered_call_from_isup();
    t.call(2).dial_from_sip(invite());
    let call = t.call(0).media().call.expect("a reservation");
    t.send(Command::release(call, Cause::PREEMPTION));
    t.expect(REL).has(cause(8));
    t.expect_bye().has_cause(8);
    t.send(RLC);
    t.send(Command::release(call, Cause::PREEMPTION));
    assert_eq!(t.mgcf.calls(), 2);

    t.send(Command::release_all(Cause::TEMPORARY_FAILURE));
    t.call(1).expect(REL).has(cause(41));
    t.expect(BYE).has_cause(41);
    t.call(2).expect(REL).has(cause(41));
    t.expect_refusal(500).has_cause(41);
    t.send(RLC);
    t.call(1).send(RLC);
    t.send(ok(BYE));
    assert!(t.records().iter().all(|record| record.released_by == Releaser::Host));
    t.finish_with(&[]);
}
