//! What every part of the model is handed while it makes a move.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use mock_runtime::FailureKind;

use super::choices::Choices;
use super::rules::{Rule, Rules};
use crate::grammar::tree::Time;

/// One way through a case. None of this is part of the model's state.
#[derive(Default)]
pub(super) struct Run {
    pub(super) choices: Choices,
    pub(super) rules: Rules,
}

impl Run {
    pub(super) fn fail<T>(&mut self, rule: Rule, kind: FailureKind) -> Result<T, Stop> {
        self.rules.add(rule);
        Err(Stop::Failed(kind))
    }
}

/// Why a way through a case ends.
pub(super) enum Stop {
    Passed,
    Failed(FailureKind),
    OutOfPatience,
    /// The manual does not say what happens next, so the case is not played.
    Unspecified,
}

/// A limit that is never reached.
pub(super) const NEVER: Time = Time::MAX;

/// A `timeout`, for which 0 means that there is none.
pub(super) fn limit(timeout: Time) -> Time {
    if timeout == 0 { NEVER } else { timeout }
}

/// A part of the script. It is hashed by where it is, which is cheap and tells equal steps apart.
pub(super) struct At<'a, T: ?Sized>(pub(super) &'a T);

impl<T: ?Sized> Clone for At<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for At<'_, T> {}

impl<T: ?Sized> Hash for At<'_, T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

impl<T: ?Sized> Deref for At<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}
