//! Unknown messages and parameters. Type 0xe0 and names 0xe0 to 0xf3 are not assigned in Q.763.

use mgcf::isup::Cause;

use super::exchange::*;

const NEW: Parameter = Parameter(0xe0);

/// What the gateway does: the call is released or goes on, with this message or none.
#[derive(Clone, Copy)]
enum Outcome {
    Release,
    Discard(Option<&'static str>),
    Accept(Option<&'static str>),
}
use Outcome::*;

const CFN_97: Option<&str> = Some("01 00 2f 02 00 03 8a e1 e0");
const CFN_99: Option<&str> = Some("01 00 2f 02 00 03 8a e3 e0");
const CFN_110: Option<&str> = Some("01 00 2f 02 00 03 8a ee e0");

/// The instruction indicators of Q.763 3.41, and what an end node makes of them.
const PARAMETER_INSTRUCTIONS: [(Option<u8>, Outcome); 13] = [
    (None, Accept(CFN_99)),
    (Some(0x82), Release),
    (Some(0xda), Release),
    (Some(0x88), Discard(None)),
    (Some(0x9c), Discard(CFN_110)),
    (Some(0x90), Accept(None)),
    (Some(0x94), Accept(CFN_99)),
    // Pass on, which is not possible.
    (Some(0x80), Release),
    (Some(0xa0), Discard(None)),
    (Some(0xa4), Discard(CFN_110)),
    (Some(0xc0), Accept(None)),
    (Some(0xc5), Accept(CFN_99)),
    (Some(0xe0), Release),
];

fn with_new_parameter(message: Isup, instructions: Option<u8>) -> Isup {
    message.with((NEW, [1])).with(instructions.map(|bits| (PARAMETER_COMPATIBILITY, [NEW.0, bits])))
}

fn unknown_parameter(message: Type, name: u8) -> (u16, Shown) {
    let parameter = ParameterCode::from_bits(name);
    (1, Shown(format!("UnknownParameter {{ message: {message}, parameter: {parameter} }}")))
}

#[test]
fn an_unknown_message_follows_its_instructions() {
    for (body, outcome) in [
        ("00", Discard(CFN_97)),
        ("", Discard(CFN_97)),
        ("01 38 01 82 00", Release),
        ("01 38 01 9a 00", Release),
        ("01 38 01 88 00", Discard(None)),
        ("01 38 01 8c 00", Discard(CFN_97)),
        ("01 38 01 80 00", Release),
        ("01 38 01 90 00", Discard(None)),
        ("01 38 01 94 00", Discard(CFN_97)),
    ] {
        let mut t = Exchange::new("");
        t.dial_from_sip(invite());
        t.ring_from_isup();
        t.says(&format!("01 00 e0 {body}"));
        t.reports(&[(1, Report::UnknownMessage(Type::from_bits(0xe0)))]);
        if let Discard(cfn) = outcome {
            cfn.inspect(|cfn| t.hears(cfn));
            t.answer_from_isup();
            t.clear_from_sip();
        } else {
            t.hears("01 00 0c 02 00 03 8a e1 e0");
            t.expect_refusal(500);
            t.send(RLC);
        }
        t.finish();
    }
}

#[test]
fn an_unknown_message_has_nothing_to_release_on_an_idle_circuit() {
    let mut t = Exchange::new("");
    t.says("01 00 e0 01 38 01 82 00");
    t.says("01 00 e0 01 38 01 86 00");
    t.hears(CFN_97.unwrap());
    t.finish();
}

#[test]
fn an_unknown_parameter_in_an_acm_follows_its_instructions() {
    for (instructions, outcome) in PARAMETER_INSTRUCTIONS {
        let mut t = Exchange::new("");
        t.dial_from_sip(invite());
        t.send(with_new_parameter(acm_free(), instructions));
        t.reports(&[unknown_parameter(Type::ACM, NEW.0)]);
        match outcome {
            Release => {
                t.hears("01 00 0c 02 00 03 8a e3 e0");
                t.expect_refusal(500);
                t.send(RLC);
            }
            Discard(cfn) => {
                cfn.inspect(|cfn| t.hears(cfn));
                t.complete_call();
            }
            Accept(cfn) => {
                cfn.inspect(|cfn| t.hears(cfn));
                t.expect(180);
                t.cancel_from_sip();
            }
        }
        t.finish();
    }
}

#[test]
fn an_unknown_parameter_in_an_iam_follows_its_instructions() {
    for (instructions, outcome) in PARAMETER_INSTRUCTIONS {
        let mut t = Exchange::new("");
        t.send(with_new_parameter(iam(), instructions));
        match outcome {
            Release => {
                t.hears("01 00 0c 02 00 03 8a e3 e0");
                t.send(RLC);
            }
            Discard(cfn) => {
                cfn.inspect(|cfn| t.hears(cfn));
            }
            Accept(cfn) => {
                cfn.inspect(|cfn| t.hears(cfn));
                t.expect(INVITE);
                t.ring_from_sip();
                t.cancel_from_isup();
            }
        }
        t.finish();
    }
}

#[test]
fn the_gravest_instruction_counts() {
    let mut t = Exchange::new("");
    let instructions = (PARAMETER_COMPATIBILITY, [0xe0, 0x94, 0xe1, 0x8c]);
    t.send(iam().with([(NEW, [1]), (Parameter(0xe1), [2])]).with(instructions));
    t.hears("01 00 2f 02 00 03 8a ee e1");
    t.reports(&[unknown_parameter(Type::IAM, 0xe1)]);
    t.finish();
}

#[test]
fn the_diagnostics_name_each_parameter_once_and_16_at_most() {
    let mut t = Exchange::new("");
    t.dial_from_sip(invite());
    let mut acm = acm_free();
    acm.parameters
        .extend([0xe0].into_iter().chain(0xe0..0xf4).map(|name| (Parameter(name), vec![0])));
    t.send(acm);
    t.hears("01 00 2f 02 00 12 8a e3 e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 ea eb ec ed ee ef");
    t.expect(180);
    t.cancel_from_sip();
    t.finish();
}

#[test]
fn a_rel_always_releases_and_its_rlc_carries_the_notification() {
    let notifying = "01 00 10 01 12 03 8a e3 e0 00";
    for (instructions, rlc) in [
        (None, notifying),
        (Some(0x94), notifying),
        (Some(0x90), "01 00 10 00"),
        (Some(0x88), "01 00 10 00"),
    ] {
        let mut t = Exchange::new("");
        t.answered_call_from_isup();
        t.send(with_new_parameter(REL.into(), instructions));
        t.hears(rlc);
        t.expect_bye();
        t.reports(&[unknown_parameter(Type::REL, NEW.0)]);
        t.finish();
    }
}

#[test]
fn neither_cfn_nor_rlc_is_ever_answered() {
    let mut t = Exchange::new("");
    t.says("01 00 2f 02 00 03 84 e1 2c");
    t.reports(&[(1, Report::Confusion(Cause::MESSAGE_TYPE_NOT_IMPLEMENTED))]);
    t.answered_call_from_isup();
    t.send(with_new_parameter(CFN.with(cause(99)), Some(0x86)));
    t.reports(&[(1, Report::Confusion(Cause::PARAMETER_NOT_IMPLEMENTED))]);
    t.send(BYE);
    t.expect(ok(BYE));
    t.expect(REL);
    t.send(with_new_parameter(RLC.into(), None));
    t.finish();
}
