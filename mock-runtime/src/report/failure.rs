//! A failed verdict, as data.

use std::error::Error;

use super::cause::{self, Advice};
use super::comparison::Comparison;
use super::transcript::Transcript;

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
}

/// Where a step, arm or block stands in the user's source.
#[derive(Debug)]
pub struct Site {
    /// The source file.
    pub file: &'static str,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
    /// The step as it was written, shortened to one line.
    pub text: &'static str,
    /// Its `///` comment, or nothing.
    pub description: &'static str,
}

/// What went wrong, before it is known where.
#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) kind: FailureKind,
    /// Follows "connection 1 of 2" when the problem has a connection.
    pub(crate) headline: String,
    pub(crate) details: Vec<Detail>,
    pub(crate) advice: Vec<String>,
}

impl Problem {
    pub(crate) fn new(kind: FailureKind, headline: impl Into<String>) -> Self {
        Self { kind, headline: headline.into(), details: Vec::new(), advice: Vec::new() }
    }

    pub(crate) fn with(mut self, detail: Detail) -> Self {
        self.details.push(detail);
        self
    }

    pub(crate) fn fact(self, label: &'static str, text: impl Into<String>) -> Self {
        self.with(Detail::Fact(label, text.into()))
    }

    pub(crate) fn help(mut self, advice: impl Into<String>) -> Self {
        self.advice.push(advice.into());
        self
    }

    /// Adds a likely cause, if there is one and it has not been named.
    pub(crate) fn suspect(self, cause: Advice) -> Self {
        match cause {
            Some(cause) if !self.advice.iter().any(|advice| advice == cause) => self.help(cause),
            _ => self,
        }
    }

    /// Names the two ways to allow more time.
    pub(crate) fn help_with_timeout(self) -> Self {
        self.help("if it only needs more time, raise `timeout =` in the script, or the default with `MOCK_SERVER_TIMEOUT=30s`")
    }
}

#[derive(Clone)]
pub(crate) enum Detail {
    /// A label and text of any origin, which may have several lines.
    Fact(&'static str, String),
    Comparison(Comparison),
    /// An arm of a choice, and why it was not taken.
    Arm(&'static Site, String),
    Standing(Standing),
}

/// A connection and the step that it has reached.
#[derive(Clone)]
pub(crate) struct Standing {
    pub(crate) connection: usize,
    pub(crate) site: &'static Site,
    pub(crate) finished: bool,
}

/// Where a problem happened.
#[derive(Clone, Default)]
pub(crate) struct Place {
    pub(crate) connection: Option<usize>,
    pub(crate) site: Option<&'static Site>,
    /// The description of the connection's block.
    pub(crate) block: &'static str,
    /// The `run` steps that led to the site, innermost first.
    pub(crate) callers: Vec<&'static Site>,
}

impl Place {
    /// A place that belongs to no connection.
    pub(crate) fn at(site: &'static Site) -> Self {
        Self { site: Some(site), ..Self::default() }
    }
}

/// A script that was not followed. `Display` and `Debug` both give the whole report.
#[derive(Clone)]
pub struct Failure(pub(super) Box<Facts>);

#[derive(Clone)]
pub(super) struct Facts {
    pub(super) problem: Problem,
    pub(super) place: Place,
    /// How many connections the blocks expect, if that is a fixed number.
    pub(super) expected_connections: Option<usize>,
    pub(super) transcript: Transcript,
}

impl Failure {
    pub(crate) fn new(
        mut problem: Problem,
        place: Place,
        expected_connections: Option<usize>,
        transcript: Transcript,
    ) -> Self {
        // A lenient step may have matched the start of a ClientHello, and left the failure to the next.
        if let FailureKind::Mismatch | FailureKind::UnexpectedData = problem.kind {
            let last_message = place.connection.and_then(|index| transcript.last_plain_message(index));
            problem = problem.suspect(last_message.and_then(cause::client_hello));
        }
        Self(Box::new(Facts { problem, place, expected_connections, transcript }))
    }

    pub(crate) fn add_help(&mut self, advice: impl Into<String>) {
        self.0.problem.advice.push(advice.into());
    }

    /// The kind of failure.
    #[must_use]
    pub fn kind(&self) -> FailureKind {
        self.0.problem.kind
    }

    /// The line of the step or block that failed.
    #[must_use]
    pub fn line(&self) -> Option<u32> {
        self.0.place.site.map(|site| site.line)
    }

    /// The file of the step or block that failed. For a fragment, that is the fragment's own file.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.0.place.site.map(|site| site.file)
    }

    /// The connection that failed, from 0 in accept order.
    #[must_use]
    pub fn connection(&self) -> Option<usize> {
        self.0.place.connection
    }

    /// The conversation up to the failure.
    #[must_use]
    pub fn transcript(&self) -> &Transcript {
        &self.0.transcript
    }
}

impl Error for Failure {}
