//! The values that a table refers to: copies of plain variables, and captures that are only passed on.

use std::sync::Arc;
use std::time::Duration;

use super::closure::{Closure, Function};
use super::fragment::{Script, Steps};
use super::taken::Taken;
use crate::wire::{Arg, Bytes, Capture, Captured, Integer};

/// Data of this size is copied once, however many steps name it.
const WORTH_SHARING: usize = 4096;

/// The values of one block or fragment, for each state in the order of its arguments.
#[derive(Default)]
pub struct Given {
    states: Vec<StateValues>,
    large: Vec<Capture>,
}

#[derive(Default)]
struct StateValues {
    args: Arc<Vec<Arg<'static>>>,
    /// The arguments that only hold the place of a capture.
    captures: Vec<(usize, Marker)>,
    script: Option<Steps>,
    /// For an `always`, the values and guards of its arms.
    function: Option<Function>,
    /// A later step may refer to what this one captures.
    keeps_captures: bool,
}

/// The state of a capture, and its position there.
#[derive(Clone, Copy)]
struct Marker(usize, usize);

/// Bytes that the script captures and only passes on. Any other use of the name makes it a `Capture`.
pub struct CapturedBytes(Marker);

/// An integer that the script captures and only passes on.
pub struct CapturedInt(Marker);

/// What the name of a capture of bytes can mean. Inside the user's own macro, that may be a variable.
pub trait DataOrCapture {
    /// Makes it the next argument of a state.
    fn give(&self, state: usize, given: &mut Given);
}

/// The same for an integer.
pub trait IntOrCapture {
    /// Makes it the next argument of a state.
    fn give(&self, state: usize, given: &mut Given);
}

impl DataOrCapture for CapturedBytes {
    fn give(&self, state: usize, given: &mut Given) {
        given.refer(state, self.0);
    }
}

impl IntOrCapture for CapturedInt {
    fn give(&self, state: usize, given: &mut Given) {
        given.refer(state, self.0);
    }
}

impl<T: Bytes + ?Sized> DataOrCapture for T {
    fn give(&self, state: usize, given: &mut Given) {
        given.data(state, self);
    }
}

impl<T: Integer> IntOrCapture for T {
    fn give(&self, state: usize, given: &mut Given) {
        given.int(state, self);
    }
}

impl Given {
    fn values_of(&mut self, state: usize) -> &mut StateValues {
        self.states.resize_with(self.states.len().max(state + 1), StateValues::default);
        &mut self.states[state]
    }

    /// Takes any value.
    pub fn push(&mut self, state: usize, arg: Arg<'static>) {
        Arc::get_mut(&mut self.values_of(state).args).expect("no script has begun yet").push(arg);
    }

    fn refer(&mut self, state: usize, marker: Marker) {
        let StateValues { args, captures, .. } = self.values_of(state);
        captures.push((args.len(), marker));
        self.push(state, Arg::Int(0));
    }

    fn add_bytes(&mut self, state: usize, bytes: &[u8]) {
        let copy: Capture = self.large.iter().find(|known| **known == *bytes).cloned().unwrap_or_else(|| {
            let copy = Capture::new(bytes);
            self.large.extend((bytes.len() >= WORTH_SHARING).then(|| copy.clone()));
            copy
        });
        self.push(state, Arg::Shared(copy));
    }

    /// Copies data.
    pub fn data<T: Bytes + ?Sized>(&mut self, state: usize, data: &T) {
        self.add_bytes(state, data.bytes());
    }

    /// Copies the name of a signal.
    pub fn name<T: AsRef<str> + ?Sized>(&mut self, state: usize, name: &T) {
        self.add_bytes(state, name.as_ref().as_bytes());
    }

    /// Copies an integer.
    pub fn int<T: Integer>(&mut self, state: usize, value: &T) {
        self.push(state, Arg::int(value));
    }

    /// Copies a duration.
    pub fn duration(&mut self, state: usize, duration: &Duration) {
        self.push(state, Arg::duration(duration));
    }

    /// Copies the value of `run`.
    pub fn script<T>(&mut self, state: usize, script: &Script<T>) {
        self.values_of(state).script = Some(script.steps().clone());
    }

    /// Takes the Rust of an `always`, which can use no variable.
    pub fn standing(&mut self, state: usize, function: Function) {
        self.values_of(state).function = Some(function);
    }

    /// Has a capture kept, and gives what later steps name in its place.
    pub fn keep_bytes(&mut self, state: usize, position: usize) -> CapturedBytes {
        CapturedBytes(self.keep_int(state, position).0)
    }

    /// The same for an integer.
    pub fn keep_int(&mut self, state: usize, position: usize) -> CapturedInt {
        self.values_of(state).keeps_captures = true;
        CapturedInt(Marker(state, position))
    }

    /// Refers to a capture of bytes.
    pub fn captured_data<T: DataOrCapture + ?Sized>(&mut self, state: usize, data: &T) {
        data.give(state, self);
    }

    /// Refers to a captured integer.
    pub fn captured_int<T: IntOrCapture>(&mut self, state: usize, value: &T) {
        value.give(state, self);
    }

    pub(super) fn script_of(&self, state: usize) -> Option<Steps> {
        self.states.get(state)?.script.clone()
    }

    pub(super) fn closure_of(&self, state: usize) -> Option<Closure> {
        Some(Closure::new(Arc::new(self.states.get(state)?.function?), 0))
    }

    pub(super) fn keeps_captures(&self, state: usize) -> bool {
        state < self.states.len() && self.states[state].keeps_captures
    }

    /// The arguments of a state, unless it refers to a capture.
    pub(crate) fn fixed_args(&self, state: usize) -> Option<&[Arg<'static>]> {
        match self.states.get(state) {
            Some(values) if values.captures.is_empty() => Some(&values.args),
            Some(_) => None,
            None => Some(&[]),
        }
    }

    /// The arguments of a state, unless it has none.
    pub(super) fn shared_args(&self, state: usize, kept: &[Taken]) -> Option<Arc<Vec<Arg<'static>>>> {
        match self.states.get(state) {
            Some(values) if !values.captures.is_empty() => Some(Arc::new(self.args(state, kept))),
            Some(values) if !values.args.is_empty() => Some(values.args.clone()),
            _ => None,
        }
    }

    /// A copy of them. `kept` has the captures of each state.
    pub(super) fn args(&self, state: usize, kept: &[Taken]) -> Vec<Arg<'static>> {
        let Some(StateValues { args, captures, .. }) = self.states.get(state) else { return Vec::new() };
        let mut args: Vec<Arg<'static>> = args.iter().map(share).collect();
        for &(nth, Marker(source, position)) in captures {
            args[nth] = match &kept[source].captures()[position] {
                Captured::Bytes(bytes) => Arg::Shared(bytes.clone()),
                Captured::Int(value) => Arg::Int(*value),
                _ => unreachable!("the macro refers only to bytes and integers"),
            };
        }
        args
    }
}

fn share(arg: &Arg<'_>) -> Arg<'static> {
    match arg {
        Arg::Shared(bytes) => Arg::Shared(bytes.clone()),
        Arg::Int(value) => Arg::Int(*value),
        Arg::Value(value) => Arg::Value(value.clone()),
        other => Arg::Duration(other.as_duration()),
    }
}
