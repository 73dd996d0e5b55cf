//! What we read can be written, with no stray line, and reads back as the same media.

#![no_main]

use libfuzzer_sys::fuzz_target;
use mgcf::sdp::Session;
use mgcf::sdp::precondition::{StatusTable, Strength};
use mgcf_fuzz::{assert_loggable, assert_one_line, strict_lines};

fuzz_target!(|body: &[u8]| {
    match Session::parse(body) {
        Ok(session) => {
            assert_loggable(&session);
            round_trip(&session);
            round_trip(&with_our_preconditions(session));
        }
        Err(error) => assert_one_line(&error.to_string()),
    }
});

fn round_trip(session: &Session) {
    let written = session.to_bytes();
    let lines = strict_lines(&written);
    let count = |start: &[u8]| lines.iter().filter(|line| line.starts_with(start)).count();
    assert_eq!(count(b"m="), session.streams.len());
    assert_eq!(count(b"a=") + count(b"b=") + count(b"c=") + count(b"m=") + 4, lines.len());
    if written.len() > Session::MAX_LENGTH {
        return;
    }
    let again = Session::parse(&written).expect("what we write parses");
    assert_eq!((again.id, again.version), (session.id, session.version));
    assert_eq!(again.streams.len(), session.streams.len());
    for (again, stream) in again.streams.iter().zip(&session.streams) {
        assert_eq!(again.destination(), stream.destination());
        assert_eq!(again.effective_direction(), stream.effective_direction());
        assert_eq!(again.preconditions, stream.preconditions);
        assert_eq!(again.t38, stream.t38);
    }
    let twice = Session::parse(&again.to_bytes()).expect("what we write parses");
    assert_eq!(twice.to_bytes(), again.to_bytes());
}

fn with_our_preconditions(mut session: Session) -> Session {
    for stream in &mut session.streams {
        let mut table = StatusTable::segmented(Strength::Mandatory, Strength::Optional);
        table.receive(stream);
        table.set_local_ready();
        table.write_to(stream);
        assert!(!table.has_unreported_status());
    }
    session
}
