//! Collects the values of a step as generated code evaluates them.

use crate::wire::{Arg, Bytes, Integer};

/// Generated code builds faster if it never holds an `Arg` itself, so the common kinds have methods.
#[derive(Default)]
pub struct Evaluated(Vec<Arg<'static>>);

impl Evaluated {
    /// Adds any value.
    pub fn push(&mut self, arg: Arg<'static>) {
        self.0.push(arg);
    }

    /// Adds data.
    pub fn copy<T: Bytes + ?Sized>(&mut self, data: &T) {
        self.push(Arg::copy(data));
    }

    /// Adds an integer.
    pub fn int<T: Integer>(&mut self, value: &T) {
        self.push(Arg::int(value));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn take(&mut self) -> Vec<Arg<'static>> {
        std::mem::take(&mut self.0)
    }
}
