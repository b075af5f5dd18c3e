//! The values that a script's Rust hands to a step.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use super::capture::Capture;

/// An argument or capture of a type that a feature brings, such as JSON.
pub trait Value: Any + Display + Send + Sync {}

/// The text of a parser's value that a guard may have consumed.
impl Value for String {}

/// What a parser makes of some bytes: `None` for more, or its value and how many it used.
pub(super) type Answer = Result<Option<(Box<dyn Any + Send>, usize)>, String>;

/// The user's parser, with the types of its value and its error erased.
pub(super) type Parser<'a> = dyn Fn(&[u8]) -> Answer + Send + Sync + 'a;

/// One evaluated `(expr)`. The macro picks the variant from the place where it stands.
pub enum Arg<'a> {
    /// Data, or the name of a signal.
    Bytes(Cow<'a, [u8]>),
    /// Data that the runtime holds.
    Shared(Capture),
    /// A count or an integer.
    Int(i128),
    /// A duration.
    Duration(Duration),
    /// A value of a type that a feature brings.
    Value(Arc<dyn Value>),
    /// The function of a `parse`, `decode` or `encode`.
    Parser(Box<Parser<'a>>),
}

impl<'a> Arg<'a> {
    /// Data that a variable or field holds.
    pub fn borrow<T: Bytes + ?Sized>(data: &'a T) -> Self {
        Self::Bytes(Cow::Borrowed(data.bytes()))
    }

    /// Data that may be a temporary.
    pub fn copy<T: Bytes + ?Sized>(data: &T) -> Self {
        Self::Bytes(Cow::Owned(data.bytes().to_vec()))
    }

    /// The name of a signal.
    pub fn name<T: AsRef<str> + ?Sized>(name: &T) -> Self {
        Self::copy(name.as_ref())
    }

    /// An integer of any type.
    pub fn int<T: Integer>(value: &T) -> Self {
        Self::Int(value.widen())
    }

    /// A duration.
    pub fn duration(duration: &Duration) -> Self {
        Self::Duration(*duration)
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Shared(bytes) => bytes,
            _ => unreachable!("the macro passes data here"),
        }
    }

    pub(crate) fn as_int(&self) -> i128 {
        let Self::Int(value) = self else { unreachable!("the macro passes an integer here") };
        *value
    }

    pub(crate) fn as_duration(&self) -> Duration {
        let Self::Duration(duration) = self else { unreachable!("the macro passes a duration here") };
        *duration
    }

    pub(super) fn as_value(&self) -> &dyn Value {
        let Self::Value(value) = self else { unreachable!("the macro passes such a value here") };
        &**value
    }

    pub(super) fn as_parser(&self) -> &Parser<'a> {
        let Self::Parser(parser) = self else { unreachable!("the macro passes a parser here") };
        &**parser
    }
}

/// What can stand as data in a step.
#[diagnostic::on_unimplemented(
    message = "bytes or text are needed here, not `{Self}`",
    label = "not `AsRef<[u8]>`",
    note = "for a number, write `decimal (n)` for its digits, or `u32be (n)` or the like for binary",
    note = "for anything else that has `Display`, write `(value.to_string())`",
    note = "for JSON, write `json {{ .. }}` in place of `json!({{ .. }})`, or `json (value)`"
)]
pub trait Bytes {
    /// The data.
    fn bytes(&self) -> &[u8];
}

#[diagnostic::do_not_recommend]
impl<T: AsRef<[u8]> + ?Sized> Bytes for T {
    fn bytes(&self) -> &[u8] {
        self.as_ref()
    }
}

/// Any integer type, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "a count or integer is needed here, not `{Self}`",
    label = "not an integer"
)]
pub trait Integer {
    /// The value. One too large for `i128` saturates, and is too large for every field as well.
    fn widen(&self) -> i128;
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Integer for $int {
            fn widen(&self) -> i128 {
                i128::try_from(*self).ok().unwrap_or(i128::MAX)
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

#[diagnostic::do_not_recommend]
impl<T: Integer + ?Sized> Integer for &T {
    fn widen(&self) -> i128 {
        (**self).widen()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Integer + ?Sized> Integer for &mut T {
    fn widen(&self) -> i128 {
        (**self).widen()
    }
}
