//! ISUP messages from MTP2 (Q.703), MTP3 (Q.704), M2UA (RFC 3331) and M3UA (RFC 4666).

use bytes::{Buf, Bytes};
use mgcf::isup::Variant;

use super::Signal;

/// The service indicator.
const ISUP: u8 = 5;

// The class and type of a DATA message, and the tags of its protocol data.
const M3UA_DATA: [u8; 2] = [1, 1];
const M3UA_PROTOCOL_DATA: u16 = 0x0210;
/// Before RFC 3332, M3UA carried a whole MTP3 message under this tag.
const M3UA_DRAFT_PROTOCOL_DATA: u16 = 0x0002;
const M2UA_DATA: [u8; 2] = [6, 1];
const M2UA_PROTOCOL_DATA: u16 = 0x0300;

/// The length indicator of every signal unit that is at least this long.
const LONG: usize = 63;

/// A signal unit, with or without its check bits.
pub fn mtp2(unit: &[u8], variant: Variant) -> Option<Signal> {
    let ([_, _, indicator], rest) = unit.split_first_chunk()?;
    let length = match usize::from(*indicator) & LONG {
        LONG if has_check_bits(unit) => rest.len().checked_sub(2)?,
        LONG => rest.len(),
        length => length,
    };
    mtp3(rest.get(..length)?, variant)
}

/// The CRC of Q.703 section 4.2 leaves a fixed remainder over a unit and its check bits.
fn has_check_bits(unit: &[u8]) -> bool {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0x8408 } else { 0 };
    unit.iter().fold(0xffff, |crc, octet| (0..8).fold(crc ^ u16::from(*octet), shift)) == 0xf0b8
}

/// A service information octet, a routing label and a message.
pub fn mtp3(mut message: &[u8], variant: Variant) -> Option<Signal> {
    let service = message.try_get_u8().ok()?;
    let (label_octets, code_bits) = if variant == Variant::Ansi { (7, 24) } else { (4, 14) };
    let label = message.try_get_uint_le(label_octets).ok()?;
    let code = |shift: u32| (label >> shift) as u32 & ((1 << code_bits) - 1);
    isup(service & 0x0f, code(code_bits), code(0), message)
}

/// A message of M2UA or M3UA. They share a header, and its class tells them apart.
pub fn sigtran(message: &[u8], variant: Variant) -> Option<Signal> {
    let (&[1, _, class, kind, ..], parameters) = message.split_first_chunk::<8>()? else {
        return None;
    };
    tagged_values(parameters).find_map(|(tag, mut value)| match ([class, kind], tag) {
        (M3UA_DATA, M3UA_PROTOCOL_DATA) => {
            let (origin, destination) = (value.try_get_u32().ok()?, value.try_get_u32().ok()?);
            let ([service, ..], message) = value.split_first_chunk::<4>()?;
            isup(*service, origin, destination, message)
        }
        (M3UA_DATA, M3UA_DRAFT_PROTOCOL_DATA) | (M2UA_DATA, M2UA_PROTOCOL_DATA) => {
            mtp3(value, variant)
        }
        _ => None,
    })
}

/// SIGTRAN's parameters and SCTP's chunks: a tag, a length that counts both, a value and padding.
pub fn tagged_values(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (tag, length) = (rest.try_get_u16().ok()?, rest.try_get_u16().ok()?);
        let value = rest.get(..usize::from(length).checked_sub(4)?)?;
        rest = rest.get(value.len().next_multiple_of(4)..).unwrap_or_default();
        Some((tag, value))
    })
}

fn isup(service: u8, origin: u32, destination: u32, message: &[u8]) -> Option<Signal> {
    let octets = Bytes::copy_from_slice(message);
    (service == ISUP).then_some(Signal::Isup { origin, destination, octets })
}
