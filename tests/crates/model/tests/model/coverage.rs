//! Keeps the test from passing by testing nothing.

use std::collections::BTreeSet;

use mock_runtime::FailureKind::{
    self, ClientClosed, Mismatch, MissingConnection, Timeout, Tls, UnexpectedConnection, UnexpectedData,
};

use crate::actions::Fault;
use crate::grammar::tree::Transport;
use crate::plan::Plan;

/// The names of what a run has in it.
pub(crate) type Seen = BTreeSet<&'static str>;

/// What a right client must meet on every transport.
const FEATURES: &[&[&str]] = &[
    &["conn", "conn * n", "conn * range", "conn * any", "steps in place", "steps in a fragment"],
    &["as written", "in async code", "as a closure"],
    &["recv", "recv eof", "send", "flush", "sleep", "quiet", "signal", "wait", "starttls", "shutdown"],
    &["recv { }", "unordered", "serve", "serve with break", "eof arm", "after arm", "wait arm"],
    &["for", "if", "else", "loop", "break", "continue", "within", "within with else", "throttle", "run"],
    &["running off the end", "drain", "ignore", "close", "hang", "bytes that the ending discards"],
    &["text", "hex", "hex with ??", "integer", "any integer", "take", "until", "..", "regex"],
    &["line", "netstring", "prefixed", "json", "json including", "any json", "white space after json"],
    &["digits", "nocase", "group", "parse", "prefixed with a header", "http request", "http response"],
    &["always", "ping"],
    &["query and form", "json request", "json response", "chunks", "list", "decode", "encode", "ws"],
    &["capture", "echo", "guard", "false guard"],
    &["serve that the client ends", "serve that the verdict ends", "no reaction"],
    &["goodbye", "goodbye on another connection", "reconnect", "goodbye and reconnect"],
];

/// What wrong clients must cause on every transport.
const FAILURES: &[(Fault, FailureKind)] = &[
    (Fault::WrongByte, Mismatch),
    (Fault::WrongByte, Tls),
    (Fault::EarlyClose, ClientClosed),
    (Fault::EarlyClose, Tls),
    (Fault::ExtraBytes, UnexpectedData),
    (Fault::ExtraBytes, Mismatch),
    (Fault::Silence, Timeout),
    (Fault::ExtraConnection, UnexpectedConnection),
    (Fault::MissingConnection, MissingConnection),
];

#[derive(Default)]
pub(crate) struct Coverage(BTreeSet<(Transport, String)>);

impl Coverage {
    pub(crate) fn add(&mut self, plan: &Plan) {
        // Only a right client is sure to reach all that its plan has in it.
        let names: Vec<String> = match plan.fault.zip(plan.expected) {
            Some((fault, (kind, _))) => vec![format!("{:?}", (fault, kind))],
            None => plan.seen.iter().map(ToString::to_string).collect(),
        };
        self.0.extend(names.into_iter().map(|name| (plan.transport, name)));
    }

    #[track_caller]
    pub(crate) fn assert_complete(&self) {
        let features = FEATURES.concat().into_iter().map(str::to_owned);
        let names = features.chain(FAILURES.iter().map(|failure| format!("{failure:?}")));
        let listed: BTreeSet<(Transport, String)> =
            names.flat_map(|name| Transport::ALL.map(|transport| (transport, name.clone()))).collect();
        let missing: Vec<_> = listed.difference(&self.0).collect();
        assert!(missing.is_empty(), "these never occurred: {missing:?}");
        let unlisted: Vec<_> = self.0.difference(&listed).collect();
        assert!(unlisted.is_empty(), "these occurred, and should be listed: {unlisted:?}");
    }
}
