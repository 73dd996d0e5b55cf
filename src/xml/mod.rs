//! The XML bodies of SIP messages.
