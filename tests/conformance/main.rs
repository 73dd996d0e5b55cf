//! The test purposes of ETSI TS 186 009-2, one test each: `cargo test tp101004` runs one.
//!
//! Expected values come from the purposes. A comment that begins with "Reading:" marks a place
//! where the document contradicts itself or leaves a gap, and says what we take it to mean.

#[path = "../harness/mod.rs"]
mod harness;

mod from_isup;
mod from_sip;
mod history;

mod g101_sending_iam;
mod g103_sending_cot;
mod g104_receiving_acm;
mod g105_receiving_cpg;
mod g106_receiving_anm;
mod g107_receiving_con;
mod g108_receiving_rel;
mod g109_autonomous_release;
mod g110_receiving_bye_or_cancel;
mod g111_reset_and_blocking;
mod g301_sending_invite;
mod g302_receiving_sam;
mod g303_sending_acm;
mod g304_sending_cpg;
mod g305_sending_anm;
mod g306_sending_con;
mod g307_receiving_rel;
mod g308_sending_rel;
mod g309_autonomous_release;
mod g310_receiving_rsc;
mod g311_receiving_grs;
mod g312_receiving_cgb;
mod g501_calling_line_from_sip;
mod g506_connected_line_from_sip;
mod g508_subaddress_from_sip;
mod g509_diversion_from_sip;
mod g601_calling_line_from_isup;
mod g606_connected_line_from_isup;
mod g607_subaddress_from_isup;
mod g609_diversion_from_isup;
