//! Clause 6.2.1.8: receipt of the REL.

use std::ops::RangeInclusive;

use crate::from_sip::*;
use crate::harness::*;

type Table = &'static [(RangeInclusive<u8>, u16)];

/// Table 4: causes, and their status.
#[rustfmt::skip]
const BEFORE_ACM: Table = &[
    (1..=1, 404), (2..=4, 500), (5..=5, 404), (8..=9, 500), (17..=17, 486), (18..=21, 480),
    (22..=22, 410), (25..=25, 480), (27..=27, 502), (28..=28, 484), (29..=29, 500),
    (31..=31, 480), (34..=34, 480), (38..=47, 500), (50..=50, 500), (55..=55, 500),
    (57..=58, 500), (63..=63, 500), (65..=79, 500), (87..=88, 500), (90..=90, 500),
    (91..=91, 404), (95..=95, 500), (97..=97, 500), (99..=99, 500), (102..=102, 480),
    (103..=103, 500), (110..=111, 500), (127..=127, 480),
];

/// Tables 5 and 6.
#[rustfmt::skip]
const AFTER_ACM: Table = &[
    (17..=17, 486), (18..=18, 480), (21..=21, 480), (22..=22, 410), (27..=27, 502),
    (28..=28, 484), (31..=31, 480), (38..=47, 500), (63..=63, 500), (88..=88, 500),
    (111..=111, 500),
];

/// Table 7.
const AFTER_ANSWER: [u8; 5] = [16, 31, 38, 41, 111];

fn rows(table: Table) -> impl Iterator<Item = (u8, u16)> {
    table.iter().flat_map(|(causes, status)| causes.clone().map(|value| (value, *status)))
}

/// The REL frees the bearer at once, and its cause goes into the final response.
#[track_caller]
fn refuse(t: &mut Ladder, value: u8, status: u16) {
    t.send(REL.with(cause(value)));
    t.media().is_released();
    t.expect(RLC);
    t.expect_refusal(status).has_cause(value);
    t.finish();
}

/// The same in an answered call, where the cause goes into the BYE.
#[track_caller]
fn clear(t: &mut Ladder, value: u8) {
    t.send(REL.with(cause(value)));
    t.media().is_released();
    t.expect(RLC);
    t.expect_bye().has_cause(value);
    t.finish();
}

// Reading: VA_20 shows cause 47 for all of 38 to 47; Reason keeps the REL's own, as the text says.
#[test]
fn tp108001_rel_before_acm() {
    for (value, status) in rows(BEFORE_ACM) {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        refuse(&mut t, value, status);
    }
    // VA_19, with the diagnostics "CCBS possible" and "CCBS not possible".
    for (diagnostic, status) in [(0x81, 486), (0x82, 480)] {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.send(REL.with((CAUSE_INDICATORS, [0x84, 0x80 | 34, diagnostic])));
        t.media().is_released();
        t.expect(RLC);
        t.expect_refusal(status).has_cause(34);
        t.finish();
    }
}

// Reading: VA_8 shows cause 47 for all of 38 to 47; Reason keeps the REL's own, as the text says.
#[test]
fn tp108002_rel_after_early_acm() {
    for (value, status) in rows(AFTER_ACM) {
        let mut t = Ladder::new("options.early_media = true");
        t.dial_from_sip(invite().with(SUPPORTS_EARLY_MEDIA));
        t.send(ACM.with(bci::NO_INDICATION));
        refuse(&mut t, value, status);
    }
}

// Reading: as in TP108002, Reason keeps the REL's own cause.
#[test]
fn tp108003_rel_after_subscriber_free() {
    for (value, status) in rows(AFTER_ACM) {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.ring_from_isup();
        refuse(&mut t, value, status);
    }
}

// Reading: as in TP108002, Reason keeps the REL's own cause.
#[test]
fn tp108004_rel_after_alerting_cpg() {
    for (value, status) in rows(AFTER_ACM) {
        let mut t = Ladder::new(PLAIN);
        t.dial_from_sip(invite());
        t.send(ACM.with(bci::NO_INDICATION));
        t.send(CPG.with(event::ALERTING));
        t.expect(180);
        refuse(&mut t, value, status);
    }
}

#[test]
fn tp108005_rel_after_anm() {
    for value in AFTER_ANSWER {
        let mut t = Ladder::new("");
        t.answered_call_from_sip();
        clear(&mut t, value);
    }
}

#[test]
fn tp108006_rel_after_con() {
    for value in AFTER_ANSWER {
        let mut t = Ladder::new("");
        t.dial_from_sip(invite());
        t.send(CON);
        t.expect_answer();
        clear(&mut t, value);
    }
}
