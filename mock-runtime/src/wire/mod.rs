//! Patterns and encoders as pure functions over bytes, with no I/O and no clock.

mod arg;
mod capture;
mod encode;
mod frame;
mod int;
#[cfg(feature = "json")]
mod json;
mod leaf;
mod matcher;
mod operand;
mod outcome;
#[cfg(feature = "regex")]
mod regex;
mod term;

pub use arg::Arg;
pub(crate) use arg::Integer;
pub use capture::Capture;
pub(crate) use capture::Captured;
pub(crate) use encode::encode;
pub use int::Int;
pub(crate) use matcher::Matcher;
pub use operand::{Data, Frame, Number};
pub(crate) use outcome::{Mismatch, Outcome, Reason};
#[cfg(feature = "regex")]
pub use regex::Regex;
pub use term::Term;
pub(crate) use term::{check_args, first_literal_byte};
