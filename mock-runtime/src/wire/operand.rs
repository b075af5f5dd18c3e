//! What terms are made of, besides other terms.

use super::arg::Arg;
use super::int::Int;

/// Bytes that are known at build time, or the index of an argument.
#[derive(Clone, Copy)]
pub enum Data {
    /// Known at build time.
    Fixed(&'static [u8]),
    /// Given by the script's Rust.
    Arg(usize),
}

impl Data {
    pub(crate) fn get<'a>(self, args: &'a [Arg<'_>]) -> &'a [u8] {
        match self {
            Self::Fixed(bytes) => bytes,
            Self::Arg(index) => args[index].as_bytes(),
        }
    }
}

/// An integer that is known at build time, or the index of an argument.
#[derive(Clone, Copy)]
pub enum Number {
    /// Known at build time.
    Fixed(i128),
    /// Given by the script's Rust.
    Arg(usize),
    /// Given by the script's Rust, after a minus sign.
    NegatedArg(usize),
}

impl Number {
    pub(crate) fn get(self, args: &[Arg<'_>]) -> i128 {
        match self {
            Self::Fixed(value) => value,
            Self::Arg(index) => args[index].as_int(),
            Self::NegatedArg(index) => args[index].as_int().saturating_neg(),
        }
    }

    pub(crate) fn count(self, args: &[Arg<'_>]) -> Result<usize, String> {
        let value = self.get(args);
        usize::try_from(value).map_err(|_| format!("{value} is out of range for a count"))
    }
}

/// A way to mark where content ends.
#[derive(Clone, Copy)]
pub enum Frame {
    /// Up to a line ending.
    Line,
    /// `5:hello,`.
    Netstring,
    /// A field that holds the content's length plus the number, then the content.
    Prefixed(Int, Number),
}

impl Frame {
    pub(crate) fn name(self) -> String {
        match self {
            Self::Line => "line".to_owned(),
            Self::Netstring => "netstring".to_owned(),
            Self::Prefixed(format, _) => format!("prefixed {format}"),
        }
    }
}
