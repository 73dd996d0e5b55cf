//! A seed's configuration, as the TOML that `replay --config` reads.

use mgcf::config::{Options, Timers};

use crate::stage::{Stage, Weather};

/// The values of the options that are no booleans.
const CHOICES: &[(&str, &[&str])] = &[
    ("profile", &["'ts186009'", "'rfc3398'"]),
    ("overlap_method", &["'invites'", "'info'"]),
    ("session_expires", &["0", "90", "1800"]),
    ("continuity", &["'off'", "'announce'", "'check'"]),
    ("hop_factor", &["1", "3", "8"]),
    ("reset_status", &["480", "500", "503"]),
    ("law", &["'a'", "'mu'"]),
    ("diversion_form", &["'rfc4244'", "'rfc7044'", "'rfc5806'"]),
    ("fax_transport", &["'udptl'", "'tcptl'"]),
];

/// Options that are read before a peer is chosen, so that a peer cannot set them.
const NOT_FOR_PEERS: &[&str] =
    &["overlap_to_sip", "request_calling_number", "require_calling_number"];

/// Options that an ANSI trunk cannot have.
const NOT_IN_ANSI: &[&str] = &[
    "overlap_from_sip",
    "overlap_to_sip",
    "end_of_pulsing",
    "fallback",
    "connected_line",
    "closed_user_group",
    "call_completion",
    "malicious_call_identification",
];

/// The fields of a flat struct, from its `Debug` form, so that a new key cannot be forgotten.
fn fields(debug: &str) -> impl Iterator<Item = (&str, &str)> {
    let fields = debug.split(", ").filter_map(|field| field.split_once(": "));
    fields.map(|(key, value)| (key.rsplit(' ').next().unwrap(), value.trim_end_matches(" }")))
}

pub fn generate(stage: &mut Stage) -> String {
    let mut lines = vec![
        format!("host_routing = {}", stage.chance.percent(30)),
        format!("media.fixed_ports = {}", stage.chance.percent(50)),
    ];
    if stage.upset(10) {
        lines.push("media.codecs = ['PCMA', 'PCMU']".into());
    }
    if stage.chance.percent(30) {
        lines.push("numbering.lengths = { 30 = 9, 4930 = 11 }".into());
        lines.push("numbering.network_provided_number = '+4930100'".into());
    }
    if stage.fault(15) {
        limits(stage, &mut lines);
    }
    if stage.fault(30) {
        timers(stage, &mut lines);
    }
    let share = stage.chance.pick(&[0, 30, 100]);
    options(stage, share, &[], &mut lines);
    for index in 0..stage.chance.within(1..4) {
        trunk(stage, index, &mut lines);
    }
    for index in 0..stage.chance.within(1..4) {
        peer(stage, index, &mut lines);
    }
    lines.join("\n") + "\n"
}

fn limits(stage: &mut Stage, lines: &mut Vec<String>) {
    let ranges = [
        ("transactions", 1..40),
        ("early_dialogs", 1..3),
        ("reroutes", 0..3),
        ("calls", 1..8),
        ("calls_per_second", 1..8),
        ("body_parts", 1..3),
        ("xml_depth", 1..5),
    ];
    for (key, range) in ranges {
        if stage.chance.percent(40) {
            lines.push(format!("limits.{key} = {}", stage.chance.within(range)));
        }
    }
}

/// Short timers expire in states where the usual ones seldom do.
fn timers(stage: &mut Stage, lines: &mut Vec<String>) {
    for (key, _) in fields(&format!("{:?}", Timers::default())) {
        if !key.starts_with("sip_") && stage.chance.percent(25) {
            lines.push(format!("timers.{key} = {}", stage.chance.within(1_500..9_000)));
        }
    }
}

fn options(stage: &mut Stage, percent: u64, except: &[&str], lines: &mut Vec<String>) {
    let defaults = format!("{:?}", Options::default());
    // Encapsulation depends on the peer's trust.
    for (key, default) in fields(&defaults).filter(|(key, _)| *key != "encapsulation") {
        let values = match CHOICES.iter().find(|(name, _)| *name == key) {
            Some((_, values)) => *values,
            None if matches!(default, "true" | "false") => &["true", "false"],
            None => panic!("add the values of the option {key} to CHOICES"),
        };
        if !except.contains(&key) && stage.chance.percent(percent) {
            lines.push(format!("options.{key} = {}", stage.chance.pick(values)));
        }
    }
}

fn prefixes(stage: &mut Stage, index: u64) -> String {
    let prefix = match index {
        0 if !stage.upset(5) => "",
        _ => stage.chance.pick(&["", "+4930", "+4940"]),
    };
    format!("prefixes = ['{prefix}']")
}

fn trunk(stage: &mut Stage, index: u64, lines: &mut Vec<String>) {
    let first = stage.chance.pick(&[0, 1, 4_000]);
    let count = match stage.weather {
        Weather::Calm => 24,
        _ => stage.chance.pick(&[2, 4, 8, 16]),
    };
    let selection = stage.chance.pick(&["ascending", "descending", "longest_idle"]);
    lines.extend([
        format!("\n[[trunk]]\nname = 'trunk-{index}'"),
        format!("circuits = [[{first}, {}]]", first + count - 1),
        format!("selection = '{selection}'"),
        format!("controls = '{}'", stage.chance.pick(&["even", "odd"])),
        prefixes(stage, index),
    ]);
    if stage.chance.percent(25) {
        lines.push("variant = 'ansi'".into());
        options(stage, 8, NOT_IN_ANSI, lines);
    } else {
        options(stage, 8, &[], lines);
    }
}

fn peer(stage: &mut Stage, index: u64, lines: &mut Vec<String>) {
    let trusted = stage.chance.percent(60);
    let encapsulation =
        if trusted { stage.chance.pick(&["off", "off", "sip_i", "sip_t"]) } else { "off" };
    lines.extend([
        format!("\n[[peer]]\nname = 'peer-{index}'"),
        format!("address = '192.0.2.{}:5070'", index + 1),
        format!("transport = '{}'", stage.chance.pick(&["udp", "udp", "tcp"])),
        format!("large_requests_over_tcp = {}", stage.chance.percent(30)),
        format!("trusted = {trusted}"),
        format!("options.encapsulation = '{encapsulation}'"),
        prefixes(stage, index),
    ]);
    options(stage, 8, NOT_FOR_PEERS, lines);
}
