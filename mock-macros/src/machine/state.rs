//! One state of a machine.

use std::ops::Range;

use super::names::Names;
use super::phase::Phase;
use crate::tokens::find_variable;
use crate::tree::{Step, StepKind};

pub(crate) struct State<'a> {
    pub(crate) step: &'a Step,
    /// The state after the whole step, or the one that it jumps to.
    pub(crate) next: usize,
    /// The index after the last state inside it.
    pub(crate) end: usize,
    /// How many steps around it have a scope at run time.
    pub(crate) depth: usize,
    pub(crate) bodies: Vec<Body>,
    /// The innermost loop or `serve` around it.
    pub(crate) in_loop: Option<usize>,
    /// For a `send`, the loop that ends if it is dropped.
    pub(crate) cuts: Option<usize>,
    /// The innermost `within` that has an `else`, and this among its first steps.
    pub(crate) abandoned_by: Option<usize>,
    /// It needs generated code for the user's Rust, at any depth.
    pub(crate) has_rust: bool,
    /// A step that receives is in it, at any depth.
    pub(crate) receives: bool,
    /// It has Rust in it that may send or receive: a `run`, or a use of `conn`.
    pub(crate) is_opaque: bool,
    /// It is a `sleep`, `wait` or `signal` that has to do without the connection, which a `let` may hold.
    pub(crate) is_alone: bool,
    /// A `break` of its own is in it.
    pub(crate) has_break: bool,
    /// `None` if no path reaches it.
    pub(crate) phase: Option<Phase>,
}

impl<'a> State<'a> {
    /// What the step says of itself, without its bodies or its place.
    pub(super) fn unlinked(step: &'a Step, names: &Names) -> Self {
        let has_rust = names.has_rust(step);
        Self {
            step,
            next: 0,
            end: 0,
            depth: 0,
            bodies: Vec::new(),
            in_loop: None,
            cuts: None,
            abandoned_by: None,
            has_rust,
            receives: step.receives() || matches!(step.kind, StepKind::StopTls),
            is_opaque: matches!(step.kind, StepKind::Run(..) | StepKind::Invalid)
                || (has_rust && find_variable(&step.rust(), "conn").is_some()),
            is_alone: false,
            has_break: false,
            phase: None,
        }
    }
}

pub(crate) struct Body {
    pub(crate) states: Range<usize>,
    /// Its first state, or what follows it if it is empty.
    pub(crate) entry: usize,
}
