//! Words what is wrong with a WebSocket handshake or message.

use super::http;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::frames::{kind, spelled};
use crate::report::problem::{Awaited, Message, Problem};
use crate::report::transcript::Transcript;
use crate::wire::Reason;
use crate::wire::ws::{Flaw, Forbidden, LONGEST_CONTROL, Misfit, Opcode, Refusal, Stage};

const CONTENT_WIDTH: usize = 200;
const MOST_MESSAGES: usize = 4;

pub(super) fn part(opcode: Opcode) -> String {
    match opcode {
        Opcode::Close => "the reason of a `ws close`".into(),
        _ => format!("the content of a `ws {}`", kind(opcode)),
    }
}

pub(super) fn flaw(flaw: &Flaw) -> String {
    match *flaw {
        Flaw::Forbidden(fault) => format!("RFC 6455 forbids this: {}", forbidden(fault)),
        Flaw::OtherKind { wanted, received } => {
            format!("expected `ws {}`, received `ws {}`", kind(wanted), kind(received))
        }
        Flaw::OtherCode(wanted, Some(code)) => format!("expected the close code {wanted}, received {code}"),
        Flaw::OtherCode(wanted, None) => format!("expected the close code {wanted}, but the close has none"),
        Flaw::Differs(opcode, _) => format!("{} differs", part(opcode)),
    }
}

fn forbidden(fault: Forbidden) -> String {
    match fault {
        Forbidden::ReservedBits(0x40) => "the reserved bit RSV1 is set, as it is for compression".into(),
        Forbidden::ReservedBits(_) => "a reserved bit is set".into(),
        Forbidden::ReservedOpcode(opcode) => format!("the opcode {opcode} is reserved"),
        Forbidden::FragmentedControl => "a control frame is fragmented".into(),
        Forbidden::StrayContinuation => "a continuation frame comes with no message to continue".into(),
        Forbidden::NewMessage => "a new message begins between the fragments of another".into(),
        Forbidden::Mask => "a client's frame has no mask".into(),
        Forbidden::LongControl => format!("a control frame is longer than {LONGEST_CONTROL} bytes"),
        Forbidden::ShortClose => "a close has one byte, and its code needs two".into(),
        Forbidden::NotShortest(length) => format!("the length {length} is not in its shortest form"),
        Forbidden::HighBit => "a length has its highest bit set".into(),
        Forbidden::Code(code) => format!("no client may send the close code {code}"),
        Forbidden::NotUtf8 => "the text is not UTF-8".into(),
    }
}

pub(super) fn stage(stage: Stage) -> String {
    match stage {
        Stage::Message => "a whole WebSocket message".into(),
        Stage::Payload(length) => format!("the rest of a WebSocket frame whose length says {length} bytes"),
        Stage::Fragment => "a further fragment of a WebSocket message".into(),
    }
}

pub(super) fn misfit(misfit: &Misfit) -> String {
    match misfit {
        Misfit::LongControl(size) => format!(
            "a control frame holds at most {LONGEST_CONTROL} bytes, and this one has {size}; to send a \
             malformed frame, use plain `send`"
        ),
        Misfit::Code(code) => format!("{code} does not fit in a close code, which holds 0 to 65535"),
        Misfit::NoRequest => {
            "`ws accept` answers the last `http` request of its connection, and there has been none; put \
             `recv http \"GET /path\";` before it"
                .into()
        }
        Misfit::NoUpgrade(refusal, _) => match refusal {
            Refusal::Method => "the method is not GET".into(),
            Refusal::OldVersion => "the version is HTTP/1.0, and an upgrade needs HTTP/1.1".into(),
            Refusal::Missing(name) => format!("the header {name} is missing"),
            Refusal::Repeated(name) => format!("the header {name} comes more than once"),
            Refusal::Lacks(name, token) => format!("the header {name} does not list `{token}`"),
            Refusal::Key => "Sec-WebSocket-Key is not 16 bytes in base64".into(),
            Refusal::Version => "Sec-WebSocket-Version is not 13".into(),
        },
    }
}

pub(super) fn no_upgrade(why: &Misfit, head: &[u8]) -> Description {
    Description::new(FailureKind::Mismatch, "sent a request that is no valid WebSocket upgrade")
        .fact("reason", &misfit(why))
        .fact("request", &http::request(head))
}

/// The likely cause of a flaw in the bytes that begin so.
pub(super) fn suspect(flaw: &Flaw, start: &[u8]) -> Option<&'static str> {
    match flaw {
        Flaw::Forbidden(_) if start.starts_with(b"GET ") => Some(
            "this looks like the opening handshake: put `recv http \"GET /path\";` and `send ws accept;` \
             before the first message",
        ),
        // An arm of `recv { }` would take the ping in place of the message.
        Flaw::OtherKind { received: Opcode::Ping, .. } => Some(
            "nothing is answered or skipped by itself; to answer pings from here on, put \
             `always { data @ ws ping => { send ws pong (data); } }` before this step, or add that arm to the \
             `always` in force",
        ),
        Flaw::OtherKind { received: Opcode::Pong, .. } => Some(
            "nothing is answered or skipped by itself; to skip pongs from here on, put `always { ws pong; }` \
             before this step, or add that arm to the `always` in force",
        ),
        _ => None,
    }
}

/// On a connection that has used `ws`, shows pending bytes as the messages that they are.
pub(super) fn unmask(text: &mut Description, problem: &Problem, connection: usize, transcript: &Transcript) {
    let has_frames = || {
        transcript
            .events()
            .iter()
            .any(|event| event.connection() == connection && event.frames_from().is_some())
    };
    // A false guard has kept only the start of a message that is whole.
    let unfinished: &str = if matches!(problem, Problem::FalseGuard(..)) { "..." } else { " (unfinished)" };
    let Some(Message(bytes, 0)) = pending(problem).filter(|_| has_frames()) else { return };
    let Some(messages) = spelled(bytes, CONTENT_WIDTH, MOST_MESSAGES, unfinished) else { return };
    let is_raw = |detail: &Detail| matches!(detail, Detail::Comparison(raw) if raw.expected.is_none());
    let is_explained: bool = matches!(problem, Problem::Mismatch(..))
        || matches!(text.details.first(), Some(Detail::Fact("closest", _)));
    if is_explained {
        text.details.retain(|detail| !matches!(detail, Detail::Message(_)));
        let first_arm: Option<usize> =
            text.details.iter().position(|detail| matches!(detail, Detail::Arm(..)));
        text.details.insert(first_arm.unwrap_or(text.details.len()), Detail::Fact("message", messages));
    } else if let Some(position) = text.details.iter().position(is_raw) {
        text.details[position] = Detail::Fact("received", messages);
    }
}

fn pending(problem: &Problem) -> Option<&Message> {
    match problem {
        Problem::Mismatch(message, mismatch) => matches!(mismatch.reason, Reason::Ws(_)).then_some(message),
        Problem::FalseGuard(message, ..)
        | Problem::TooLong(message, ..)
        | Problem::Unexpected(message, _) => Some(message),
        Problem::NoArmFits(awaited) | Problem::Closed(_, awaited) | Problem::TimedOut(_, awaited) => {
            match awaited {
                Awaited::Pattern(message, _) | Awaited::Choice(message, _) => Some(message),
                _ => None,
            }
        }
        Problem::Reused(problem, _) | Problem::StuckClock(problem) => pending(problem),
        _ => None,
    }
}
