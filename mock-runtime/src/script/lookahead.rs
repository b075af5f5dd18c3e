//! Finds out whether the rest of a script needs a message from the client.

use std::sync::Arc;

use super::given::Given;
use crate::program::{Choosing, Op, RustStep, State};

/// The part of a table that is yet to run.
pub(super) struct Rest {
    pub(super) table: &'static [State],
    pub(super) given: Option<Arc<Given>>,
    /// The step that is under way, whose own body does not count. With none, the table has not begun.
    pub(super) after: Option<usize>,
}

/// Whether any path through these can reach a step that needs a message.
pub(super) fn needs_message(mut rests: Vec<Rest>) -> bool {
    while let Some(Rest { table, given, after }) = rests.pop() {
        let mut is_seen: Vec<bool> = vec![false; table.len()];
        let mut reached: Vec<usize> = vec![after.map_or(0, |index| table[index].next)];
        while let Some(index) = reached.pop() {
            if index >= table.len() || std::mem::replace(&mut is_seen[index], true) {
                continue;
            }
            match table[index].op {
                Op::WithinElse(..) if after == Some(index) => {}
                Op::Recv(_) | Op::Rust(RustStep::Run) => return true,
                Op::Choose(Choosing::Serve | Choosing::Standing, _) => {}
                Op::Choose(Choosing::Once, arms) if arms.iter().all(|arm| arm.pattern().is_none()) => {
                    reached.extend(arms.iter().map(|arm| arm.body));
                    continue;
                }
                Op::Choose(..) => return true,
                Op::Drain | Op::Ignore | Op::Close(_) | Op::Reset | Op::Hang => continue,
                Op::Within(_, body) | Op::Throttle(_, _, body) | Op::Loop(_, body) => reached.push(body),
                Op::WithinElse(_, first_end, otherwise) => {
                    reached
                        .extend((index + 1 < first_end).then_some(index + 1).into_iter().chain([otherwise]));
                }
                Op::Rust(RustStep::If(branches)) => reached.extend(branches),
                Op::Run => {
                    let script = given.as_ref().and_then(|given| given.script_of(index));
                    rests.extend(script.map(|script| Rest {
                        table: script.table(),
                        given: script.given(),
                        after: None,
                    }));
                }
                _ => {}
            }
            reached.push(table[index].next);
        }
    }
    false
}
