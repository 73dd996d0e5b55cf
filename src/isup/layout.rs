//! What a message holds (Q.763 clause 4).

use super::ParameterCode;

/// The three parts of a message (Q.763 1.5 to 1.7).
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The mandatory fixed parameters, with their lengths.
    pub fixed: &'static [(ParameterCode, u8)],
    pub variable: &'static [ParameterCode],
    pub optional: bool,
}

impl Layout {
    /// Q.763 1.6 advises it for new messages, so it is the best guess at an unknown one.
    pub const OPTIONAL_ONLY: Self = Self { fixed: &[], variable: &[], optional: true };
    pub const EMPTY: Self = Self { optional: false, ..Self::OPTIONAL_ONLY };

    pub fn mandatory(self) -> impl Iterator<Item = ParameterCode> {
        self.fixed.iter().map(|(code, _)| *code).chain(self.variable.iter().copied())
    }
}

/// Rows of `types => [fixed: length] [variable] optional?`.
macro_rules! layouts {
    ($of:expr; $($($kind:ident)|+ => [$($fixed:ident: $length:literal),*] [$($variable:ident),*] $($optional:ident)?;)*) => {
        match $of {
            $($(MessageType::$kind)|+ => Some(Layout {
                fixed: &[$((ParameterCode::$fixed, $length)),*],
                variable: &[$(ParameterCode::$variable),*],
                optional: !stringify!($($optional)?).is_empty(),
            }),)*
            _ => None,
        }
    };
}
pub(super) use layouts;
