//! What can be put into an ISUP message, and looked for in one.

use super::*;
use crate::harness::{Element, hex, mismatch, same};

pub trait IsupPart {
    fn put(&self, message: &mut Isup);

    #[track_caller]
    fn check(&self, message: &Isup);
}

/// The range and status (Q.763 3.43) of `circuits` circuits, with bit 0 of `status` for the first.
pub fn range_and_status(circuits: u8, status: u32) -> (Parameter, Vec<u8>) {
    let status = status.to_le_bytes().into_iter().chain(std::iter::repeat(0));
    let status = status.take(circuits.div_ceil(8).into());
    (RANGE_AND_STATUS, std::iter::once(circuits - 1).chain(status).collect())
}

/// The range of a GRS or CQM for `circuits` circuits.
pub fn range(circuits: u8) -> (Parameter, Vec<u8>) {
    (RANGE_AND_STATUS, vec![circuits - 1])
}

impl IsupPart for Indicator {
    fn put(&self, message: &mut Isup) {
        let Self(field, value) = self;
        let octet = &mut message.entry(field.parameter, field.parameter.blank())[field.octet];
        *octet = *octet & !field.mask | value << field.mask.trailing_zeros() & field.mask;
    }

    fn check(&self, message: &Isup) {
        let Self(field, value) = self;
        same(format_args!("{:?}: {}", message.kind, field.name), *value, message.get(*field));
    }
}

/// A whole parameter. It replaces one of the same name.
impl<T: AsRef<[u8]>> IsupPart for (Parameter, T) {
    fn put(&self, message: &mut Isup) {
        *message.entry(self.0, Vec::new()) = self.1.as_ref().to_vec();
    }

    fn check(&self, message: &Isup) {
        let what = format!("{:?}: {:?}", message.kind, self.0);
        same(what, hex(self.1.as_ref()), hex(message.octets(self.0)));
    }
}

impl IsupPart for Number {
    fn put(&self, message: &mut Isup) {
        if self.parameter == GENERIC_NUMBER {
            message.parameters.push((self.parameter, self.encode()));
        } else {
            (self.parameter, self.encode()).put(message);
        }
    }

    fn check(&self, message: &Isup) {
        let all = message.numbers(self.parameter);
        match all.iter().find(|actual| actual.qualifier == self.qualifier) {
            Some(actual) => same(message.label(), &self.completed_by(actual), actual),
            None => mismatch(message.label(), format_args!("{self:?}"), all),
        }
    }
}

/// An element of the access transport parameter.
impl IsupPart for Element {
    fn put(&self, message: &mut Isup) {
        let transport = message.entry(ACCESS_TRANSPORT, Vec::new());
        transport.extend([self.id, self.octets.len() as u8]);
        transport.extend(&self.octets);
    }

    fn check(&self, message: &Isup) {
        let elements = message.elements();
        if !elements.iter().any(|actual| self.fits(actual)) {
            let what = format!("{:?}: access transport", message.kind);
            mismatch(what, format_args!("{self:02x?}"), format_args!("{elements:02x?}"));
        }
    }
}

impl IsupPart for Notification {
    fn put(&self, message: &mut Isup) {
        message.parameters.push((GENERIC_NOTIFICATION, vec![0x80 | self.0]));
    }

    fn check(&self, message: &Isup) {
        if !message.notifications().contains(self) {
            mismatch(message.label(), format_args!("{self:?}"), message.notifications());
        }
    }
}

impl<T: IsupPart> IsupPart for &[T] {
    fn put(&self, message: &mut Isup) {
        self.iter().for_each(|part| part.put(message));
    }

    fn check(&self, message: &Isup) {
        for part in *self {
            part.check(message);
        }
    }
}

impl<T: IsupPart, const N: usize> IsupPart for [T; N] {
    fn put(&self, message: &mut Isup) {
        self.as_slice().put(message);
    }

    fn check(&self, message: &Isup) {
        self.as_slice().check(message);
    }
}

/// For a table in which some rows have the part. `None` puts and checks nothing.
impl<T: IsupPart> IsupPart for Option<T> {
    fn put(&self, message: &mut Isup) {
        self.as_slice().put(message);
    }

    fn check(&self, message: &Isup) {
        self.as_slice().check(message);
    }
}
