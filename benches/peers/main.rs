//! Ours beside sofia-sip with libss7, `itu-isup` and rsip, on the same messages.
//!
//! The sides take turns on one core, in short batches. Each is timed by its own thread's CPU
//! clock, and a ratio is the median of those of the rounds.

mod baseline;
#[path = "../common/mod.rs"]
mod common;

use std::hint::black_box;
use std::process::{self, Command, ExitCode};
use std::time::Duration;

use bytes::Bytes;
use cpu_time::ThreadTime;
use mgcf::isup::{self, CalledPartyNumber, CallingPartyNumber, Variant};
use mgcf::sip::{self, HeaderName};
use rsip::prelude::{HeadersExt, ToTypedHeader};

use self::baseline::Baseline;
use self::common::script::{Direction, Script};
use self::common::{median, messages};

const ROUNDS: usize = 101;
const CALLS: u32 = 100;

fn main() -> ExitCode {
    if !baseline::build() {
        eprintln!("The baseline needs: apt-get install gcc pkgconf libsofia-sip-ua-dev libss7-dev");
        return ExitCode::FAILURE;
    }
    if !stay_on_one_core() {
        eprintln!("taskset failed: the sides may run on cores of different speeds");
    }
    compare_iam();
    compare_invite();
    let [from_sip, from_isup] = Direction::BOTH.map(compare_call);
    println!("whole call: {:.2} x baseline", from_sip.max(from_isup));
    ExitCode::SUCCESS
}

/// The baseline's process inherits this. Virtual cores can differ in speed by a factor of two.
fn stay_on_one_core() -> bool {
    let taskset = Command::new("taskset").args(["-cp", "0", &process::id().to_string()]).output();
    taskset.is_ok_and(|output| output.status.success())
}

/// The CPU time of one run of `job`, out of `count`.
fn time<T>(count: u32, mut job: impl FnMut() -> T) -> Duration {
    let start = ThreadTime::now();
    for _ in 0..count {
        black_box(job());
    }
    start.elapsed() / count
}

/// Prints each side's median, ours first, and returns our ratio to the second.
fn compare<const N: usize>(
    title: &str,
    names: [&str; N],
    mut round: impl FnMut() -> [Duration; N],
) -> f64 {
    let rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect();
    let micros = |side: usize| median(&rounds, |round| round[side].as_secs_f64() * 1e6);
    let ratio = |side: usize| median(&rounds, |round| round[0].div_duration_f64(round[side]));
    println!("{title}\n  {:44} {:7.3} us", names[0], micros(0));
    for (side, name) in names.iter().enumerate().skip(1) {
        println!("  {name:44} {:7.3} us   ours is {:.2} x", micros(side), ratio(side));
    }
    ratio(1)
}

fn compare_iam() {
    let iam = Bytes::from(messages::on_cic(1, messages::IAM));
    let ours = || {
        let iam = isup::Message::decode(black_box(&iam).clone(), Variant::Itu).unwrap();
        (iam.find::<CalledPartyNumber>().unwrap(), iam.find::<CallingPartyNumber>().unwrap())
    };
    let theirs = || {
        use itu_isup::ParameterType::{CalledPartyNumber, CallingPartyNumber};
        let iam = itu_isup::Message::decode(black_box(&iam)).unwrap();
        let number = |code| iam.find(code).unwrap().as_number().unwrap();
        (number(CalledPartyNumber), number(CallingPartyNumber))
    };
    assert_eq!(ours().1.digits().as_str(), theirs().1.digits);
    compare("IAM, with both numbers read", ["mgcf", "itu-isup"], || {
        [time(5000, ours), time(5000, theirs)]
    });
}

/// The transaction, the dialog, the numbers and the options.
fn read_invite(octets: Bytes) {
    let invite = sip::Message::parse(octets).unwrap();
    black_box(invite.request_uri().unwrap().telephone_subscriber().unwrap());
    black_box(invite.top_via().unwrap().branch().unwrap());
    black_box((invite.from().unwrap().tag().unwrap(), invite.to().unwrap().tag()));
    black_box((invite.call_id().unwrap(), invite.cseq().unwrap(), invite.max_forwards().unwrap()));
    black_box(invite.contact().unwrap());
    black_box(invite.addresses(HeaderName::RECORD_ROUTE).last().unwrap());
    black_box((invite.asserted_identities().last().unwrap(), invite.privacy()));
    black_box(invite.has_token(HeaderName::SUPPORTED, "100rel"));
    black_box(invite.part("application/sdp").unwrap());
}

/// Less than [`read_invite`]: rsip has no types for the rest.
fn read_invite_with_rsip(octets: &[u8]) {
    let invite = rsip::Request::try_from(octets).unwrap();
    black_box(invite.via_header().unwrap().typed().unwrap());
    black_box(invite.from_header().unwrap().typed().unwrap());
    black_box(invite.to_header().unwrap().typed().unwrap());
    black_box(invite.cseq_header().unwrap().typed().unwrap());
    black_box(invite.contact_header().unwrap().typed().unwrap());
}

fn compare_invite() {
    let invite = messages::invite(1, "+4930123456", false);
    let mut sofia = Baseline::start(&Script::record(Direction::FromSip, false, 1).log);
    let title = format!("INVITE of {} octets, with the headers that a call needs", invite.len());
    compare(&title, ["mgcf", "sofia-sip", "rsip"], || {
        [
            time(500, || read_invite(Bytes::copy_from_slice(&invite))),
            sofia.time("first_message", 500),
            time(100, || read_invite_with_rsip(&invite)),
        ]
    });
}

fn compare_call(direction: Direction) -> f64 {
    let script = Script::record(direction, false, CALLS);
    let mut baseline = Baseline::start(&Script::record(direction, false, 1).log);
    let names = ["mgcf", "baseline", "baseline, each SIP message parsed and printed"];
    compare(&format!("Call {}", direction.name()), names, || {
        let mut mgcf = Script::gateway();
        [
            time(1, || script.play(&mut mgcf)) / CALLS,
            baseline.time("call", CALLS),
            baseline.time("call_both_ways", CALLS),
        ]
    })
}
