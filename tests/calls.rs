//! The behaviour of a basic call that no test purpose reaches.

mod harness;

#[path = "conformance/from_isup.rs"]
#[allow(dead_code, reason = "shared with the conformance suite")]
mod from_isup;
#[path = "conformance/from_sip.rs"]
#[allow(dead_code, reason = "shared with the conformance suite")]
mod from_sip;

mod calls {
    mod addressing;
    mod bearers;
    mod configuration;
    mod early_media;
    mod guards;
    mod harness_checks;
    mod host;
    mod offers;
    mod records;
    mod retries;
}

use harness::{CallFault, Event, Ladder};

impl Ladder {
    /// Checks the faults that calls have reported, and then that nothing is left.
    #[track_caller]
    fn finish_with(&mut self, faults: &[CallFault]) {
        let fault = |event: &Event| match event {
            Event::Call { fault, .. } => Some(*fault),
            _ => None,
        };
        assert_eq!(self.events().iter().filter_map(fault).collect::<Vec<_>>(), faults);
        self.finish();
    }
}
