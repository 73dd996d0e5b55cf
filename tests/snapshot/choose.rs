//! Chooses a version's fixtures from the states that `collect.rs` has gathered.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use bytes::Bytes;

use crate::endings::{Ending, Run};
use crate::fixtures::{Description, cases_in_log};
use crate::listing::{Case, Listing};
use crate::store;

/// Once every case is stored, combinations are added until the files have this many octets.
const BUDGET: usize = 400_000;

struct Candidate {
    source: String,
    configuration: String,
    log: Vec<u8>,
}

impl Candidate {
    fn size(&self) -> usize {
        self.configuration.len() + self.log.len()
    }
}

/// The smallest state for each set of cases. It may be a full snapshot with an increment.
fn candidates(listing: &Listing, folder: &Path) -> BTreeMap<BTreeSet<Case>, Candidate> {
    let mut best = BTreeMap::<_, Candidate>::new();
    for path in store::files(folder, "states") {
        let source = path.file_stem().unwrap().to_string_lossy();
        let (file, mut previous) = (fs::read(&path).unwrap(), Bytes::new());
        let mut rest = &file[..];
        while !rest.is_empty() {
            let (configuration, [increment, full]): (String, [Bytes; 2]) =
                rmp_serde::from_read(&mut rest).unwrap();
            for log in [full.to_vec(), [previous, increment].concat()] {
                let cases = cases_in_log(listing, &log);
                let new = Candidate {
                    source: source.to_string(),
                    configuration: configuration.clone(),
                    log,
                };
                // A test that restores or reconfigures leaves some that do not open.
                if best.get(&cases).is_none_or(|old| new.size() < old.size())
                    && Run::restore(&new.configuration, &new.log).is_ok()
                {
                    best.insert(cases, new);
                }
            }
            previous = full;
        }
    }
    best
}

fn singles(_: &Listing, cases: &BTreeSet<Case>) -> Vec<[Case; 2]> {
    cases.iter().map(|it| [*it; 2]).collect()
}

/// Each variant in a call, with each other case in a call: a stage with SIP-I, say.
fn combinations(listing: &Listing, cases: &BTreeSet<Case>) -> Vec<[Case; 2]> {
    let of_calls =
        || cases.iter().filter(|(line, _)| listing.0[*line].path.starts_with("body.calls."));
    let variants = of_calls().filter(|(_, how)| *how == "chosen");
    variants.flat_map(|one| of_calls().map(|other| [*one, *other])).collect()
}

/// Makes the folder `states` of a version, and refuses if it exists.
pub fn write_states(listing: &Listing, collected: &Path, version: u16) {
    assert!(!store::is_frozen(version), "version {version} has its fixtures, which never change");
    let all = candidates(listing, collected);
    let (mut chosen, mut size) = (Vec::<(&BTreeSet<Case>, &Candidate)>::new(), 0);
    for (worth, budget) in [(singles as fn(&Listing, &_) -> _, usize::MAX), (combinations, BUDGET)]
    {
        let mut open = Vec::from_iter(all.iter().map(|it| (worth(listing, it.0), it)));
        let mut stored = BTreeSet::from_iter(chosen.iter().flat_map(|it| worth(listing, it.0)));
        while size < budget {
            open.iter_mut().for_each(|(new, _)| new.retain(|it| !stored.contains(it)));
            open.retain(|(new, _)| !new.is_empty());
            let best = open.iter().max_by_key(|(new, (_, it))| (new.len() << 20) / it.size());
            let Some((new, best)) = best else { break };
            stored = new.iter().copied().collect();
            size += best.1.size();
            chosen.push(*best);
        }
    }

    let described = chosen.into_iter().map(|(_, Candidate { source, configuration, log })| {
        let call = Run::restore(configuration, log).unwrap().end(Ending::HostReleases);
        (Description { source: source.clone(), configuration: configuration.clone(), call }, log)
    });
    let (described, folder) = (Vec::from_iter(described), store::folder(version).join("states"));
    fs::create_dir(&folder).unwrap();
    for (index, (description, log)) in described.iter().enumerate() {
        let path = folder.join(format!("{index:03}.snapshot"));
        fs::write(&path, log).unwrap();
        fs::write(path.with_extension("toml"), toml::to_string(description).unwrap()).unwrap();
    }
}
