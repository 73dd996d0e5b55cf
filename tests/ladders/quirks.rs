//! The host sees and amends messages through `Quirks`.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex};

use crate::harness::*;
use mgcf::config::Quirks;
use mgcf::isup::{self, ParameterCode};
use mgcf::sip::{self, Content};
use mgcf::{CallId, Circuit, Config, Mgcf};

const NATIONAL_CODE: u8 = 0xfe;
const CODE: ParameterCode = ParameterCode::from_bits(NATIONAL_CODE);

fn ladder(quirks: impl Quirks + 'static) -> Ladder {
    let mut config = Config::default();
    config.quirks.install(quirks);
    let mut t = Ladder::new("");
    t.mgcf = Mgcf::new(config, [7; 32]).expect("a valid configuration");
    t
}

/// Maps a national parameter of the IAM to and from a header of the INVITE.
#[derive(Default)]
struct Carrier {
    by_circuit: Mutex<BTreeMap<Circuit, String>>,
    by_call: Mutex<BTreeMap<CallId, String>>,
}

impl Carrier {
    fn take(&self, call: Option<CallId>) -> Option<String> {
        self.by_call.lock().unwrap().remove(&call?)
    }
}

impl Quirks for Carrier {
    fn received_isup(&self, circuit: Circuit, _: Option<CallId>, message: &mut isup::Message) {
        if let Some(name) = message.raw(CODE) {
            self.by_circuit.lock().unwrap().insert(circuit, String::from_utf8_lossy(name).into());
            message.remove(CODE);
        }
    }

    fn call_from_isup(&self, call: CallId, circuit: Circuit) {
        let name = self.by_circuit.lock().unwrap().remove(&circuit);
        self.by_call.lock().unwrap().extend(name.map(|name| (call, name)));
    }

    fn call_from_sip(&self, call: CallId, _: PeerId, invite: &sip::Message) {
        let name = invite.header("X-Carrier");
        self.by_call.lock().unwrap().extend(name.map(|name| (call, name.into())));
    }

    fn amend_isup(&self, _: Circuit, call: Option<CallId>, message: &mut isup::Message) {
        if let Some(name) = self.take(call) {
            message.push_raw(CODE, name.as_bytes());
        }
    }

    fn amend_sip(
        &self,
        _: PeerId,
        call: Option<CallId>,
        message: &sip::Message,
        content: &mut Content,
    ) {
        if message.method().is_some()
            && let Some(name) = self.take(call)
        {
            content.remove("P-Early-Media").header("X-Carrier", &name).header("Call-ID", "other");
            content.part("text/plain", None, name.into());
        }
    }
}

/// Gives each message that it is shown another number, and notes what comes.
#[derive(Default)]
struct Numbering {
    next: AtomicU8,
    received: Arc<Mutex<Vec<String>>>,
}

impl Quirks for Numbering {
    fn received_sip(&self, _: PeerId, message: &sip::Message) {
        self.received.lock().unwrap().push(message.to_string());
    }

    fn amend_isup(&self, _: Circuit, _: Option<CallId>, message: &mut isup::Message) {
        message.push_raw(CODE, &[self.next.fetch_add(1, Ordering::Relaxed)]);
    }

    fn amend_sip(&self, _: PeerId, _: Option<CallId>, _: &sip::Message, content: &mut Content) {
        content.header("X-Number", self.next.fetch_add(1, Ordering::Relaxed).to_string());
    }
}

#[test]
fn a_national_parameter_becomes_a_header_and_a_part_without_a_cfn() {
    let mut t = ladder(Carrier::default());
    let invite = t.dial_from_isup(iam().with((Parameter(NATIONAL_CODE), b"D001")));
    assert_eq!(invite.header("X-Carrier"), "D001");
    assert_eq!(invite.part("text/plain"), Some("D001"));
    assert_eq!(invite.find("P-Early-Media"), None);
    assert!(!invite.has_sdp("m=audio *").lines("Call-ID").contains(&"other"));
    t.ring_from_sip();
    t.answer_from_sip();
    t.clear_from_sip();
    t.finish();
}

#[test]
fn a_header_becomes_a_national_parameter() {
    let mut t = ladder(Carrier::default());
    let iam = t.dial_from_sip(invite().with(("X-Carrier", "D002")));
    iam.has((Parameter(NATIONAL_CODE), b"D002"));
    t.cancel_from_sip().lacks(Parameter(NATIONAL_CODE));
    t.finish();
}

#[test]
fn requests_and_a_rel_are_repeated_as_amended() {
    let quirks = Numbering::default();
    let received = quirks.received.clone();
    let mut t = ladder(quirks);
    t.watch_repeats().send(iam());
    let invite = t.expect(INVITE);
    assert_eq!(invite.header("X-Number"), "0");
    t.expire(500);
    assert_eq!(t.expect(INVITE).octets, invite.octets);
    let busy = t.send(486);
    let (ack, rel) = (t.expect(ACK), t.expect(REL));
    assert_eq!(ack.header("X-Number"), "1");
    rel.has((Parameter(NATIONAL_CODE), [2]));
    t.send(&busy);
    assert_eq!(t.expect(ACK).octets, ack.octets);
    t.expire(timer::T1);
    assert_eq!(t.expect(REL), rel);
    t.send(RLC);
    assert_eq!(*received.lock().unwrap(), ["486 Busy Here (INVITE)"; 2]);
    t.finish();
}

#[test]
fn responses_are_repeated_as_amended() {
    let mut t = ladder(Numbering::default());
    t.dial_from_sip(invite().with(SUPPORTS_100REL));
    t.watch_repeats().send(acm_free());
    let ringing = t.expect(180);
    t.expire(500);
    assert_eq!(t.expect(180).header("X-Number"), ringing.header("X-Number"));
    t.prack();
    t.send(ANM);
    let answer = t.expect(200);
    t.expire(500);
    assert_eq!(t.expect(200).header("X-Number"), answer.header("X-Number"));
    t.send(ACK);
    t.clear_from_isup();
    t.finish();
}

#[test]
fn a_gateway_with_quirks_can_move_to_another_thread() {
    let mut config = Config::default();
    config.quirks.install(Carrier::default());
    assert_ne!(config, Config::default());
    let mgcf = Mgcf::new(config, [7; 32]).expect("a valid configuration");
    assert_eq!(std::thread::spawn(move || mgcf.calls()).join().ok(), Some(0));
}
