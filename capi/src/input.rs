//! Messages from the network, the passing of time, and reports of the media gateway.

use std::ffi::c_void;

use mgcf::media::MediaReport;
use mgcf::{CallId, Input};

use crate::address::{MgcfAddress, MgcfTransport};
use crate::bytes::octets;
use crate::gateway::{MgcfGateway, handle};
use crate::status::MgcfStatus;

/// One whole SIP message came. `transport` is an MgcfTransport.
/// A malformed message is no failure of this function: it gives an event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mgcf_receive_sip(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    from: Option<&MgcfAddress>,
    transport: u32,
    message: *const c_void,
    size: usize,
) -> MgcfStatus {
    handle(gateway, now, |_| {
        let (from, transport) = (MgcfAddress::read(from)?, MgcfTransport::read(transport)?);
        // SAFETY: the caller vouches for the pointer with its size.
        let message = unsafe { octets(message, size) }?.to_vec().into();
        Ok(Input::sip(from, transport, message))
    })
}

/// One ISUP message came. It begins with its CIC.
/// A malformed message is no failure of this function: it gives an event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mgcf_receive_isup(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    trunk: u32,
    message: *const c_void,
    size: usize,
) -> MgcfStatus {
    handle(gateway, now, |gateway| {
        // SAFETY: the caller vouches for the pointer with its size.
        let message = unsafe { octets(message, size) }?.to_vec().into();
        Ok(Input::isup(gateway.trunk(trunk)?, message))
    })
}

/// Only time has passed.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_timeout(gateway: Option<&mut MgcfGateway>, now: u64) -> MgcfStatus {
    handle(gateway, now, |_| Ok(Input::Timeout))
}

/// The endpoint that MGCF_MEDIA_KIND_RESERVE asked for is ready, and receives at `local`.
/// A report for a call that has ended, or has left the circuit, is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_media_reserved(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    call: u64,
    trunk: u32,
    cic: u32,
    local: Option<&MgcfAddress>,
) -> MgcfStatus {
    handle(gateway, now, |gateway| {
        let (circuit, local) = (gateway.circuit(trunk, cic)?, MgcfAddress::read(local)?);
        Ok(Input::Media(MediaReport::reserved(CallId::new(call), circuit, local)))
    })
}

/// The endpoint could not be reserved, or it was lost. The call is released.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_media_failed(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    call: u64,
    trunk: u32,
    cic: u32,
) -> MgcfStatus {
    handle(gateway, now, |gateway| {
        let circuit = gateway.circuit(trunk, cic)?;
        Ok(Input::Media(MediaReport::failed(CallId::new(call), circuit)))
    })
}

/// Whether the tone of MGCF_MEDIA_KIND_START_CONTINUITY_CHECK came back.
#[unsafe(no_mangle)]
pub extern "C" fn mgcf_media_continuity(
    gateway: Option<&mut MgcfGateway>,
    now: u64,
    trunk: u32,
    cic: u32,
    passed: bool,
) -> MgcfStatus {
    handle(gateway, now, |gateway| {
        Ok(Input::Media(MediaReport::continuity(gateway.circuit(trunk, cic)?, passed)))
    })
}
