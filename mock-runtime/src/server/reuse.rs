//! Recognises a client that kept its connection where the script expects a new one.

use std::sync::Arc;

use super::acceptor::Acceptor;
use super::schedule::Schedule;
use crate::program::{Choosing, Op};
use crate::report::{Instead, Message, Problem};
use crate::script::Given;
use crate::wire::{Arg, Matcher, Term, check_args};

/// Adds the next block to a problem about bytes after a script's end, if they would have begun that block.
pub(super) fn suspect_reuse(problem: Problem, acceptor: &Acceptor, given: &[Arc<Given>]) -> Problem {
    let (Problem::Unexpected(Message(bytes, _), Instead::Nothing), Some((position, block))) =
        (&problem, acceptor.with_schedule(Schedule::next_block))
    else {
        return problem;
    };
    let only_sends = |op: &Op| {
        matches!(
            op,
            Op::Send(..)
                | Op::Flush
                | Op::Sleep(..)
                | Op::SetTimeout(_)
                | Op::Signal(_)
                | Op::Choose(Choosing::Standing, _)
        )
    };
    let Some(first) = block.states().iter().position(|state| !only_sends(&state.op)) else { return problem };
    let args: &[Arg<'_>] = given.get(position).and_then(|given| given.fixed_args(first)).unwrap_or_default();
    let fits = |terms: &'static [Term]| {
        check_args(terms, args).is_ok()
            && matches!(Matcher::new(terms, args, bytes.len(), false).advance(bytes, 0, false, true), Ok(1..))
    };
    let state = &block.states()[first];
    let is_reuse: bool = !state.needs_rust && state.op.patterns().into_iter().any(fits);
    if is_reuse { Problem::Reused(problem.into(), &block.site) } else { problem }
}
