//! Failures as typed data, the one place that words them, and transcripts.

mod comparison;
mod conversation;
mod description;
mod failure;
#[cfg(feature = "ws")]
mod frames;
#[cfg(feature = "http")]
mod heads;
mod log;
mod problem;
mod render;
mod transcript;
#[cfg(feature = "ws")]
mod unmasked;
mod wording;

pub use description::FailureKind;
pub use failure::Failure;
pub(crate) use log::Log;
pub(crate) use problem::{
    ArmState, Awaited, End, Guarded, Instead, Message, Misuse, Note, Outstanding, Place, Problem, Refusal,
    Result, Shortfall, Standing, Surroundings, Syscall,
};
pub(crate) use render::{describe_failure_of_panicked_test, describe_loss, describe_panicked_test};
pub use transcript::{Event, EventKind, Transcript};
