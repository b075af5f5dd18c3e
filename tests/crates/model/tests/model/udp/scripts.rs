//! Picks the scripts of the corpus that mean the same on UDP.

use crate::grammar::tree::{Step, Term, Trigger};

pub(super) fn suit_datagrams(steps: &[Step]) -> bool {
    steps.iter().all(|step| match step {
        Step::RecvEof { .. } | Step::Throttle(..) | Step::StartTls => false,
        Step::Shutdown | Step::Drain | Step::Close | Step::Hang => false,
        Step::Recv(terms) => suit_a_frame(terms),
        Step::Choose(arms) | Step::Unordered(arms) | Step::Serve(arms) => arms.iter().all(|arm| {
            suit_datagrams(&arm.body)
                && match &arm.trigger {
                    Trigger::Pattern(terms) => suit_a_frame(terms),
                    trigger => !matches!(trigger, Trigger::Eof),
                }
        }),
        Step::If(then, otherwise) => suit_datagrams(then) && suit_datagrams(otherwise),
        Step::For(_, body) | Step::Loop(body) => suit_datagrams(body),
        Step::Within(body) | Step::Abandon(body) | Step::Run(body) => suit_datagrams(body),
        _ => true,
    })
}

/// There a regex takes all the rest.
fn suit_a_frame(terms: &[Term]) -> bool {
    !terms.iter().rev().skip(1).any(|term| matches!(term, Term::Regex))
}
