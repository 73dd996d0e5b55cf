//! The limits by name.

use std::fmt;

use serde::Serialize;

macro_rules! limits {
    ($($variant:ident = $table:literal . $key:literal,)*) => {
        /// A configured bound. `Display` gives its full key, such as `limits.calls`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
        #[non_exhaustive]
        pub enum Limit {
            $(
                #[doc = concat!("`", $table, ".", $key, "`.")]
                #[serde(rename = $key)]
                $variant,
            )*
        }

        impl Limit {
            /// In the order of their discriminants.
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its full key in the configuration.
            pub const fn key(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!($table, ".", $key),)*
                }
            }

            pub(crate) const fn counter_name(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("refused_for_", $key),)*
                }
            }
        }
    };
}

limits! {
    SipMessageSize = "limits"."sip_message_size",
    SipHeaders = "limits"."sip_headers",
    BodyParts = "limits"."body_parts",
    BodyDepth = "limits"."body_depth",
    XmlDepth = "limits"."xml_depth",
    IsupMessageSize = "limits"."isup_message_size",
    Digits = "numbering"."max_digits",
    EarlyDialogs = "limits"."early_dialogs",
    Calls = "limits"."calls",
    CallsPerSecond = "limits"."calls_per_second",
    Transactions = "limits"."transactions",
    QueuedOutputs = "limits"."queued_outputs",
    CongestionShedding = "limits"."congestion_shedding",
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}
