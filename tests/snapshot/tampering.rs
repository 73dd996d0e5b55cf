//! Snapshots whose checksum is right and whose content is not. The fuzz target shares this file.

use std::sync::LazyLock;
use std::time::Duration;

use mgcf::{Config, Mgcf, RestoreError, Time};
use rmpv::Value;

use crate::aftermath::{ENDINGS, FULL, INCREMENT, nothing_hangs};

const HEADER: usize = 27;
const EXTREMES: [u64; 10] =
    [0, 1, 2, 31, 0xff, 0xffff, 0xffff_ffff, (1 << 61) - 1, u64::MAX - 1, u64::MAX];

/// The calls of the fixtures, in one full snapshot of the current version.
static SNAPSHOT: LazyLock<Vec<u8>> =
    LazyLock::new(|| restore(&[FULL, INCREMENT]).unwrap().snapshot(Time::ZERO));

static BODY: LazyLock<Value> =
    LazyLock::new(|| rmpv::decode::read_value(&mut &SNAPSHOT[HEADER..]).unwrap());

/// Every value in the body, with the name of the field that it is in and the way to it.
static PLACES: LazyLock<Vec<Place>> = LazyLock::new(|| {
    let mut places = vec![Place { field: "", path: Vec::new(), value: &BODY }];
    let mut next = 0;
    while let Some(Place { field, path, value }) = places.get(next).cloned() {
        let children: Vec<_> = match value {
            Value::Map(map) => map.iter().map(|(k, v)| (k.as_str().unwrap_or(field), v)).collect(),
            Value::Array(items) if items.len() < 64 => items.iter().map(|v| (field, v)).collect(),
            _ => Vec::new(),
        };
        for (index, (field, value)) in children.into_iter().enumerate() {
            places.push(Place { field, path: [&path[..], &[index]].concat(), value });
        }
        next += 1;
    }
    places
});

#[derive(Clone)]
struct Place {
    field: &'static str,
    path: Vec<usize>,
    value: &'static Value,
}

/// Restores with the default configuration, on a clock that starts now.
pub fn restore(snapshots: &[&[u8]]) -> Result<Mgcf, RestoreError> {
    Mgcf::restore(Config::default(), [9; 32], Time::ZERO, Duration::ZERO, snapshots)
}

/// Makes the length and the checksum of a snapshot right.
pub fn reseal(snapshot: &mut [u8]) {
    if let Some((covered, checksum)) = snapshot.split_last_chunk_mut()
        && let Some(length) = covered.len().checked_sub(HEADER)
    {
        covered[HEADER - 8..HEADER].copy_from_slice(&(length as u64).to_be_bytes());
        *checksum = crc32fast::hash(covered).to_be_bytes();
    }
}

fn restore_body(body: &Value) -> Result<Mgcf, RestoreError> {
    let mut snapshot = SNAPSHOT[..HEADER].to_vec();
    rmpv::encode::write_value(&mut snapshot, body).unwrap();
    snapshot.extend([0; 4]);
    reseal(&mut snapshot);
    restore(&[&snapshot])
}

fn follow<'a>(body: &'a mut Value, path: &[usize]) -> Option<&'a mut Value> {
    path.iter().try_fold(body, |value, index| match value {
        Value::Map(map) => map.get_mut(*index).map(|(_, value)| value),
        Value::Array(items) => items.get_mut(*index),
        _ => None,
    })
}

/// Changes one value, mostly into another that its field could hold.
fn edit(body: &mut Value, [high, low, how, with]: [u8; 4]) {
    let place = &PLACES[usize::from(u16::from_be_bytes([high, low])) % PLACES.len()];
    let Some(value) = follow(body, &place.path) else { return };
    let index = usize::from(with);
    match (how % 4, value) {
        (0, value) => {
            let is_alike = |it: &&Place| it.field == place.field && it.value != place.value;
            let others = Vec::from_iter(PLACES.iter().filter(is_alike).map(|it| it.value));
            *value = others.get(index % (others.len() + 1)).map_or(Value::Nil, |it| (*it).clone());
        }
        (_, Value::Boolean(flag)) => *flag = !*flag,
        (1, value @ Value::Integer(_)) => *value = with.into(),
        (_, value @ Value::Integer(_)) => *value = EXTREMES[index % EXTREMES.len()].into(),
        (1, Value::Array(items)) if !items.is_empty() => {
            items.push(items[index % items.len()].clone())
        }
        (_, Value::Array(items)) if !items.is_empty() => drop(items.remove(index % items.len())),
        (_, Value::Map(map)) if !map.is_empty() => drop(map.remove(index % map.len())),
        (1, Value::Binary(octets)) => octets.truncate(index),
        (_, Value::Binary(octets)) if !octets.is_empty() => {
            let at = octets.len() * index / 256;
            octets[at] ^= how;
        }
        (_, value @ Value::String(_)) => {
            let mut text: Vec<char> = value.as_str().unwrap_or_default().chars().collect();
            text.truncate(text.len() * index / 256);
            text.extend((how > 127).then_some(char::from(how)));
            *value = String::from_iter(text).into();
        }
        (_, value) => *value = Value::Nil,
    }
}

/// Makes an edit of each four octets of `script`, and runs the gateway unless it is refused.
/// Tells whether it ran.
pub fn try_edits(script: &[u8]) -> bool {
    let mut body = BODY.clone();
    let (edits, rest) = script.as_chunks();
    edits.iter().for_each(|octets| edit(&mut body, *octets));
    let inputs = if rest.is_empty() { &ENDINGS[..] } else { &[] };
    restore_body(&body).map(|mgcf| nothing_hangs(mgcf, inputs)).is_ok()
}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha8Rng;
    use rand_chacha::rand_core::{Rng, SeedableRng};

    use super::*;

    /// Restores after changing every value of the fields with this name.
    fn with(field: &str, change: impl Fn(&mut Value)) -> Result<Mgcf, RestoreError> {
        let mut body = BODY.clone();
        let places = Vec::from_iter(PLACES.iter().filter(|place| place.field == field));
        assert!(!places.is_empty(), "no field is called {field}");
        for place in &places {
            let is_inner = |outer: &&Place| outer.path == place.path[..place.path.len() - 1];
            if !places.iter().any(is_inner) {
                follow(&mut body, &place.path).map(&change);
            }
        }
        restore_body(&body)
    }

    #[test]
    fn contradictions_are_named() {
        let ended = Value::Map(vec![("Ended".into(), "sip".into())]);
        let cases: [(_, Value, _); 9] = [
            ("circuit", Value::Nil, "a call and its circuit disagree"),
            ("leg", Value::Nil, "a call has lost its SIP leg"),
            ("tag", 1.into(), "two SIP legs have the same tag"),
            ("serial", 1.into(), "a serial number would be used twice"),
            ("taken", u64::MAX.into(), "a counter or the clock is out of range"),
            ("retry", "Held".into(), "a circuit would wait for ever"),
            ("t8", u64::MAX.into(), "a circuit would wait for ever"),
            ("phase", ended, "a call has ended without a record"),
            ("layout", Value::Nil, "it names no trunks"),
        ];
        for (field, value, problem) in cases {
            let set =
                |old: &mut Value| *old = if old.is_str() { old.clone() } else { value.clone() };
            let refusal = with(field, set).err();
            assert_eq!(refusal, Some(RestoreError::Inconsistent(problem)), "{field}");
        }
    }

    #[test]
    fn an_answered_call_cannot_lack_the_time_of_its_answer() {
        let Err(RestoreError::Snapshot { fault, .. }) = with("at", |old| *old = Value::Nil) else {
            panic!("it was read");
        };
        assert!(matches!(fault, mgcf::SnapshotFault::Malformed { .. }));
    }

    #[test]
    fn calls_without_timers_and_repetitions_without_pause_still_end() {
        nothing_hangs(with("timers", |old| *old = Value::Array(Vec::new())).unwrap(), &[]);
        let no_pause = with("nanos", |old| *old = 0.into());
        nothing_hangs(no_pause.unwrap(), &[]);
    }

    #[test]
    fn counters_at_their_end_do_not_overflow() {
        for (field, most) in [("seizures", 0xff_u32), ("retries", 0xff), ("local_cseq", u32::MAX)] {
            let at_end =
                with(field, |old| *old = old.as_u64().map_or(old.clone(), |_| most.into()));
            nothing_hangs(at_end.unwrap(), &ENDINGS);
        }
    }

    #[test]
    fn a_clock_is_refused_unless_it_has_room_to_run() {
        let at = |millis: u64| with("taken", |old| *old = millis.into());
        nothing_hangs(at((1 << 61) - 1).unwrap(), &[]);
        let out_of_range = RestoreError::Inconsistent("a counter or the clock is out of range");
        assert_eq!(at((1 << 62) - 1).err(), Some(out_of_range));
    }

    #[test]
    fn random_edits_are_refused_or_harmless() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let ran =
            (0..200).filter(|round| try_edits(&rng.next_u64().to_be_bytes()[..4 + round % 2]));
        assert!((20..180).contains(&ran.count()), "both outcomes must be common");
    }
}
