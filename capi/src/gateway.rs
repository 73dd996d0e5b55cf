//! A gateway's life: its making, its configuration, its deadline and its counters.

use std::ffi::{CString, c_char, c_void};
use std::mem::MaybeUninit;

use mgcf::file::ConfigFile;
use mgcf::{Circuit, Input, Mgcf, PeerId, Time, TrunkId};

use crate::bytes::octets;
use crate::error::{Failure, MgcfError, guard_explained};
use crate::loan::{Loan, c_string};
use crate::query::Answers;
use crate::status::{MgcfStatus, Outcome, cleared, guard, in_range, needed};

/// The octets in a seed.
pub const MGCF_SEED_SIZE: usize = 32;

/// A whole gateway. The same configuration, seed and inputs always give the same outputs.
pub struct MgcfGateway {
    pub(crate) core: Mgcf,
    /// The latest output.
    pub(crate) loan: Loan,
    pub(crate) answers: Answers,
    counter_names: Vec<CString>,
    /// Set while a function runs, so it stays set if that one panics.
    is_broken: bool,
}

/// Makes a gateway with idle circuits and no calls.
///
/// `config` is the content of a TOML file, in UTF-8 or UTF-16; with a size of 0, every key has its
/// default. Its `gateway` table is left to you. `seed` is MGCF_SEED_SIZE octets: outside tests, take
/// them from the operating system's random source at each start, so that peers cannot guess tags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mgcf_new(
    config: *const c_void,
    config_size: usize,
    seed: *const c_void,
    seed_size: usize,
    gateway: Option<&mut MaybeUninit<Option<Box<MgcfGateway>>>>,
    error: Option<&mut MaybeUninit<Option<Box<MgcfError>>>>,
) -> MgcfStatus {
    guard_explained(error, || {
        let gateway = needed(cleared(gateway))?;
        // SAFETY: the caller vouches for each pointer with its size.
        let (config, seed) = unsafe { (octets(config, config_size)?, octets(seed, seed_size)?) };
        let (seed, file) = (read_seed(seed)?, read_file(config)?);
        let core = Mgcf::new(file.config()?, seed).map_err(|error| file.locate(&error))?;
        *gateway = Some(MgcfGateway::new(core));
        Ok(())
    })
}

/// Frees a gateway and its latest output. Nothing is sent: see mgcf_release_all.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_free(gateway: Option<Box<MgcfGateway>>) {
    guard(|| {
        drop(gateway);
        Ok(())
    });
}

/// Puts another configuration in force while calls go on. Add trunks and peers at the end.
/// One that would take a circuit, a port or a peer from under a call is refused, and changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mgcf_reconfigure(
    gateway: Option<&mut MgcfGateway>,
    config: *const c_void,
    config_size: usize,
    error: Option<&mut MaybeUninit<Option<Box<MgcfError>>>>,
) -> MgcfStatus {
    guard_explained(error, || {
        needed(gateway)?.enter(|gateway| {
            // SAFETY: the caller vouches for the pointer with its size.
            let file = read_file(unsafe { octets(config, config_size) }?)?;
            Ok(gateway.core.reconfigure(file.config()?).map_err(|error| file.locate(&error))?)
        })
    })
}

/// When to call mgcf_timeout if nothing else happens; MGCF_STATUS_NONE if nothing is pending.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_next_deadline(
    gateway: Option<&mut MgcfGateway>,
    deadline: Option<&mut MaybeUninit<u64>>,
) -> MgcfStatus {
    with(gateway, |gateway| {
        let deadline = needed(deadline)?;
        deadline.write(gateway.core.next_deadline().ok_or(MgcfStatus::None)?.as_millis());
        Ok(())
    })
}

/// The counter at `index`, counted from 0; MGCF_STATUS_NONE after the last. A gauge rises and falls,
/// and the others only grow. `*name` is valid until mgcf_free. Names keep their meaning in later
/// versions, but not their index.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_counter(
    gateway: Option<&mut MgcfGateway>,
    index: usize,
    name: Option<&mut MaybeUninit<*const c_char>>,
    value: Option<&mut MaybeUninit<u64>>,
    is_gauge: Option<&mut MaybeUninit<bool>>,
) -> MgcfStatus {
    let name = cleared(name);
    with(gateway, |gateway| {
        let (name, value, is_gauge) = (needed(name)?, needed(value)?, needed(is_gauge)?);
        let counters = gateway.core.counters();
        let mut all = counters.iter().zip(&gateway.counter_names);
        let ((_, count), text) = all.nth(index).ok_or(MgcfStatus::None)?;
        *name = text.as_ptr();
        value.write(count);
        is_gauge.write(index >= counters.totals().count());
        Ok(())
    })
}

/// Whether nothing uses a circuit of this trunk, so that one that is `draining` can be removed.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_trunk_is_empty(
    gateway: Option<&mut MgcfGateway>,
    trunk: u32,
    is_empty: Option<&mut MaybeUninit<bool>>,
) -> MgcfStatus {
    with(gateway, |gateway| {
        needed(is_empty)?.write(gateway.core.trunk_is_empty(gateway.trunk(trunk)?));
        Ok(())
    })
}

/// Whether no call or SIP leg uses this peer, so that one that is `draining` can be removed.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_peer_is_empty(
    gateway: Option<&mut MgcfGateway>,
    peer: u32,
    is_empty: Option<&mut MaybeUninit<bool>>,
) -> MgcfStatus {
    with(gateway, |gateway| {
        needed(is_empty)?.write(gateway.core.peer_is_empty(gateway.peer(peer)?));
        Ok(())
    })
}

impl MgcfGateway {
    pub(crate) fn new(core: Mgcf) -> Box<Self> {
        let counter_names = core.counters().iter().map(|(name, _)| c_string(name)).collect();
        Box::new(Self {
            core,
            loan: Loan::default(),
            answers: Answers::default(),
            counter_names,
            is_broken: false,
        })
    }

    /// A panic may have left the core halfway through a step, so nothing runs after one.
    fn enter<E: From<MgcfStatus>>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if std::mem::replace(&mut self.is_broken, true) {
            return Err(MgcfStatus::Panic.into());
        }
        let outcome = body(self);
        self.is_broken = false;
        outcome
    }

    pub(crate) fn trunk(&self, index: u32) -> Outcome<TrunkId> {
        place(index, self.core.config().trunks.len()).map(TrunkId::new)
    }

    pub(crate) fn peer(&self, index: u32) -> Outcome<PeerId> {
        place(index, self.core.config().peers.len()).map(PeerId::new)
    }

    pub(crate) fn circuit(&self, trunk: u32, cic: u32) -> Outcome<Circuit> {
        let cic = in_range(u16::try_from(cic).ok())?;
        Ok(Circuit::new(self.trunk(trunk)?, cic.into()))
    }
}

fn place(index: u32, count: usize) -> Outcome<u16> {
    in_range(u16::try_from(index).ok().filter(|index| usize::from(*index) < count))
}

pub(crate) fn read_seed(seed: &[u8]) -> Outcome<[u8; MGCF_SEED_SIZE]> {
    in_range(seed.try_into().ok())
}

/// Near the end of time a repeating timer would be due for ever. This also catches a -1.
pub(crate) fn read_time(millis: u64) -> Outcome<Time> {
    in_range((millis < 1 << 53).then_some(Time::from_millis(millis)))
}

pub(crate) fn read_file(config: &[u8]) -> Result<ConfigFile, Failure> {
    Ok(ConfigFile::from_octets("configuration", config)?)
}

/// Runs the body of an exported function on its gateway.
pub(crate) fn with(
    gateway: Option<&mut MgcfGateway>,
    body: impl FnOnce(&mut MgcfGateway) -> Outcome,
) -> MgcfStatus {
    guard(|| needed(gateway)?.enter(body))
}

/// Hands the core the input that `read` makes of the arguments, unless one of them is bad.
pub(crate) fn handle(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    read: impl FnOnce(&MgcfGateway) -> Outcome<Input>,
) -> MgcfStatus {
    with(gateway, |gateway| {
        let input = read(gateway)?;
        gateway.core.handle(read_time(now)?, input);
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use mgcf::Config;

    use super::*;
    use crate::input::mgcf_timeout;

    #[test]
    fn a_panic_becomes_a_status_and_the_gateway_runs_nothing_more() {
        let mut gateway = MgcfGateway::new(Mgcf::new(Config::default(), [0; 32]).unwrap());
        assert_eq!(mgcf_timeout(Some(&mut gateway), 0), MgcfStatus::Ok);
        assert_eq!(with(Some(&mut gateway), |_| panic!("a bug")), MgcfStatus::Panic);
        assert_eq!(mgcf_timeout(Some(&mut gateway), 0), MgcfStatus::Panic);
        mgcf_free(Some(gateway));
    }
}
