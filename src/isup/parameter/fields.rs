//! Macros that turn Q.763's figures into types.
//!
//! Bits go by the standard's letters: A to H in the first octet and I to P in the second, least
//! significant first. A field lists its letters as the standard does, so `"DC"` is bits 4 and 3.

/// A field's place within two octets, of which the first is the low one.
#[derive(Clone, Copy)]
pub(super) struct Place {
    shift: u32,
    mask: u16,
}

impl Place {
    /// Only evaluated while compiling, where letters that are no run of bits stop the build.
    pub const fn of(letters: &str) -> Self {
        let letters = letters.as_bytes();
        let (high, low) = (letters[0], letters[letters.len() - 1]);
        assert!(high <= b'P' && (high - low) as usize + 1 == letters.len());
        Self { shift: (low - b'A') as u32, mask: (1 << letters.len()) - 1 }
    }

    pub const fn get(self, bits: u16) -> u8 {
        ((bits >> self.shift) & self.mask) as u8
    }

    /// A value that is too large becomes the largest, so that a counter cannot wrap.
    pub fn set(self, bits: u16, value: u8) -> u16 {
        (bits & !(self.mask << self.shift)) | u16::from(value).min(self.mask) << self.shift
    }
}

/// Converts a field's bits to its type.
macro_rules! from_bits {
    (bool, $bits:expr) => {
        $bits != 0
    };
    (u8, $bits:expr) => {
        $bits
    };
    ($type:ident, $bits:expr) => {
        $type::from_bits($bits)
    };
}

/// Gives a type with `bits: u16` a getter and a `with_` method for each field, and a `Debug` that
/// lists them after the members named in brackets.
macro_rules! fields {
    ($name:ident [$($member:ident),*] {
        $($(#[$doc:meta])* $letters:literal $get:ident, $with:ident: $type:ident;)*
    }) => {
        impl $name {
            $(
                $(#[$doc])*
                pub fn $get(&self) -> $type {
                    let bits = const { super::fields::Place::of($letters) }.get(self.bits);
                    super::fields::from_bits!($type, bits)
                }

                #[doc = concat!("Sets [`", stringify!($get), "`](Self::", stringify!($get), ").")]
                #[must_use]
                pub fn $with(mut self, value: $type) -> Self {
                    self.bits = const { super::fields::Place::of($letters) }.set(self.bits, value.into());
                    self
                }
            )*
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($member), &self.$member))*
                    $(.field(stringify!($get), &self.$get()))*
                    .finish()
            }
        }
    };
}

/// Defines a set of bit fields. `new` takes the listed fields and leaves the others zero;
/// `= CODE[length]` makes it a parameter of one or two octets.
macro_rules! indicators {
    (
        $(#[$meta:meta])* $name:ident $(= $code:ident[$length:literal])?,
        new($($argument:ident: $argument_type:ident => $setter:ident),*) { $($fields:tt)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name {
            bits: u16,
        }

        impl $name {
            /// A value with zero in every field that is no argument.
            pub fn new($($argument: $argument_type),*) -> Self {
                Self::default()$(.$setter($argument))*
            }

            /// The value with these bits, spare ones included. Bit A is the lowest.
            pub const fn from_bits(bits: u16) -> Self {
                Self { bits }
            }

            /// All bits, spare ones included. Bit A is the lowest.
            pub const fn bits(&self) -> u16 {
                self.bits
            }
        }

        super::fields::fields!($name [] { $($fields)* });

        $(impl super::Parameter for $name {
            const CODE: super::ParameterCode = super::ParameterCode::$code;

            fn decode(octets: &[u8]) -> Result<Self, super::ParameterFault> {
                let (octets, _) = super::split::<$length>(octets)?;
                Ok(Self { bits: super::fields::join(&octets) })
            }

            fn encode(&self, out: &mut Vec<u8>) {
                out.extend(self.bits.to_le_bytes().into_iter().take($length));
            }
        })?
    };
}

/// Makes a code list of eight bits a parameter of one octet.
macro_rules! code_parameter {
    ($name:ident = $code:ident) => {
        impl super::Parameter for $name {
            const CODE: super::ParameterCode = super::ParameterCode::$code;

            fn decode(octets: &[u8]) -> Result<Self, super::ParameterFault> {
                super::split(octets).map(|([octet], _)| Self::from_bits(octet))
            }

            fn encode(&self, out: &mut Vec<u8>) {
                out.push(self.value());
            }
        }
    };
}

/// Makes indicators a parameter of one octet whose bit H says that no other follows (3.25 a).
macro_rules! extensible_octet {
    ($name:ident = $code:ident) => {
        impl super::Parameter for $name {
            const CODE: super::ParameterCode = super::ParameterCode::$code;

            fn decode(octets: &[u8]) -> Result<Self, super::ParameterFault> {
                super::split(octets)
                    .map(|([octet], _)| Self::from_bits((octet & !super::LAST).into()))
            }

            fn encode(&self, out: &mut Vec<u8>) {
                out.push(super::LAST | self.bits as u8);
            }
        }
    };
}

/// The bits of up to two octets.
#[inline]
pub(super) fn join(octets: &[u8]) -> u16 {
    octets.iter().take(2).rev().fold(0, |bits, octet| bits << 8 | u16::from(*octet))
}

pub(super) use {code_parameter, extensible_octet, fields, from_bits, indicators};
