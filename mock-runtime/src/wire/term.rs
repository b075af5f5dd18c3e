//! The terms of data and patterns, as the macro writes them into its tables.

use super::arg::Arg;
use super::extension::{Encoder, Extension};
use super::int::Int;
use super::operand::{BadValue, Data, Frame, Number};
use super::outcome::Sizes;

/// One term of data or of a pattern.
pub enum Term {
    /// Exactly these bytes.
    Bytes(Data),
    /// These bytes, in any ASCII letter case.
    NoCase(Data),
    /// The first bytes, except where the second holds 0: hex with `??` in it.
    Masked(&'static [u8], &'static [u8]),
    /// An integer with this value, or with any.
    Int(Int, Option<Number>),
    /// A frame whose whole content is these terms.
    Frame(Frame, &'static [Term]),
    /// A `prefixed` frame, the terms of its header that follow the length, and its content. Those that come
    /// before the length are terms in their own right.
    Headed(Frame, &'static [Term], &'static [Term]),
    /// Where a group that is captured begins. Its terms follow in the same list.
    Open,
    /// Where such a group ends, and its bytes are captured.
    Close,
    /// What the parser in this argument accepts.
    Parse(usize),
    /// The same, where the parser's value is bytes that these terms cover.
    Decode(usize, &'static [Term]),
    /// In data, what the function in this argument makes of these terms.
    Encode(usize, &'static [Term]),
    /// Any bytes, this many.
    Take(Number),
    /// Up to and including a delimiter.
    Until(Data),
    /// The rest of the frame or of the stream.
    Rest,
    /// In data, the text of this argument.
    Value(usize),
    /// In a pattern, a term that a feature adds.
    #[allow(private_interfaces, reason = "tables get one from that feature's own constructor")]
    Extension(&'static dyn Extension),
    /// In data, a term that a feature adds.
    #[allow(private_interfaces, reason = "tables get one from that feature's own constructor")]
    Encoder(&'static dyn Encoder),
    /// A term whose value is bound to a variable.
    Capture(&'static Term),
}

impl Term {
    pub(super) fn uncaptured(&self) -> &Self {
        match self {
            Self::Capture(inner) => inner,
            _ => self,
        }
    }

    /// If it is a frame: its kind, what its header has after the length, and its content.
    pub(super) fn as_frame(&self) -> Option<(Frame, &'static [Self], &'static [Self])> {
        match *self {
            Self::Frame(frame, content) => Some((frame, &[], content)),
            Self::Headed(frame, header, content) => Some((frame, header, content)),
            _ => None,
        }
    }

    /// Whether its size follows from the script or from a length, and not from what the bytes are.
    pub(crate) fn has_known_size(&self) -> bool {
        match self.uncaptured() {
            Self::Frame(frame, _) => !matches!(frame, Frame::Line),
            Self::Headed(_, header, _) => header.iter().all(Self::has_known_size),
            Self::Int(Int::Text(_), _) => false,
            Self::Bytes(_) | Self::NoCase(_) | Self::Masked(..) | Self::Int(..) | Self::Take(_) => true,
            term => term.is_mark(),
        }
    }

    pub(crate) fn is_websocket(&self) -> bool {
        match self.uncaptured() {
            Self::Extension(term) => term.is_websocket(),
            Self::Encoder(term) => term.is_websocket(),
            _ => false,
        }
    }

    /// Whether it only marks a place.
    pub(super) fn is_mark(&self) -> bool {
        matches!(self, Self::Open | Self::Close)
    }
}

pub(crate) fn matches_only_nothing(terms: &[Term], args: &[Arg<'_>]) -> bool {
    size_bounds(terms, args) == (0, 0)
}

pub(super) fn size_bounds(terms: &[Term], args: &[Arg<'_>]) -> Sizes {
    let bounds = |term: &Term| match term.uncaptured() {
        Term::Open | Term::Close => (0, 0),
        Term::Bytes(data) | Term::NoCase(data) => (data.get(args).len(), data.get(args).len()),
        Term::Masked(bytes, _) => (bytes.len(), bytes.len()),
        Term::Int(format @ Int::Text(_), Some(value)) => (format.encode(value.get(args)).len(), usize::MAX),
        Term::Int(format, _) => format.size_bounds(),
        Term::Take(count) => count.count(args).map_or((0, usize::MAX), |count| (count, count)),
        Term::Until(delimiter) => (delimiter.get(args).len(), usize::MAX),
        Term::Extension(term) => term.sizes(),
        term => {
            let Some((frame, header, content)) = term.as_frame() else { return (0, usize::MAX) };
            let (least, most) = size_bounds(content, args);
            let digits = |length: usize| length.checked_ilog10().unwrap_or(0) as usize + 1;
            let extra: Sizes = match frame {
                Frame::Line => (1, 2),
                Frame::Datagram => (0, 0),
                Frame::Netstring => (digits(least) + 2, digits(most) + 2),
                Frame::Prefixed(format, _) => add(format.size_bounds(), size_bounds(header, args)),
            };
            add((least, most), extra)
        }
    };
    terms.iter().map(bounds).fold((0, 0), add)
}

fn add(left: Sizes, right: Sizes) -> Sizes {
    (left.0.saturating_add(right.0), left.1.saturating_add(right.1))
}

/// Finds a value from the script's Rust with which a pattern makes no sense.
pub(crate) fn check_args(terms: &[Term], args: &[Arg<'_>]) -> Result<(), BadValue> {
    for term in terms {
        match term.uncaptured() {
            Term::Int(format, Some(value)) => {
                let value: i128 = value.fit(*format, args)?;
                if matches!(term, Term::Capture(_)) && !format.holds(value) {
                    return Err(BadValue::Uncapturable(value));
                }
            }
            Term::Take(count) => drop(count.count(args)?),
            Term::Until(delimiter) if delimiter.get(args).is_empty() => return Err(BadValue::EmptyDelimiter),
            Term::Extension(term) => term.check_args(args)?,
            Term::Decode(_, content) => check_args(content, args)?,
            term => {
                let Some((frame, header, content)) = term.as_frame() else { continue };
                check_args(header, args)?;
                check_args(content, args)?;
                if let Frame::Prefixed(format, adjustment) = frame {
                    let (least, most) = size_bounds(content, args);
                    let field = |size: usize| (size as i128).saturating_add(adjustment.get(args));
                    if field(least) > format.range().1 {
                        return Err(BadValue::ContentTooLong(format, least));
                    }
                    if field(most) < format.range().0 {
                        return Err(BadValue::LengthTooSmall(format, field(most)));
                    }
                }
            }
        }
    }
    Ok(())
}

/// The byte that a pattern must begin with, if the script spells it out.
pub(super) fn first_literal_byte(terms: &[Term], args: &[Arg<'_>]) -> Option<u8> {
    match terms.iter().find(|term| !term.is_mark())?.uncaptured() {
        Term::Bytes(data) | Term::NoCase(data) => data.get(args).first().copied(),
        Term::Frame(Frame::Line, content) if size_bounds(content, args).1 == 0 => Some(b'\n'),
        Term::Frame(Frame::Line, content) => first_literal_byte(content, args),
        _ => None,
    }
}
