//! A conference focus on the SIP side, and the documents that it sends (RFC 4575).

use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::shared;
use crate::harness::*;

pub const FOCUS_CONTACT: (&str, &str) = ("Contact", "<sip:conference1@127.0.0.1:5070>;isfocus");
pub const SIP_PARTY: &str = "sip:alice@ims.example";
pub const SECOND_SIP_PARTY: &str = "sip:bob@ims.example";

/// A user with one endpoint, which the focus has called.
pub fn party(uri: &str, status: &str) -> String {
    party_with(uri, status, "<joining-method>dialed-out</joining-method>")
}

/// A user with one endpoint, with these elements on how it came and went.
pub fn party_with(uri: &str, status: &str, methods: &str) -> String {
    format!(
        r#"<user entity="{uri}" state="full"><endpoint entity="{uri}">
             <status>{status}</status>{methods}<media id="1"><status>sendrecv</status></media>
           </endpoint></user>"#
    )
}

/// A party that has left in this way.
pub fn party_gone(uri: &str, how: &str) -> String {
    let methods = format!(
        "<joining-method>dialed-out</joining-method><disconnection-method>{how}</disconnection-method>"
    );
    party_with(uri, "disconnected", &methods)
}

/// A document that is `full` or `partial`, with these children of `conference-state`.
pub fn document(state: &str, version: u32, conference: &str, users: &str) -> String {
    format!(
        r#"<conference-info xmlns="urn:ietf:params:xml:ns:conference-info"
             entity="sip:conference1@ims.example" state="{state}" version="{version}">
           <conference-state>{conference}</conference-state>
           <users state="{state}">{users}</users>
           </conference-info>"#
    )
}

/// What xmllint says against the schema of RFC 4575.
pub fn is_valid(xml: &str) -> bool {
    let mut xmllint = Command::new("xmllint")
        .args(["--noout", "--nonet", "--schema"])
        .args([shared("specs/xsd/conference-info.xsd").as_os_str(), "-".as_ref()])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .expect("xmllint is installed");
    xmllint.stdin.take().unwrap().write_all(xml.as_bytes()).unwrap();
    xmllint.wait().unwrap().success()
}

/// A NOTIFY of an active subscription.
pub fn conference_notify(document: &str) -> Draft {
    NOTIFY
        .with(("Event", "conference"))
        .by_default("Subscription-State", "active;expires=3600")
        .with(body("application/conference-info+xml", document))
}

impl Ladder {
    /// The re-INVITE with which the peer becomes a focus. The exchange gets `told`.
    #[track_caller]
    pub fn join_focus(&mut self, told: Option<Notification>) {
        self.send(INVITE.with(FOCUS_CONTACT).with(reoffer()));
        self.expect(200).has_direction("sendrecv");
        told.into_iter().for_each(|told| self.expect_notification(told));
        self.send(ACK);
    }

    /// NOTIFY, 200. The exchange gets `told`.
    #[track_caller]
    pub fn focus_sends(&mut self, document: &str, told: Option<Notification>) {
        self.send(conference_notify(document));
        self.expect(ok(NOTIFY));
        told.into_iter().for_each(|told| self.expect_notification(told));
        self.expect_nothing();
    }

    /// The first NOTIFY of the purposes: an active conference with these users.
    #[track_caller]
    pub fn focus_opens(&mut self, users: &str, told: Option<Notification>) {
        let state = "<user-count>2</user-count><active>true</active>";
        self.focus_sends(&document("full", 1, state, users), told);
    }

    /// A later NOTIFY of the purposes.
    #[track_caller]
    pub fn focus_reports(&mut self, version: u32, users: &str, told: Option<Notification>) {
        self.focus_sends(&document("full", version, "<user-count>3</user-count>", users), told);
    }
}
