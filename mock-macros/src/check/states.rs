//! Steps that are wrong on every path that reaches them.

use std::ops::Range;

use super::{arms, calls, data, datagrams, patterns, standing};
use crate::error::{Error, Errors};
use crate::machine::{Fact, Machine, Phase, State};
use crate::tree::{Choosing, Step, StepKind, Transport};

/// `transport` is `None` where it is not known, as in a fragment.
pub(crate) fn machine(machine: &Machine<'_>, transport: Option<Transport>, errors: &mut Errors) {
    reachable(machine, 0..machine.states.len(), transport, errors);
    let outermost: Vec<usize> = machine.siblings(0..machine.states.len());
    standing::check(&Vec::from_iter(outermost.iter().map(|&index| machine.states[index].step)), errors);
    let whole: bool = transport == Some(Transport::Udp);
    for state in &machine.states {
        let step = state.step;
        state.bodies.iter().for_each(|body| reachable(machine, body.states.clone(), transport, errors));
        if let Some(error) = placement(state, transport).or_else(|| phase(step, state.phase?)) {
            errors.push(error);
        }
        state.phase.into_iter().for_each(|phase| calls::check(step, phase, errors));
        match &step.kind {
            StepKind::Send(terms) => data::data(terms, errors),
            StepKind::Recv(terms, _) => patterns::pattern(terms, &step.args, whole, errors),
            StepKind::Choose(mode, all) => arms::arms(step, (*mode, all), whole, errors),
            _ => {}
        }
    }
}

/// Reports the first step of a list that can never run.
fn reachable(machine: &Machine<'_>, range: Range<usize>, transport: Option<Transport>, errors: &mut Errors) {
    let siblings = machine.siblings(range);
    let is_cut_off =
        |pair: &&[usize]| machine.states[pair[0]].phase.is_some() && machine.states[pair[1]].phase.is_none();
    let Some(&[before, after]) = siblings.windows(2).find(is_cut_off) else { return };
    let cause: &Step = machine.states[before].step;
    let step: &Step = machine.states[after].step;
    let keyword =
        if let StepKind::StartTls { .. } = cause.kind { "starttls rejected" } else { cause.keyword() };
    let (fix, note) = match cause.kind {
        _ if matches!(step.kind, StepKind::Invalid) => return,
        // The cause has an error of its own, and its fix may leave this step reachable.
        _ if placement(&machine.states[before], transport).is_some() => return,
        StepKind::Ignore | StepKind::Drain if step.receives() => (
            "to leave just one message unanswered, only `recv` it, and remove the step that ends the script",
            format!("`{keyword}` discards all further input, and ends the script here"),
        ),
        StepKind::Close { .. } if step.receives() => (
            "to half-close and still receive, write `shutdown` in place of `close`",
            "`close` ends the script here".to_owned(),
        ),
        _ if cause.ends_script() => ("remove it, or move it up", format!("`{keyword}` ends the script here")),
        StepKind::Break | StepKind::Continue => {
            ("remove it, or move it up", format!("`{keyword}` jumps away here"))
        }
        StepKind::Loop | StepKind::Choose(Choosing::Serve, _) => {
            ("end the loop with `break`", format!("no path leaves this `{keyword}` for the next step"))
        }
        _ => (
            "remove it, or move it up",
            format!("every path through this `{keyword}` ends the script or jumps away"),
        ),
    };
    errors.push(
        Error::new(
            step.site.span,
            format!("this step can never run, because it comes after `{keyword}`; {fix}"),
        )
        .because(cause.site.span, note),
    );
}

fn placement(state: &State<'_>, transport: Option<Transport>) -> Option<Error> {
    let message = match (&state.step.kind, transport) {
        // Such a step has an error of its own, if it cannot be there.
        _ if state.step.is_standing => return None,
        (StepKind::Break | StepKind::Continue, _) if state.in_loop.is_none() => {
            format!(
                "`{}` needs a `loop`, `while`, `for` or `serve` around it; to end the script, write `close;`",
                state.step.keyword()
            )
        }
        (StepKind::Reset, Some(Transport::Unix)) => {
            "a Unix socket has no reset; write `close;`, or use `transport = tcp;` or `memory`".to_owned()
        }
        (StepKind::Inject { .. }, Some(Transport::Tcp | Transport::Unix | Transport::Udp)) => {
            "`inject` works only in memory; add `transport = memory;` before the first block".to_owned()
        }
        (_, Some(Transport::Udp)) => return datagrams::needs_stream(state.step),
        (StepKind::Hang, _) if state.abandoned_by.is_some() => {
            "`hang` ends the script, so the `else` could never run; write `sleep` in place of the `within`"
                .to_owned()
        }
        (StepKind::StartTls { .. } | StepKind::StopTls, _) if state.abandoned_by.is_some() => {
            format!(
                "`{}` cannot be abandoned halfway; move it out of the `within`, or remove the `else`",
                state.step.keyword()
            )
        }
        _ => return None,
    };
    Some(Error::new(state.step.site.span, message))
}

fn phase(step: &Step, phase: Phase) -> Option<Error> {
    let error = |message: String| Error::new(step.site.span, message);
    let keyword = step.keyword();
    match (phase, &step.kind) {
        (Phase { shut_down: Fact::Always(cause), .. }, _) if step.sends() => Some(
            error(format!("`{keyword}` cannot send after `shutdown`; move it before that"))
                .because(cause, "`shutdown` closes the server's sending side here"),
        ),
        (Phase { at_eof: Fact::Always(cause), .. }, _) if step.receives() => Some(
            error(format!("`{keyword}` cannot receive after `eof`; move it before that"))
                .because(cause, "the client has closed its side here"),
        ),
        (Phase { in_tls: Fact::Always(cause), .. }, StepKind::StartTls { .. }) => Some(
            error("`starttls` comes twice; remove one, or put `stoptls;` between them".to_owned())
                .because(cause, "TLS starts here"),
        ),
        (Phase { in_tls: Fact::Never(cause), .. }, StepKind::StopTls) => {
            let error = error("`stoptls` has no TLS to stop; put `starttls;` before it".to_owned());
            Some(if let Some(cause) = cause { error.because(cause, "TLS stops here") } else { error })
        }
        _ => None,
    }
}
