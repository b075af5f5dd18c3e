//! How a script, or a piece of the user's Rust in it, comes to an early end.

use std::fmt::Display;

use crate::report::{Misuse, Problem};
use crate::shared::Reporter;
use crate::sync::BoxFuture;

/// A step under way.
pub(super) type Step<'a, T> = BoxFuture<'a, Result<T, Stop>>;

/// What a connection does once its script has ended.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// Half-close, and fail on any further byte.
    Watch,
    Drain,
    Ignore,
    Hang,
    Closed,
}

/// Why a script goes no further. It is not `Display`, so that `?` can convert every error that is.
pub struct Stop(Result<Ending, Box<Problem>>);

impl Stop {
    /// The script has come to its end.
    pub const ENDED: Self = Self(Ok(Ending::Watch));

    pub(super) fn ended(ending: Ending) -> Self {
        Self(Ok(ending))
    }

    pub(super) fn misuse(misuse: Misuse) -> Self {
        Self(Err(misuse.into()))
    }

    /// Fails the server at once. Generated code drops the script's variables next, which may panic.
    pub(super) fn record(self, reporter: &Reporter) -> Self {
        if let Err(problem) = &self.0 {
            reporter.fail(problem);
        }
        self
    }

    pub(super) fn is_abandoned(&self) -> bool {
        matches!(&self.0, Err(problem) if matches!(**problem, Problem::Abandoned))
    }

    /// The user's Rust can make a `Stop` only from an error, so that is all there is to copy.
    pub(super) fn copy_error(result: &Result<(), Self>) -> Result<(), Self> {
        match result.as_ref().map_err(|stop| stop.0.as_ref().map_err(Box::as_ref)) {
            Err(Err(Problem::Error(message))) => Err(message.into()),
            _ => Ok(()),
        }
    }

    /// For one that comes from the user's Rust.
    pub(super) fn into_problem(self) -> Box<Problem> {
        self.0.err().expect("Rust cannot end a script")
    }

    pub(super) fn into_ending(self) -> Result<Ending, Box<Problem>> {
        self.0
    }
}

impl<E: Display> From<E> for Stop {
    fn from(error: E) -> Self {
        Self(Err(Problem::Error(format!("{error:#}")).into()))
    }
}

#[diagnostic::do_not_recommend]
impl From<Box<Problem>> for Stop {
    fn from(problem: Box<Problem>) -> Self {
        Self(Err(problem))
    }
}
