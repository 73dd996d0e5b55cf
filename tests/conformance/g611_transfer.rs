//! Clause 6.3.2.11: explicit call transfer, in a call from ISUP.

use crate::harness::*;
use crate::mid_call::*;

/// Only a held call shows it: an active one needs no offer even where the transfer is mapped.
#[track_caller]
fn transfer_is_not_mapped(mut t: Ladder) {
    t.send(transfer_active());
    t.media().is_through();
    t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
    t.send(transfer_active());
    t.media().flows(Direction::SendOnly);
    t.clear_and_finish();
}

#[test]
fn tp611001_lop_answered_and_transfer_not_mapped() {
    let mut t = talking_from_isup("options.call_transfer = false");
    t.send(loop_request());
    t.expect_loop_response();
    transfer_is_not_mapped(t);
}

#[test]
fn tp611002_lop_unanswered_and_transfer_not_mapped() {
    let mut t = talking_from_isup("options = { loop_prevention = false, call_transfer = false }");
    t.send(loop_request());
    transfer_is_not_mapped(t);
}

#[test]
fn tp611003_lop_answered_and_transfer_resumes() {
    let mut t = talking_from_isup("");
    t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
    t.send(loop_request());
    t.expect_loop_response();
    t.send(transfer_active());
    t.accept_direction(INVITE, "sendrecv");
    t.talk_and_clear();
}

// Reading: the title says that loop prevention is supported; the selection and the flow say not.
#[test]
fn tp611004_lop_unanswered_and_transfer_resumes() {
    let mut t = talking_from_isup("options.loop_prevention = false");
    t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
    t.send(loop_request());
    t.send(transfer_active());
    t.accept_direction(INVITE, "sendrecv");
    t.talk_and_clear();
}

#[test]
fn without_the_option_a_transferred_party_stays_held() {
    let mut t = talking_from_isup("options.call_transfer = false");
    t.exchange_notifies(notification::REMOTE_HOLD, INVITE, "sendonly");
    t.send(transfer_active());
    t.media().flows(Direction::SendOnly);
    t.clear_and_finish();
}
