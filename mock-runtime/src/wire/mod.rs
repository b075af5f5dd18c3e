//! Patterns and encoders as pure functions over bytes, with no I/O and no clock.

mod arg;
mod capture;
mod digits;
mod encode;
mod extension;
mod filler;
mod frame;
#[cfg(feature = "http")]
pub(crate) mod http;
mod int;
#[cfg(feature = "json")]
pub(crate) mod json;
mod leaf;
mod matcher;
mod operand;
mod outcome;
mod parser;
#[cfg(feature = "regex")]
pub(crate) mod regex;
mod sequence;
mod slot;
mod term;
#[cfg(feature = "ws")]
pub(crate) mod ws;

pub use arg::Arg;
pub(crate) use arg::{Bytes, Integer, Value};
pub use capture::Capture;
pub(crate) use capture::Captured;
pub(crate) use encode::encode;
pub(crate) use extension::{Bookmark, LastRequest};
pub(crate) use filler::Filler;
pub use int::Int;
pub(crate) use matcher::Matcher;
pub(crate) use operand::BadValue;
pub use operand::{Data, Frame, Number};
pub(crate) use outcome::{
    Difference, Excess, Halt, LengthField, Literal, Mismatch, Need, NetstringRule, Reason, SHOWN, Sizes,
    Wants,
};
pub use parser::{Parsed, owned};
pub(crate) use slot::Show;
pub use term::Term;
pub(crate) use term::{check_args, matches_only_nothing};
