//! Failures and transcripts as data, and their rendering.

mod bytes;
pub(crate) mod cause;
mod comparison;
mod conversation;
mod failure;
mod log;
mod render;
mod transcript;

#[cfg(any(feature = "json", feature = "sweep"))]
pub(crate) use bytes::printable;
pub(crate) use bytes::{Quoted, count, excerpt, is_text};
#[cfg(feature = "record")]
pub(crate) use bytes::{escape, hex};
pub(crate) use comparison::Comparison;
pub(crate) use failure::{Detail, Place, Problem, Standing};
pub use failure::{Failure, FailureKind, Site};
pub(crate) use log::Log;
pub(crate) use render::describe_standstill;
pub use transcript::{Event, EventKind, Transcript};
