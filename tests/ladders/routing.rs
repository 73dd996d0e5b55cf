//! Which peer a call from ISUP goes to: the next after a failure, a redirection's, a live one.
//!
//! The ladder's call 0 plays the first peer that is tried, call 1 the second, and so on.

use crate::harness::*;
use mgcf::event::PeerState;

const A: &str = "127.0.0.1:5070";
const B: &str = "127.0.0.2:5070";
const C: &str = "127.0.0.3:5070";

/// The documented default of `timers.first_response`, and RFC 3261's 64*T1.
const FIRST_RESPONSE: u64 = 2_000;
const TIMEOUT: u64 = 32_000;

const FOLLOWS: &str = "options.follow_redirects = true\n";

/// Trusted A and untrusted B serve every number; C serves only France.
fn peers(settings: &str, of_a: &str) -> Ladder {
    Ladder::new(&format!(
        "{settings}\n[[peer]]\naddress = '{A}'\ntrusted = true\n{of_a}\n\
         [[peer]]\naddress = '{B}'\n\
         [[peer]]\naddress = '{C}'\ndomain = 'c.example'\ntrusted = true\nprefixes = ['+33']"
    ))
}

fn moved(contacts: &str) -> Draft {
    response(302).with(("Contact", contacts))
}

impl Ladder {
    /// The first circuit's call goes on with an INVITE to `peer`, played by call `index`.
    #[track_caller]
    fn expect_invite_at(&mut self, index: usize, peer: &str) -> Sip {
        let invite = self.call(index).on(1).expect(INVITE);
        assert_eq!(invite.peer.to_string(), peer);
        invite
    }

    #[track_caller]
    fn refuse(&mut self, response: Draft) {
        self.send(response);
        self.expect(ACK);
    }

    #[track_caller]
    fn connect_and_clear(&mut self) {
        self.ring_from_sip();
        self.answer_from_sip();
        self.clear_from_isup();
    }

    /// A new call on the first circuit goes to `peer`, which is busy.
    #[track_caller]
    fn check_next_call_goes_to(&mut self, index: usize, iam: Isup, peer: &str) {
        self.call(index).on(1).send(iam);
        self.expect_invite_at(index, peer);
        self.refuse(response(486));
        self.expect_release();
    }

    /// Ends a test whose probes never end.
    #[track_caller]
    fn finish_probing(mut self) {
        self.expect_nothing();
        assert_eq!((self.mgcf.calls(), self.mgcf.busy_circuits()), (0, 0));
        self.mgcf = mgcf::Mgcf::new(mgcf::Config::default(), [0; 32]).unwrap();
        self.finish();
    }

    fn peer_states(&self) -> Vec<PeerState> {
        let state = |event: &Event| match event {
            Event::Peer { peer, state, .. } if *peer == PeerId::FIRST => Some(*state),
            _ => None,
        };
        self.events().iter().filter_map(state).collect()
    }
}

#[test]
fn a_503_takes_the_call_to_the_next_peer_with_that_peers_trust() {
    let mut t = peers("", "");
    let first = t.dial_from_isup(IAM.with(calling(NATIONAL, CALLING).restricted()));
    first.has_user("P-Asserted-Identity", CALLING_E164);
    t.refuse(response(503));
    t.expect_invite_at(1, B).calls(CALLED_E164).never_mentions(CALLING);
    t.connect_and_clear();
    t.has_event(
        |event| matches!(event, Event::CallEnded { peer, .. } if *peer == Some(PeerId::new(1))),
    );
    // Without Retry-After, a 503 is about one request only (RFC 3261 §21.5.4).
    t.check_next_call_goes_to(2, iam(), A);
    t.finish();
}

#[test]
fn the_last_peers_failure_releases_the_call() {
    let mut t = peers("", "");
    t.dial_from_isup(iam());
    t.refuse(response(503));
    t.expect_invite_at(1, B);
    t.refuse(response(503).with(reason(42)));
    t.expect_release().has(cause(42));
    t.finish();
}

#[test]
fn other_failures_and_an_alerted_call_try_no_other_peer() {
    for (settings, alerts, status) in
        [("", false, 500), ("", false, 408), ("", true, 503), ("limits.reroutes = 0", false, 503)]
    {
        let mut t = peers(settings, "");
        t.dial_from_isup(iam());
        if alerts {
            t.ring_from_sip();
        }
        t.refuse(response(status));
        t.expect_release();
        t.finish();
    }
}

#[test]
fn a_silent_peer_is_given_up_and_its_late_answer_is_cleared() {
    let mut t = peers("", "");
    t.dial_from_isup(iam());
    t.expire(FIRST_RESPONSE);
    t.expect_invite_at(1, B);
    t.send(100);
    t.expire_since(0, timer::TIW2);
    t.expect(ACM);
    t.answer_from_sip();
    t.call(0).send(200);
    t.expect(ACK);
    t.expect_bye();
    t.call(1).media().is_through();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_100_is_enough_to_keep_the_call() {
    let mut t = peers("", "");
    t.dial_from_isup(iam());
    t.send(100);
    t.wait(timer::TIW2 - 1);
    t.connect_and_clear();
    t.finish();
}

#[test]
fn the_last_peer_gets_all_of_timer_b() {
    let mut t = peers("timers.tiw2 = 100000", "");
    t.dial_from_isup(iam());
    t.expire(FIRST_RESPONSE);
    t.expect_invite_at(1, B);
    t.expire(TIMEOUT);
    t.expect_release();
    t.finish();
}

#[test]
fn the_early_media_of_a_failed_peer_are_forgotten() {
    let mut t = peers("", "");
    t.dial_from_isup(iam());
    t.send(response(183).with(answer()).with(("P-Early-Media", "sendonly")));
    t.expect(ACM);
    t.refuse(response(503));
    t.expect_invite_at(1, B);
    t.media().flows(Direction::Inactive);
    t.send(response(180).with(answer()));
    t.expect(CPG);
    t.media().is_ringing();
    t.cancel_from_isup();
    t.finish();
}

#[test]
fn retry_after_rests_a_peer_up_to_the_limit() {
    for (value, rest) in [("60 (upgrade);duration=5", 60_000), ("86400", 300_000)] {
        let mut t = peers("", "");
        t.dial_from_isup(iam());
        t.refuse(response(503).with(("Retry-After", value)));
        t.expect_invite_at(1, B);
        t.connect_and_clear();
        t.wait(rest - 1);
        t.check_next_call_goes_to(2, iam(), B);
        t.wait(1);
        t.check_next_call_goes_to(3, iam(), A);
        t.finish();
    }
}

#[test]
fn with_no_peer_available_only_a_call_with_priority_is_tried() {
    let mut t = Ladder::new("");
    t.dial_from_isup(iam());
    t.refuse(response(503).with(("Retry-After", "60")));
    t.expect_release();
    t.send(iam());
    t.expect_release().has(cause(41));
    t.check_next_call_goes_to(1, iam().with(called(UNKNOWN_NATURE, "112")), A);
    t.finish();
}

#[test]
fn a_transport_failure_counts_as_a_503() {
    let mut t = peers("", "transport = 'tcp'");
    t.dial_from_isup(iam());
    let to = A.parse().unwrap();
    t.send(Command::sip_unreachable(to, Transport::Udp));
    t.send(Command::sip_unreachable(to, Transport::Tcp));
    t.expect_invite_at(1, B);
    t.send(Command::sip_unreachable(B.parse().unwrap(), Transport::Udp));
    t.expect_release();
    assert_eq!(t.record().status.map(|status| status.code()), Some(503));
    t.finish();
}

#[test]
fn a_redirection_is_followed_only_if_configured() {
    let mut t = peers("", "");
    t.dial_from_isup(iam());
    t.refuse(moved(&format!("<sip:+49891@{B}>")));
    t.expect_release();
    t.finish();
}

#[test]
fn a_redirected_invite_is_built_for_its_new_peer() {
    let mut t = peers(FOLLOWS, "");
    t.dial_from_isup(IAM.with(calling(NATIONAL, CALLING).restricted()));
    t.refuse(moved(&format!("<sip:+49891@{B};user=phone?Subject=injected>")));
    t.expect_invite_at(1, B)
        .has_uri(&format!("sip:+49891@{B};user=phone"))
        .has_user("To", CALLED_E164)
        .never_mentions(CALLING)
        .never_mentions("injected");
    t.connect_and_clear();
    t.finish();
}

#[test]
fn contacts_are_tried_in_the_order_of_q() {
    let mut t = peers(FOLLOWS, "");
    t.dial_from_isup(iam());
    t.ring_from_sip();
    t.refuse(moved(&format!("<sip:b@{B}>;q=0.1, <sip:x@other.example>, <sip:c@C.example>;q=0.5")));
    t.expect_invite_at(1, C).has_uri("sip:c@C.example");
    t.media().is_ringing();
    t.refuse(moved("<sip:x@other.example>"));
    t.expect_invite_at(2, B);
    t.answer_from_sip();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_callee_that_keeps_its_tag_through_a_redirection_keeps_its_restriction() {
    let settings = format!("{FOLLOWS}\noptions.connected_line = false");
    let mut t = peers(&settings, "options.connected_line = true");
    let identity = ("P-Asserted-Identity", "<tel:+4930222333>");
    t.dial_from_isup(iam().with(ofci::CONNECTED_LINE_REQUESTED));
    t.fork("same").send(response(180).with([identity, ("Privacy", "id")]));
    t.expect(ACM);
    t.refuse(moved("<sip:1@c.example>"));
    t.expect_invite_at(1, C);
    t.fork("same").send(response(200).with(identity));
    t.expect(ACK);
    t.expect(ANM).has(connected(NATIONAL, "30222333").restricted());
    t.clear_from_isup();
    t.finish();
}

#[test]
fn no_redirection_leads_beyond_the_configured_peers() {
    for (status, contact) in [
        (302, "<sip:1@127.0.0.9:5070>"),
        (302, "<sip:1@127.0.0.2:5999>"),
        (302, "<sip:1@127.0.0.2;maddr=127.0.0.9>"),
        (302, "<sips:1@c.example>"),
        (302, "<tel:+49891>"),
        (302, "*"),
        (305, "<sip:1@c.example>"),
        (380, "<sip:1@c.example>"),
    ] {
        let mut t = peers(FOLLOWS, "");
        t.dial_from_isup(iam());
        t.refuse(response(status).with(("Contact", contact)));
        t.expect_release();
        t.finish();
    }
}

#[test]
fn redirections_end_in_a_loop_and_at_the_limit() {
    for users in [&[1, 2, 1][..], &[1, 2, 3, 4, 5]] {
        let mut t = peers(FOLLOWS, "");
        t.dial_from_isup(iam());
        for (index, user) in users.iter().enumerate() {
            if index > 0 {
                t.expect_invite_at(index, C);
            }
            t.refuse(moved(&format!("<sip:{user}@c.example>")));
        }
        t.expect_release();
        t.finish();
    }
}

#[test]
fn a_peer_that_fails_its_probe_leaves_the_routes_until_it_answers() {
    let mut t = peers("", "probe_seconds = 10");
    t.wait(0);
    let probe = t.call(0).expect(OPTIONS);
    probe.has_uri(&format!("sip:{A}"));
    t.wait(TIMEOUT - 1);
    assert_eq!(t.peer_states(), []);
    t.wait(1);
    assert_eq!(t.peer_states(), [PeerState::Down]);
    t.check_next_call_goes_to(1, iam(), B);
    for (status, states) in [(503, 1), (404, 2), (200, 2)] {
        t.expire(10_000);
        let probe = t.call(0).expect(OPTIONS);
        t.call(0).send(response_to(OPTIONS, status).about(&probe));
        assert_eq!(t.peer_states(), [PeerState::Down, PeerState::Up][..states]);
    }
    t.check_next_call_goes_to(2, iam(), A);
    t.finish_probing();
}
