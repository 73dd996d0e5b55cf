//! The calling and the called subaddress (groups 508 and 607). The connected one goes with the
//! connected line identity.

use super::hooks::{IamDraft, InviteDraft, Service};
use crate::call::{Outcome, Step};
use crate::map::{progress, subaddress};
use crate::q931::{CalledSubaddress, CallingSubaddress};

#[derive(Clone, Debug, Default)]
pub(super) struct Subaddressing;

impl Service for Subaddressing {
    fn invite_to_iam(&mut self, step: &mut Step<'_>, iam: &mut IamDraft<'_>) -> Outcome {
        if !step.options().subaddress {
            return Ok(());
        }
        if let Some(calling) = subaddress::from_asserted(iam.invite, step.settings) {
            progress::add_element(iam.message, &CallingSubaddress(calling));
        }
        if let Some(called) = iam.invite.request_uri().and_then(subaddress::from_uri) {
            progress::add_element(iam.message, &CalledSubaddress(called));
        }
        Ok(())
    }

    fn iam_to_invite(&mut self, step: &mut Step<'_>, invite: &mut InviteDraft<'_>) -> Outcome {
        if !step.options().subaddress {
            return Ok(());
        }
        let elements = progress::access_transport(invite.iam);
        if let Some(CallingSubaddress(calling)) = elements.get() {
            invite.asserted =
                invite.asserted.take().map(|uri| subaddress::add_to_uri(uri, &calling));
        }
        if let Some(CalledSubaddress(called)) = elements.get() {
            for uri in [&mut invite.request_uri, &mut invite.to] {
                *uri = subaddress::add_to_uri(uri.clone(), &called);
            }
        }
        Ok(())
    }
}
