//! Compares JSON by value.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde_json::Value;

use super::as_json;
use super::number::are_equal;
use crate::wire::arg;

/// Two values that differ. Where they do is worked out only for a report, since a later arm may yet match.
#[derive(Clone)]
pub(crate) struct Unequal {
    pub(super) expected: Arc<dyn arg::Value>,
    pub(super) received: Arc<Value>,
    pub(super) further_keys: bool,
}

/// A place where they differ. `None` stands for a key or an item that is absent.
pub(crate) struct Difference<'a> {
    pub(crate) path: Vec<Step<'a>>,
    pub(crate) expected: Option<&'a Value>,
    pub(crate) received: Option<&'a Value>,
}

#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

impl Unequal {
    /// The first places where they differ.
    pub(crate) fn differences(&self, most: usize) -> Vec<Difference<'_>> {
        differences(as_json(&*self.expected), &self.received, self.further_keys, most)
    }
}

pub(super) fn differences<'a>(
    expected: &'a Value,
    received: &'a Value,
    further_keys: bool,
    most: usize,
) -> Vec<Difference<'a>> {
    let mut walk = Walk { further_keys, most, found: Vec::new() };
    let _ = walk.compare(Some(expected), Some(received));
    walk.found
}

struct Walk<'a> {
    further_keys: bool,
    most: usize,
    found: Vec<Difference<'a>>,
}

impl<'a> Walk<'a> {
    /// Breaks once it has found enough.
    fn compare(&mut self, expected: Option<&'a Value>, received: Option<&'a Value>) -> ControlFlow<()> {
        match (expected, received) {
            (Some(Value::Object(expected)), Some(Value::Object(received))) => {
                let is_exact: bool = !self.further_keys;
                let further = received.keys().filter(|key| is_exact && !expected.contains_key(*key));
                for key in expected.keys().chain(further) {
                    self.under(Step::Key(key), expected.get(key), received.get(key))?;
                }
            }
            (Some(Value::Array(expected)), Some(Value::Array(received))) => {
                for index in 0..expected.len().max(received.len()) {
                    self.under(Step::Index(index), expected.get(index), received.get(index))?;
                }
            }
            (Some(Value::Number(expected)), Some(Value::Number(received)))
                if are_equal(expected, received) => {}
            _ if expected == received => {}
            _ => self.found.push(Difference { path: Vec::new(), expected, received }),
        }
        if self.found.len() < self.most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Paths are made on the way back, so that equal values cost none.
    fn under(
        &mut self,
        step: Step<'a>,
        expected: Option<&'a Value>,
        received: Option<&'a Value>,
    ) -> ControlFlow<()> {
        let before: usize = self.found.len();
        let flow: ControlFlow<()> = self.compare(expected, received);
        for index in before..self.found.len() {
            self.found[index].path.insert(0, step);
        }
        flow
    }
}
