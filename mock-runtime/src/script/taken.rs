//! What generated code gets from a step that receives.

use std::sync::Arc;

use crate::report::{Guarded, Message, Problem};
use crate::sync::lock;
use crate::wire::{Capture, Captured, Parsed, SHOWN, Show, Value};

const TYPED: &str = "the macro knows each capture's type";

/// What a pattern matched, or which arm a choice took.
#[derive(Default)]
pub struct Taken {
    /// The arm. `None` when a `serve` or `unordered` has ended.
    pub arm: Option<usize>,
    captures: Vec<Captured>,
    /// The start of the message, in case a guard turns it down.
    message: Vec<u8>,
}

impl Taken {
    pub(super) fn new(arm: Option<usize>, captures: Vec<Captured>) -> Self {
        Self { arm, captures, message: Vec::new() }
    }

    pub(super) fn captures(&self) -> &[Captured] {
        &self.captures
    }

    pub(super) fn without_message(&self) -> Self {
        Self::new(self.arm, self.captures.clone())
    }

    pub(super) fn keep_message(&mut self, message: &[u8]) {
        self.message = message[..message.len().min(SHOWN)].to_vec();
    }

    /// The nth capture, which is bytes.
    pub fn bytes(&self, nth: usize) -> Capture {
        let Captured::Bytes(bytes) = &self.captures[nth] else { unreachable!("{TYPED}") };
        bytes.clone()
    }

    /// The nth capture, which is an integer of this type.
    pub fn int<T: TryFrom<i128>>(&self, nth: usize) -> T {
        let Captured::Int(value) = self.captures[nth] else { unreachable!("{TYPED}") };
        T::try_from(value).ok().expect(TYPED)
    }

    /// The nth capture, which is of a type that a feature brings.
    pub fn value(&self, nth: usize) -> &dyn Value {
        let Captured::Value(value) = &self.captures[nth] else { unreachable!("{TYPED}") };
        &**value
    }

    /// Moves out the nth capture, which is a parser's value.
    pub fn parsed<T: Send + 'static>(&self, nth: usize, parsed: &Parsed<T>) -> T {
        parsed.take(&self.captures[nth])
    }

    /// Returns a parser's value that a guard has seen, so that the arm's body gets it too.
    pub fn put_back<T: Send + 'static>(&self, nth: usize, parsed: &Parsed<T>, value: T) {
        parsed.put_back(&self.captures[nth], value);
    }

    /// Says how a report is to show a value that has been put back.
    pub fn show(&self, nth: usize, show: Show) {
        let Captured::Parsed(slot) = &self.captures[nth] else { unreachable!("{TYPED}") };
        lock(slot).show = Some(show);
    }

    /// Gives a report the text of a value that is not put back.
    pub fn spell(&mut self, nth: usize, text: String) {
        self.captures[nth] = Captured::Value(Arc::new(text));
    }

    pub(super) fn guarded(&self, names: &'static [&'static str]) -> Guarded {
        Guarded(names, self.captures.clone())
    }

    pub(super) fn into_false_guard(self, names: &'static [&'static str]) -> Box<Problem> {
        Problem::FalseGuard(Message(self.message, 0), Guarded(names, self.captures)).into()
    }
}
