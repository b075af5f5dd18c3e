//! Failures and transcripts as data, and their rendering.

mod bytes;
mod failure;
mod log;
mod render;
mod transcript;

#[cfg(feature = "json")]
pub(crate) use bytes::printable;
pub(crate) use bytes::{Quoted, excerpt};
pub(crate) use failure::{Comparison, Detail, Place, Problem, Standing};
pub use failure::{Failure, FailureKind, Site};
pub(crate) use log::Log;
pub(crate) use render::{count, describe_standstill};
pub use transcript::{Event, EventKind, Transcript};
