//! The user's functions in the terms `parse`, `decode` and `encode`.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use super::arg::{Arg, Bytes, Parser};
use super::capture::Captured;
use super::operand::BadValue;
use super::outcome::{Halt, Reason, View};
use super::slot::{Opaque, Show, spell};
use crate::sync::lock;

const TYPED: &str = "the macro knows the type of each parser's value";

/// Carries the type of a parser's value from the parser to its capture, past a runtime that has erased it.
pub struct Parsed<T>(PhantomData<fn(T) -> T>);

impl<T: Send + 'static> Parsed<T> {
    /// For a type that is yet to be inferred.
    pub const INFERRED: Self = Self(PhantomData);

    /// The argument of the term.
    pub fn arg<'a, E: Display>(
        &self,
        parser: impl Fn(&[u8]) -> Result<Option<(T, usize)>, E> + Send + Sync + 'a,
    ) -> Arg<'a> {
        Arg::Parser(Box::new(move |bytes| match parser(bytes) {
            Ok(Some((value, used))) => Ok(Some((Box::new(value), used))),
            Ok(None) => Ok(None),
            Err(error) => Err(error.to_string()),
        }))
    }

    pub(crate) fn take(&self, captured: &Captured) -> T {
        let Captured::Parsed(place) = captured else { unreachable!("{TYPED}") };
        *lock(place).value.take().and_then(|value| value.downcast().ok()).expect(TYPED)
    }

    pub(crate) fn put_back(&self, captured: &Captured, value: T) {
        let Captured::Parsed(place) = captured else { unreachable!("{TYPED}") };
        lock(place).value = Some(Box::new(value));
    }
}

impl<T: Debug + 'static> Parsed<T> {
    /// For a type that is not `Debug`, method lookup goes on to [`Opaque`].
    pub fn show(&self) -> Show {
        |value| spell(value.downcast_ref::<T>().expect(TYPED))
    }
}

impl<T> Deref for Parsed<T> {
    type Target = Opaque;

    fn deref(&self) -> &Opaque {
        &Opaque
    }
}

impl<'a> Arg<'a> {
    /// The parser of a `decode`.
    pub fn decoder<T: Bytes, E: Display>(
        parser: impl Fn(&[u8]) -> Result<Option<(T, usize)>, E> + Send + Sync + 'a,
    ) -> Self {
        Parsed::INFERRED
            .arg(move |bytes| parser(bytes).map(|found| found.map(|(value, used)| (owned(&value), used))))
    }

    /// The function of an `encode`, as a parser that takes any bytes.
    pub fn encoder<T: Bytes>(function: impl Fn(&[u8]) -> T + Send + Sync + 'a) -> Self {
        Self::decoder(move |bytes| Ok::<_, String>(Some((function(bytes), bytes.len()))))
    }
}

/// A copy of what the function of a `decode` or an `encode` returns.
pub fn owned<T: Bytes + ?Sized>(data: &T) -> Vec<u8> {
    data.bytes().to_vec()
}

/// Gives those bytes their type back.
pub(super) fn coded(value: Box<dyn Any + Send>) -> Vec<u8> {
    *value.downcast().expect(TYPED)
}

/// The parser's value, and the offset at which it ends. In a frame it is asked only about the whole content.
pub(super) fn run(
    parser: &Parser<'_>,
    start: usize,
    framed: bool,
    view: &View<'_>,
) -> Result<(Box<dyn Any + Send>, usize), Halt> {
    let arrived: &[u8] = view.from(start);
    let is_ready: bool = if framed { view.closed } else { !arrived.is_empty() };
    if !is_ready {
        return Err(Halt::NeedMore);
    }
    match parser(arrived) {
        Ok(Some((_, used))) if used > arrived.len() || (used == 0 && !framed) => {
            Err(Halt::Unusable(BadValue::ParserUsed(used, arrived.len())))
        }
        Ok(Some((value, used))) => Ok((value, start + used)),
        Ok(None) => Err(Halt::NeedMore),
        Err(error) => Err(Halt::mismatch(start, Reason::Rejected(error))),
    }
}
