//! Carries phases along the transitions until nothing changes.

use super::phase::{Fact, Phase};
use super::state::State;
use crate::tokens::contains_word;
use crate::tree::{Choosing, StepKind, Trigger};

pub(super) fn propagate(states: &mut [State<'_>], start: Phase) {
    let mut arrivals = vec![(0, start)];
    while let Some((index, phase)) = arrivals.pop() {
        let Some(state) = states.get_mut(index) else { continue };
        if state.phase.as_mut().is_some_and(|known| !known.merge(phase)) {
            continue;
        }
        let phase = *state.phase.get_or_insert(phase);
        transitions(states, index, phase, &mut |target, phase| arrivals.push((target, phase)));
    }
}

/// Every way out of a state. When in doubt there is a way, since a valid script must never be rejected.
fn transitions(states: &[State<'_>], index: usize, mut phase: Phase, go: &mut dyn FnMut(usize, Phase)) {
    let state = &states[index];
    let step = state.step;
    let here = state.step.site.span;
    let mut goes_on = !step.ends_script();
    match &step.kind {
        StepKind::RecvEof { .. } => phase.at_eof = Fact::Always(here),
        StepKind::Shutdown => phase.shut_down = Fact::Always(here),
        StepKind::StartTls { .. } => phase.in_tls = Fact::Always(here),
        // The client's close_notify was the EOF, and plain text follows it.
        StepKind::StopTls => (phase.in_tls, phase.at_eof) = (Fact::Never(Some(here)), Fact::Never(None)),
        StepKind::Run(..) | StepKind::Invalid => phase = Phase::UNKNOWN,
        StepKind::Loop => goes_on = state.is_opaque && !state.receives,
        StepKind::Choose(Choosing::Serve, _) => goes_on = !state.has_break,
        StepKind::Choose(Choosing::Once, arms) => goes_on = arms.is_empty(),
        StepKind::If(_) | StepKind::Within(_) | StepKind::WithinElse(_) | StepKind::Throttle(..) => {
            goes_on = false
        }
        _ => {}
    }
    let mut abandoned_by: Option<usize> = state.abandoned_by;
    while let Some(owner) = abandoned_by {
        go(states[owner].bodies[1].entry, phase);
        abandoned_by = states[owner].abandoned_by;
    }
    if goes_on {
        go(state.next, phase);
    }
    // Standing arms run in every later phase, so nothing is known there.
    for (position, body) in state.bodies.iter().enumerate().filter(|_| !step.is_standing) {
        match &step.kind {
            StepKind::Choose(_, arms) if matches!(arms[position].trigger, Trigger::Eof { .. }) => {
                go(body.entry, Phase { at_eof: Fact::Always(arms[position].site.span), ..phase })
            }
            _ => go(body.entry, phase),
        }
    }
    let may_break =
        matches!(step.kind, StepKind::Invalid) || (state.has_rust && contains_word(&step.rust(), "break"));
    for head in state.cuts.into_iter().chain(state.in_loop.filter(|_| may_break)) {
        go(states[head].next, phase);
    }
}
