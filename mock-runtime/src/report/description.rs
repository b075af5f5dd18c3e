//! A problem in words, before it is laid out.

use super::comparison::Comparison;
use super::problem::Standing;
use crate::program::Site;

/// Why a verdict failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// Wrong bytes, a malformed frame, a false guard, or a choice in which no arm fits.
    Mismatch,
    /// A step or the whole server stood still, or a deadline was missed.
    Timeout,
    /// EOF or a reset where bytes were expected, or an unclean close at `recv eof clean`.
    ClientClosed,
    /// Bytes after the script's end, at `recv eof` or during `quiet`.
    UnexpectedData,
    /// One connection too many.
    UnexpectedConnection,
    /// One connection too few.
    MissingConnection,
    /// A match would have to hold more than `max_buffer`.
    BufferLimit,
    /// An error or panic in the script's Rust, a value too long for its field, or a step that the
    /// connection's state or transport does not allow.
    Code,
    /// A failed TLS handshake or session.
    Tls,
    /// Any other system error.
    Io,
    /// An arm was taken less often than its `times` demands.
    MissingMessage,
}

#[derive(Clone)]
pub(super) struct Description {
    pub(super) kind: FailureKind,
    /// Follows "connection 1 of 2" when the problem has a connection.
    pub(super) headline: String,
    pub(super) details: Vec<Detail>,
    pub(super) advice: Vec<String>,
}

#[derive(Clone)]
pub(super) enum Detail {
    /// A label and text of any origin, which may have several lines.
    Fact(&'static str, String),
    /// An escaped message, which is left out if the conversation shows it.
    Message(String),
    Comparison(Comparison),
    /// An arm of a choice, and why it was not taken.
    Arm(&'static Site, String),
    Standing(Standing),
}

impl Description {
    pub(super) fn new(kind: FailureKind, headline: &str) -> Self {
        Self { kind, headline: headline.to_owned(), details: Vec::new(), advice: Vec::new() }
    }

    pub(super) fn with(mut self, detail: Detail) -> Self {
        self.details.push(detail);
        self
    }

    pub(super) fn fact(self, label: &'static str, text: &str) -> Self {
        self.with(Detail::Fact(label, text.to_owned()))
    }

    /// Adds advice, unless it has been given.
    pub(super) fn help(mut self, advice: &str) -> Self {
        if !self.advice.iter().any(|given| given == advice) {
            self.advice.push(advice.to_owned());
        }
        self
    }

    /// Adds a likely cause, if there is one.
    pub(super) fn suspect(self, cause: Option<&str>) -> Self {
        cause.into_iter().fold(self, Self::help)
    }
}
