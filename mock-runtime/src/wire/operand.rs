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

    pub(super) fn fit(self, format: Int, args: &[Arg<'_>]) -> Result<i128, BadValue> {
        let value = self.get(args);
        match format {
            // The greatest value stands for every larger one too.
            Int::Text(_) if value.unsigned_abs() >= i128::MAX.unsigned_abs() => Err(BadValue::TooManyDigits),
            Int::Text(_) => Ok(value),
            _ if format.holds(value) => Ok(value),
            _ => Err(BadValue::Int(format, value)),
        }
    }

    pub(crate) fn count(self, args: &[Arg<'_>]) -> Result<usize, BadValue> {
        let value = self.get(args);
        usize::try_from(value).map_err(|_| BadValue::Count(value))
    }
}

/// A way to mark where content ends.
#[derive(Clone, Copy)]
pub enum Frame {
    /// Up to a line ending.
    Line,
    /// `5:hello,`.
    Netstring,
    /// A whole datagram. No table has it.
    Datagram,
    /// A field that holds the content's length plus the number, then the content.
    Prefixed(Int, Number),
}

/// A value from the script's Rust with which a term makes no sense.
pub(crate) enum BadValue {
    Count(i128),
    EmptyRange(usize, usize),
    Int(Int, i128),
    TooManyDigits,
    /// A number in text that its capture cannot hold.
    Uncapturable(i128),
    EmptyDelimiter,
    /// A pattern's least content, which is too long for its length field.
    ContentTooLong(Int, usize),
    /// A pattern's greatest length field, which is too small for its format.
    LengthTooSmall(Int, i128),
    /// The size of content to send, and the length field that it would need.
    Length(Int, usize, i128),
    /// What the regex engine says.
    Regex(String),
    /// The bytes that a parser says it used, and those that it was given.
    ParserUsed(usize, usize),
    #[cfg(feature = "http")]
    Http(super::http::Misfit),
    #[cfg(feature = "ws")]
    Ws(super::ws::Misfit),
}
