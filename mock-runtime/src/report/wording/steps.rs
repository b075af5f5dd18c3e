//! Recognises the usual mistakes in the shape of a script.

use crate::limits::{Expiry, Limit};
use crate::program::{Choosing, Looping, Op, RustStep, State, Time};
use crate::report::problem::{Awaited, Message, Place, Problem};
use crate::report::transcript::{EventKind, Transcript};

/// The advice for such a mistake. Neither more time nor any other cure would help.
pub(super) fn mistake(problem: &Problem, place: &Place, transcript: &Transcript) -> Option<String> {
    let (table, index) = place.step;
    let state: &State = table.get(index)?;
    match problem {
        Problem::Closed(_, awaited) if is_between_messages(awaited) => {
            let (head, body) = endless_loop(table, index)?;
            let rounds: &str = "a `loop` needs each round that it begins; for messages until the client closes, \
                                write `serve { PATTERN => { steps } }`";
            heartbeat(head, body).or_else(|| (index == head + 1).then(|| rounds.to_owned()))
        }
        Problem::TimedOut(Expiry(Limit::Rounds, _), _) => {
            let (head, body) = endless_loop(table, index).filter(|(head, _)| *head == index)?;
            let serves: bool = matches!(body.first()?.op, Op::Choose(Choosing::Serve, _));
            let needless: &str =
                "a `serve` repeats by itself, and a loop starts it again when it ends: remove the loop";
            heartbeat(head, body).or_else(|| serves.then(|| needless.to_owned()))
        }
        Problem::TimedOut(Expiry(Limit::Silence, _), awaited) if is_between_messages(awaited) => {
            let is_code: bool =
                matches!(state.op, Op::Rust(RustStep::Code)) && state.site.text.starts_with("code");
            // `serve code` would let a client pass that has never sent its request.
            let has_sent: bool =
                transcript.latest_of(place.connection?).any(|event| event.kind() == EventKind::Received);
            let serves: &str = "if this Rust serves the client for as long as it stays connected, write `serve code` \
                                in place of `code`; the verdict then ends it wherever it waits for input";
            (is_code && has_sent).then(|| serves.to_owned())
        }
        _ => None,
    }
}

fn is_between_messages(awaited: &Awaited) -> bool {
    match awaited {
        Awaited::Pattern(message, _) | Awaited::Choice(message, _) | Awaited::Parser(message) => {
            matches!(message, Message(bytes, 0) if bytes.is_empty())
        }
        other => matches!(other, Awaited::Bytes | Awaited::Datagram),
    }
}

/// The index and the body of the innermost loop at or around a step, if it receives and has no `break`.
fn endless_loop(table: &[State], index: usize) -> Option<(usize, &[State])> {
    let (head, body) = (0..=index).rev().find_map(|head| {
        let length: usize =
            table[head + 1..].iter().take_while(|state| state.depth > table[head].depth).count();
        (matches!(table[head].op, Op::Loop(..)) && index <= head + length)
            .then(|| (head, &table[head + 1..][..length]))
    })?;
    let has_break: bool = body.iter().any(|state| matches!(state.op, Op::Break(target) if target == head));
    (matches!(table[head].op, Op::Loop(Looping::Receiving, _)) && !has_break).then_some((head, body))
}

/// For a loop that has a `within`, and sends in its `else`.
fn heartbeat(head: usize, body: &[State]) -> Option<String> {
    body.iter().find_map(|state| {
        let Op::WithinElse(time, first_end, otherwise) = state.op else { return None };
        let has_else: bool = otherwise != state.next;
        let sends: bool = body[first_end - head - 1..].iter().any(|state| matches!(state.op, Op::Send(..)));
        let interval: String = if let Time::Fixed(_) = time { format!("{:?}", time.get(&[])) } else { "(interval)".into() };
        (has_else && sends).then(|| {
            format!(
                "this loop does not end, even when the client leaves; for a heartbeat, replace it with \
                 `always {{ every {interval} => {{ send DATA; }} }}` and then `serve {{ PATTERN => {{ steps }} }}`"
            )
        })
    })
}
