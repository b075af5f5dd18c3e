//! The one place that words a [`Problem`].

mod cause;
mod counts;
mod guard;
#[cfg(feature = "http")]
mod http;
#[cfg(feature = "json")]
mod json;
mod message;
mod steps;
mod time;
#[cfg(feature = "__tls")]
mod tls;
mod values;
mod waiting;
#[cfg(feature = "ws")]
mod ws;

use std::io;

use super::description::FailureKind::{
    self, BufferLimit, ClientClosed, Code, Io, Mismatch, MissingConnection, MissingMessage, Timeout,
    UnexpectedConnection, UnexpectedData,
};
use super::description::{Description, Detail};
use super::problem::{Awaited, End, Misuse, Note, Place, Problem, Surroundings, Syscall};
use super::transcript::Transcript;
use crate::platform::is_out_of_descriptors;
use crate::program::Site;
use crate::text::{count, excerpt};
use crate::wire::BadValue;
#[cfg(feature = "ws")]
use crate::wire::ws::Misfit;

pub(super) fn describe(
    problem: &Problem,
    place: &Place,
    around: &Surroundings,
    transcript: &Transcript,
) -> Description {
    let mut text: Description = on_its_own(problem, around.max_buffer);
    let connection: Option<usize> = place.connection;
    if let Some(index) = connection {
        #[cfg(feature = "ws")]
        ws::unmask(&mut text, problem, index, transcript);
        let total = around.expected_connections.filter(|total| index < *total);
        let total = total.map_or(String::new(), |total| format!(" of {total}"));
        text.headline = format!("connection {}{total} {}", index + 1, text.headline);
    }
    if let Some(advice) = steps::mistake(problem, place, transcript) {
        text.advice = vec![advice];
    }
    if let (Problem::Mismatch(_, mismatch), Some(site)) = (problem, place.site) {
        text = text.suspect(cause::placeholder(site.text, mismatch).as_deref());
    }
    match text.kind {
        // A lenient step may have matched the start of a ClientHello, and left the failure to the next.
        Mismatch | UnexpectedData => {
            let last_message = connection.and_then(|index| transcript.last_plain_message(index));
            text.suspect(last_message.and_then(cause::client_hello))
        }
        #[cfg(feature = "__tls")]
        ClientClosed
            if matches!(
                problem,
                Problem::Closed(_, Awaited::Pattern(..) | Awaited::Choice(..) | Awaited::Parser(_))
            ) =>
        {
            text.suspect(connection.and_then(|index| tls::closed_after_handshake(index, transcript)))
        }
        UnexpectedConnection if matches!(problem, Problem::ExtraConnection(_)) => {
            let ended = |index: &usize| !around.unfinished.contains(index);
            text.advice.splice(..0, transcript.closed_by_server().filter(ended).map(reconnected));
            text
        }
        Timeout | MissingConnection | MissingMessage => {
            text.advice.splice(..0, place.shadowing_arm.map(shadowed));
            with_signals(text, around)
        }
        _ => text,
    }
}

fn shadowed(arm: &Site) -> String {
    format!(
        "the standing arm {} took a message that this step would have matched; standing arms come first, so \
         make that one more exact, or put `always {{}}` before this step and the standing arms again after it",
        counts::arm(arm)
    )
}

fn reconnected(index: usize) -> String {
    format!(
        "the end of its script closed connection {}, and the client may have reconnected on seeing that; to \
         keep it open, end the script with `serve {{}}`, or with `ignore;` to discard what follows",
        index + 1
    )
}

/// A mistyped name is a common reason for a wait that never ends.
fn with_signals(mut text: Description, around: &Surroundings) -> Description {
    let advice: Vec<String> = std::mem::take(&mut text.advice);
    for (names, fate) in [
        (&around.never_raised, "waited for, but never raised"),
        (&around.never_awaited, "raised, but nobody waited for it"),
    ] {
        for name in names {
            text.advice.push(format!("the signal {} was {fate}", excerpt(name, 60)));
        }
    }
    text.advice.extend(advice);
    match &around.test_awaits {
        Some(signal) => text.fact("test", &format!("waits for the signal {signal:?}")),
        None => text,
    }
}

fn on_its_own(problem: &Problem, max_buffer: usize) -> Description {
    let new = Description::new;
    let bad_count = |what: &str, value: &BadValue| {
        new(Code, &format!("{what} has an impossible count")).fact("reason", &values::bad_value(value))
    };
    match problem {
        Problem::Mismatch(message, mismatch) => message::mismatch(message, mismatch),
        Problem::FalseGuard(message, guarded) => guard::false_guard(message, guarded),
        Problem::Rejected(message, error) => {
            let text = new(Mismatch, "sent bytes that the parser rejects").fact("error", error);
            message::show_and_suspect(text, message)
        }
        Problem::PartOfDatagram(message, used) => {
            let deed: String =
                used.map_or("finds incomplete".to_owned(), |used| format!("uses only {used} bytes of"));
            message::show_and_suspect(
                new(Mismatch, &format!("sent a datagram that the parser {deed}")),
                message,
            )
        }
        Problem::NoArmFits(arms) => waiting::awaited(new(Mismatch, "sent bytes that fit no arm"), arms),
        Problem::TooLong(message, promised, arm) => message::too_long(message, max_buffer, *promised, *arm),
        Problem::Unexpected(message, instead) => message::unexpected(message, *instead),
        Problem::Reused(problem, block) => {
            let advice: String = format!(
                "these bytes fit the next block, on line {}, so the client reused its connection: put both \
                 exchanges in one `conn`, or to allow either, make each an arm with `times 1` in \
                 `conn * 1.. {{ serve in order {{ arms }} }}`",
                block.line
            );
            Description { advice: vec![advice], ..on_its_own(problem, max_buffer) }
        }
        Problem::Closed(_, Awaited::End(_)) => new(ClientClosed, "closed without close_notify"),
        Problem::Closed(end, awaited) => {
            let how = if *end == End::Clean { "closed" } else { "was reset or closed uncleanly" };
            waiting::awaited(new(ClientClosed, &format!("{how} where bytes were expected")), awaited)
        }
        Problem::ClosedBeforeBreak(arms) => {
            waiting::awaited(new(ClientClosed, "closed before this `serve` reached its `break`"), arms)
        }
        Problem::ClosedUncleanly(true) => new(ClientClosed, "closed uncleanly: without close_notify"),
        Problem::ClosedUncleanly(false) => {
            new(ClientClosed, "closed uncleanly: with a reset, as a close with input unread does too")
        }
        Problem::TimedOut(expiry, awaited) => time::timed_out(*expiry, awaited),
        Problem::StoodStill(duration, outstanding) => time::stood_still(*duration, outstanding),
        Problem::Deadline(allowed, standings, missing) => time::deadline(*allowed, standings, *missing),
        Problem::StuckClock(problem) => on_its_own(problem, max_buffer).help(
            "that was real time: a paused clock advances only while its runtime is running and all its \
             tasks are waiting",
        ),
        Problem::ExtraConnection(allowed) => {
            let headline = format!("is one too many: the blocks allow {}", count(*allowed, "connection"));
            new(UnexpectedConnection, &headline).help(
                "add a `conn` block for it; for a pool, give the last block a range, as in `conn * 1..=4`; to \
                 turn it away, end with `refuse;`",
            )
        }
        Problem::TooManyOpen(most, time, open) => {
            let when: String = time.map_or("at the verdict".to_owned(), |time| format!("for {time:?}"));
            let headline =
                format!("is one too many: {} were open {when}, and `max_open` is {most}", open.len());
            open.iter()
                .cloned()
                .map(Detail::Standing)
                .fold(new(UnexpectedConnection, &headline), Description::with)
        }
        Problem::Backlog(bytes) => {
            let headline = format!(
                "has {bytes} bytes of datagrams waiting, more than `max_buffer` ({max_buffer} bytes)"
            );
            new(BufferLimit, &headline)
                .help("raise `max_buffer =`, or end the script with `ignore;` to discard them")
        }
        Problem::Abandoned => unreachable!("its `within` takes it back"),
        Problem::UnmetError(kind) => new(Mismatch, &format!("never met the injected error `{kind:?}`"))
            .help("the client made no further such call, so its handling of the error was not tested"),
        #[cfg(feature = "ws")]
        Problem::Misuse(Misuse::Value(BadValue::Ws(why @ Misfit::NoUpgrade(_, head)))) => {
            ws::no_upgrade(why, head)
        }
        Problem::Misuse(misuse) => new(Code, "cannot run this step").fact("reason", &values::misuse(misuse)),
        Problem::Error(error) => new(Code, "got an error from the script's Rust").fact("error", error),
        Problem::Panic(panic) => new(Code, "panicked in the script's Rust").fact("panic", panic),
        Problem::PanicInHook(panic) => new(Code, "panicked in `on_timeout`").fact("panic", panic),
        Problem::PanicInDrop(panic) => {
            new(Code, "panicked outside the steps, as when a variable is dropped").fact("panic", panic)
        }
        Problem::Returned => new(Code, "left its script early, with `return`")
            .help("to end a script early, write `if condition { close; }` or the like"),
        Problem::BadBlockCount(value) => bad_count("a block", value),
        Problem::BadArmCount(value) => bad_count("an arm", value),
        Problem::MissingMessage(arms, wait) => counts::missing_message(arms, wait.as_deref()),
        #[cfg(feature = "__tls")]
        Problem::Tls(refusal) => tls::refusal(refusal),
        Problem::Io(call, error) => system_error(call, error),
    }
}

fn system_error(call: &Syscall, error: &io::Error) -> Description {
    let headline = match call {
        Syscall::Start => "could not start",
        Syscall::ListenAgain => "could not listen again after `refuse`",
        Syscall::Accept => "could not accept a connection",
        Syscall::Transfer => "met a system error",
    };
    let text = Description::new(Io, headline).fact("error", &error.to_string());
    text.suspect(is_out_of_descriptors(error).then_some(
        "the process has run out of file descriptors: close connections sooner, or raise the limit with \
         `ulimit -n`",
    ))
}

/// The advice that a note gives for a failure of this kind, if any.
pub(super) fn note(note: &Note, kind: FailureKind) -> Option<String> {
    Some(match (note, kind) {
        (Note::OnErrorPanicked(panic), _) => format!("`on_error` then panicked: {panic}"),
        (Note::BlockedRuntime(instead), Timeout | MissingConnection | MissingMessage) => {
            format!("this call blocks a tokio runtime, whose other tasks may not get to run: use {instead}")
        }
        (Note::DroppedAtOnce, MissingConnection | MissingMessage) => {
            "the server was dropped at once, before a client could connect: keep it in a variable, as in \
             `let server = mock_server! { .. };`"
                .into()
        }
        (Note::Dropped(origin), _) => format!(
            "the server from `mock_server!` at {}:{} was dropped without `verify()`; if the test returned \
             early with `?`, that error may be the real cause",
            origin.file, origin.line
        ),
        _ => return None,
    })
}
