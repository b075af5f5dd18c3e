//! Compares what the client returns with what it returned first.

use std::fmt::{self, Debug, Write};
use std::sync::Mutex;

use super::panics::Panic;
use crate::sync::lock;

/// How much of a value's `Debug` text is kept, to find where it differs from the baseline.
const TEXT_LIMIT: usize = 16 * 1024;

/// How one run of the client ended.
#[derive(Clone)]
pub(super) enum Answer {
    /// The first `Ok` value of the sweep, with its text.
    First(String),
    /// A value equal to the first.
    Baseline,
    /// All the values of a sequence, with more errors among them than the clean run had.
    Resumed,
    Other(String, Option<WrongCall>),
    /// An error, or calls that are each right or an error.
    Error(String),
    Panic(Panic),
    /// None within the limit.
    Missing,
}

/// The first of several calls that returned a wrong `Ok`.
#[derive(Clone)]
pub(super) struct WrongCall {
    /// Whether errors are left out of the count.
    pub(super) in_sequence: bool,
    pub(super) index: usize,
    pub(super) value: String,
    /// With none, the clean run made fewer calls.
    pub(super) expected: Option<String>,
    /// The call that had this value in the clean run.
    pub(super) owner: Option<usize>,
}

pub(super) trait Compare<R>: Send + Sync + 'static {
    fn compare(&self, result: R) -> Answer;
}

/// It is empty until the first good result.
pub(super) struct Baseline<T>(Mutex<Option<T>>);

/// The same for a client that makes several calls.
pub(super) struct Calls<T> {
    /// Whether errors are left out, so that a value's place does not depend on them.
    in_sequence: bool,
    clean: Mutex<Option<CleanCalls<T>>>,
}

struct CleanCalls<T> {
    values: Vec<T>,
    errors: usize,
}

impl<T> Baseline<T> {
    pub(super) fn new() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T: PartialEq + Debug + Send + 'static, E: Debug> Compare<Result<T, E>> for Baseline<T> {
    fn compare(&self, result: Result<T, E>) -> Answer {
        match (&mut *lock(&self.0), &result) {
            (_, Err(_)) => Answer::Error(describe(&result)),
            (Some(baseline), Ok(value)) if baseline == value => Answer::Baseline,
            (Some(_), Ok(_)) => Answer::Other(describe(&result), None),
            (empty, Ok(_)) => {
                let text: String = describe(&result);
                *empty = result.ok();
                Answer::First(text)
            }
        }
    }
}

impl<T> Calls<T> {
    pub(super) fn new(in_sequence: bool) -> Self {
        Self { in_sequence, clean: Mutex::new(None) }
    }
}

impl<T: PartialEq + Debug + Send + 'static, E: Debug> Compare<Result<Vec<Result<T, E>>, E>> for Calls<T> {
    fn compare(&self, result: Result<Vec<Result<T, E>>, E>) -> Answer {
        let text: String = describe(&result);
        let Ok(mut calls) = result else { return Answer::Error(text) };
        let errors: usize = calls.iter().filter(|call| call.is_err()).count();
        // Nothing but errors makes no baseline.
        let may_be_first: bool = errors == 0 || (self.in_sequence && errors < calls.len());
        calls.retain(|call| call.is_ok() || !self.in_sequence);
        match &mut *lock(&self.clean) {
            Some(clean) => match clean.first_wrong(&calls, self.in_sequence) {
                None if calls.len() < clean.values.len() || calls.iter().any(Result::is_err) => {
                    Answer::Error(text)
                }
                None if errors > clean.errors => Answer::Resumed,
                None => Answer::Baseline,
                wrong => Answer::Other(text, wrong),
            },
            empty if may_be_first => {
                *empty = Some(CleanCalls { values: calls.into_iter().flatten().collect(), errors });
                Answer::First(text)
            }
            _ => Answer::Error(text),
        }
    }
}

impl<T: PartialEq + Debug> CleanCalls<T> {
    fn first_wrong<E: Debug>(&self, calls: &[Result<T, E>], in_sequence: bool) -> Option<WrongCall> {
        let is_wrong = |(index, call): &(usize, &Result<T, E>)| {
            self.values.get(*index).is_none_or(|right| call.as_ref().is_ok_and(|value| value != right))
        };
        let (index, call) = calls.iter().enumerate().find(is_wrong)?;
        Some(WrongCall {
            in_sequence,
            index,
            value: describe(call),
            expected: self.values.get(index).map(|right| describe(&Ok::<&T, ()>(right))),
            owner: self.values.iter().position(|right| call.as_ref().is_ok_and(|value| value == right)),
        })
    }
}

fn describe(value: &dyn Debug) -> String {
    let mut text = Bounded(String::new());
    // An error only says that the text is full.
    let _ = write!(text, "{value:?}");
    text.0
}

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend(text.chars().take(TEXT_LIMIT.saturating_sub(self.0.len())));
        if self.0.len() < TEXT_LIMIT { Ok(()) } else { Err(fmt::Error) }
    }
}
