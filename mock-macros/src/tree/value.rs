//! The values in a script.

use proc_macro2::Group;

/// A literal, or the index of a Rust value among its step's arguments.
#[derive(Clone, PartialEq)]
pub(crate) enum Value<T> {
    Fixed(T),
    Arg(usize),
}

impl<T> Value<T> {
    pub(crate) fn fixed(self) -> Option<T> {
        if let Self::Fixed(value) = self { Some(value) } else { None }
    }
}

/// A Rust value, in its parentheses.
pub(crate) struct Arg {
    pub(crate) kind: ArgKind,
    pub(crate) expr: Group,
    pub(crate) source: Source,
}

/// Who evaluates a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// The script, unless its use of the name lets the runtime have it beforehand.
    Script,
    /// The test, for a plain variable in an `always`.
    Test,
    /// The function of an `always`.
    Arm,
}

#[derive(Clone, Copy)]
pub(crate) enum ArgKind {
    Data,
    Name,
    Int,
    Duration,
    Json,
    /// With its own index among the step's arguments, by which its capture finds the type of its value.
    Parser(usize),
    Decoder,
    Encoder,
}
