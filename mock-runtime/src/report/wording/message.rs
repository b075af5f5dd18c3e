//! Words what a pattern made of the bytes, and names likely causes.

#[cfg(feature = "http")]
use super::http;
#[cfg(feature = "ws")]
use super::ws;
use super::{cause, counts, values};
use crate::program::Site;
use crate::report::comparison::Comparison;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{ArmState, Awaited, Instead, Message};
use crate::text::{count, excerpt, is_text, printable};
#[cfg(feature = "http")]
use crate::wire::http::Flaw;
#[cfg(feature = "ws")]
use crate::wire::ws::{Flaw as WsFlaw, Forbidden};
use crate::wire::{Captured, Difference, Excess, Frame, Mismatch, Need, Reason, SHOWN};

/// The columns that the captures of a false guard share.
const CAPTURES_WIDTH: usize = 1200;

/// What is held from `offset` on. Nothing, if that offset has streamed through.
fn from(Message(bytes, base): &Message, offset: usize) -> &[u8] {
    offset.checked_sub(*base).and_then(|at| bytes.get(at..)).unwrap_or_default()
}

/// As much of the message as a report can show around `mark`.
fn around(message: &Message, mark: usize) -> &[u8] {
    let bytes = from(message, mark.saturating_sub(SHOWN).max(message.1));
    &bytes[..bytes.len().min(2 * SHOWN)]
}

/// Shows the bytes around `mark`, below those that were `expected` from there on.
fn compare(Message(bytes, base): &Message, mark: usize, expected: Option<&[u8]>, remark: String) -> Detail {
    let at = mark.saturating_sub(*base).min(bytes.len());
    let start = at.saturating_sub(SHOWN);
    let received = bytes[start..bytes.len().min(at + SHOWN)].to_vec();
    let expected = expected.map(|rest| [&bytes[start..at], rest].concat());
    Detail::Comparison(Comparison { start: base + start, expected, received, mark, remark })
}

pub(super) fn show(message: &Message) -> Detail {
    compare(message, message.1, None, String::new())
}

pub(super) fn show_and_suspect(text: Description, message: &Message) -> Description {
    suspect(text.with(show(message)), message, None)
}

pub(super) fn mismatch(message: &Message, mismatch: &Mismatch) -> Description {
    explain(Description::new(FailureKind::Mismatch, "sent unexpected bytes"), message, mismatch)
}

fn explain(text: Description, message: &Message, mismatch: &Mismatch) -> Description {
    let at: usize = mismatch.at;
    let mut text = match &mismatch.reason {
        #[cfg(feature = "http")]
        Reason::Http(start, flaw) => match flaw {
            Flaw::Differs(part, difference) => explain_part(text, &http::part(part), difference),
            Flaw::Missing(_) | Flaw::Unwanted(_) => text.fact("reason", &http::flaw(flaw)),
            _ => text.fact("reason", &http::flaw(flaw)).with(compare(
                message,
                at,
                None,
                format!("at byte {at}"),
            )),
        }
        .fact("request", &http::request(from(message, *start))),
        #[cfg(feature = "ws")]
        Reason::Ws(flaw) => match flaw {
            WsFlaw::Differs(opcode, difference) => explain_part(text, &ws::part(*opcode), difference),
            WsFlaw::OtherKind { .. } | WsFlaw::OtherCode(..) | WsFlaw::Forbidden(Forbidden::Code(_)) => {
                text.fact("reason", &ws::flaw(flaw))
            }
            WsFlaw::Forbidden(_) => {
                text.fact("reason", &ws::flaw(flaw)).with(compare(message, at, None, format!("at byte {at}")))
            }
        },
        Reason::Decoded(difference) => explain_part(text, "the decoded bytes", difference)
            .fact("encoded", &excerpt(from(message, at), 200)),
        Reason::Expected(rest) => {
            text.with(compare(message, at, Some(rest), format!("first difference, at byte {at}")))
        }
        Reason::Surplus => {
            let remark = format!("the {} should end here, at byte {at}", innermost(mismatch));
            text.with(compare(message, at, Some(&[]), remark))
        }
        Reason::Json { path, expected, received } => text
            .fact("path", path)
            .fact("expected", expected)
            .fact("received", received)
            .fact("message", &excerpt(from(message, at), 200))
            .suspect(cause::further_key(path, expected)),
        reason if message.0.is_empty() => text.fact("reason", &values::flaw(reason)),
        _ => text.with(compare(message, at, None, briefly(mismatch))),
    };
    if !matches!(mismatch.frames[..], [] | [Frame::Line | Frame::Datagram]) {
        let names: Vec<String> = mismatch.frames.iter().map(|frame| values::frame(*frame)).collect();
        text = text.fact("inside", &names.join(", inside "));
    }
    suspect(text, message, Some(mismatch))
}

fn explain_part(
    text: Description,
    part: &str,
    Difference { mismatch, bytes, base }: &Difference,
) -> Description {
    explain(text.fact("part", part), &Message(bytes.clone(), *base), mismatch)
}

fn innermost(mismatch: &Mismatch) -> &'static str {
    match mismatch.frames.first() {
        Some(Frame::Line) => "line",
        Some(Frame::Datagram) => "datagram",
        Some(_) => "frame",
        None => "part",
    }
}

/// A mismatch in a few words.
fn briefly(mismatch: &Mismatch) -> String {
    let at = mismatch.at;
    match &mismatch.reason {
        Reason::Expected(rest) => format!("differs at byte {at}, where it expects {}", excerpt(rest, 30)),
        Reason::Surplus => format!("its {} should end at byte {at}", innermost(mismatch)),
        Reason::Json { path, expected, received } => {
            format!("differs at {path}: expected {expected}, received {received}")
        }
        Reason::Decoded(difference) => format!("the decoded bytes: {}", briefly(&difference.mismatch)),
        #[cfg(feature = "http")]
        Reason::Http(_, Flaw::Differs(part, difference)) => {
            format!("{}: {}", http::part(part), briefly(&difference.mismatch))
        }
        #[cfg(feature = "http")]
        Reason::Http(_, flaw) => http::flaw(flaw),
        #[cfg(feature = "ws")]
        Reason::Ws(WsFlaw::Differs(opcode, difference)) => {
            format!("{}: {}", ws::part(*opcode), briefly(&difference.mismatch))
        }
        #[cfg(feature = "ws")]
        Reason::Ws(flaw) => ws::flaw(flaw),
        reason => format!("at byte {at}: {}", values::flaw(reason)),
    }
}

pub(super) fn false_guard(message: &Message, names: &[&str], captures: &[Captured]) -> Description {
    let width: usize = (CAPTURES_WIDTH / captures.len().max(1)).clamp(60, 400);
    let describe = |(name, captured): (&&str, &Captured)| match captured {
        Captured::Bytes(bytes) => format!("{name} = {}", excerpt(bytes, width)),
        Captured::Int(value) => format!("{name} = {value}"),
        Captured::Value(value) => format!("{name} = {}", printable(&value.to_string(), width)),
        Captured::Parsed(_) => format!("{name} = (the parser's value)"),
    };
    let captures: Vec<String> = names.iter().zip(captures).map(describe).collect();
    let headline = "sent bytes that match the pattern, but its `if` is false";
    let text = Description::new(FailureKind::Mismatch, headline).with(show(message));
    if captures.is_empty() { text } else { text.fact("captured", &captures.join("\n")) }
}

pub(super) fn too_long(
    message: &Message,
    max_buffer: usize,
    excess: Option<Excess>,
    arm: Option<&'static Site>,
) -> Description {
    let promised: Option<u128> = match excess {
        #[cfg(feature = "http")]
        Some(Excess::Http(limit)) => {
            return Description::new(FailureKind::BufferLimit, &http::limit(limit)).with(show(message));
        }
        Some(Excess::Announced(length)) => Some(length),
        None => None,
    };
    let deed = promised.map_or("sent".to_owned(), |promised| format!("announced {promised} bytes,"));
    let headline = format!("{deed} more than `max_buffer` ({max_buffer} bytes) can hold");
    let text = Description::new(FailureKind::BufferLimit, &headline)
        .suspect(promised.and_then(|promised| cause::text_as_length(promised, around(message, 0))));
    let mut text = show_and_suspect(text, message);
    text.details.extend(arm.map(|arm| Detail::Arm(arm, "would have to hold it".to_owned())));
    // A larger buffer is no cure for bytes of another protocol.
    let has_no_cause = text.advice.is_empty();
    text.suspect(has_no_cause.then_some(
        "raise `max_buffer =`, or let the bytes stream: outside frames and arms, literals and uncaptured \
         `take`, `until` and `..` hold nothing",
    ))
}

pub(super) fn unexpected(message: &Message, instead: Instead) -> Description {
    let place: String = match instead {
        Instead::Close => "where it should close".into(),
        Instead::CloseNotify => "where it should send close_notify".into(),
        Instead::Quiet(time) => format!("where it should be quiet for {time:?}"),
        Instead::Unreceived => "that its script never received".into(),
        Instead::Nothing | Instead::NextBlock => "after its script had ended with this step".into(),
    };
    let text = Description::new(FailureKind::UnexpectedData, &format!("sent bytes {place}"));
    let text = show_and_suspect(text, message).suspect(cause::leftover_line_ending(around(message, 0)));
    match instead {
        Instead::Nothing => text
            .help("if the script does not care what follows, end it with `drain;`")
            .help("for an optional goodbye, end it with `serve { line \"QUIT\"; }` or the like"),
        Instead::NextBlock => {
            text.help("add a `conn` block for this datagram, or end the script with `ignore;`")
        }
        Instead::Unreceived => {
            text.help("on UDP a connection begins with a datagram; to take any, write `recv ..;`")
        }
        _ => text,
    }
}

/// Adds how far a step that got no further had come.
pub(super) fn awaited(text: Description, awaited: &Awaited) -> Description {
    match awaited {
        Awaited::Parser(message) => text.with(show(message)),
        Awaited::Pattern(message, (need, expected)) => unfinished(text, message, need, expected.as_deref()),
        Awaited::Choice(message, arms) => choice(text, message, arms),
        Awaited::Reading(Some(unsent)) => text.fact("unsent", &count(*unsent, "byte")),
        Awaited::Reading(None) => text.fact("unsent", "the last TLS records"),
        _ => text,
    }
}

fn unfinished(text: Description, message: &Message, need: &Need, expected: Option<&[u8]>) -> Description {
    let end = message.1 + message.0.len();
    let held_cr = matches!(need, Need::RestOfLine) && message.0.ends_with(b"\r");
    let remark = format!("nothing came after {}", count(end, "byte"));
    let mut text = text.with(compare(message, end - usize::from(held_cr), expected, remark));
    if end > 0 || expected.is_none() {
        text = text.fact("missing", &values::need(need));
    }
    suspect(text.suspect(why_unfinished(message, need, expected)), message, None)
}

/// The likely cause of a pattern's waiting for more, when the client thinks that it is done.
fn why_unfinished(message: &Message, need: &Need, expected: Option<&[u8]>) -> cause::Advice {
    let latest = around(message, message.1 + message.0.len());
    match (need, expected) {
        (Need::Delimiter(delimiter, start), _) => {
            let at: Option<usize> = start.checked_sub(message.1);
            at.and_then(|at| cause::overlapping_delimiter(delimiter, &message.0, at))
                .or_else(|| cause::delimiter_without_cr(delimiter, latest))
        }
        (Need::Eof, _) => cause::waits_for_eof(latest),
        (Need::RestOfLine, None) => cause::no_line_ending(latest),
        #[cfg(feature = "http")]
        (Need::Http(_), _) => http::awaits_continue(&message.0),
        _ => None,
    }
}

fn choice(mut text: Description, message: &Message, arms: &[(&'static Site, ArmState)]) -> Description {
    let (first_arm, mut closest) = (text.details.len(), None::<&Mismatch>);
    for (site, state) in arms {
        let standing: String = match state {
            ArmState::Mismatch(mismatch) => {
                closest = closest.filter(|closest| closest.at >= mismatch.at).or(Some(mismatch));
                briefly(mismatch)
            }
            ArmState::FalseGuard => "matches, but its `if` is false".into(),
            ArmState::UsedUp(taken, due) => {
                format!(
                    "matches, but is used up: it has been taken {}{}",
                    count(*taken, "time"),
                    counts::due(*due)
                )
            }
            ArmState::TooEarly(due) => format!("matches, but came too early{}", counts::due(Some(due))),
            ArmState::TooLate(later, due) => {
                format!("matches, but came too late, after {}{}", counts::arm(later), counts::due(*due))
            }
            ArmState::BytesCame => "applies only while no bytes are pending".into(),
            ArmState::Closed => "the client closed first".into(),
            ArmState::ClosedUncleanly => "the close was not clean".into(),
            ArmState::AlreadyTaken => "has come already".into(),
            ArmState::Needs((need, expected)) => {
                text = text.suspect(why_unfinished(message, need, expected.as_deref()));
                format!("still needs {}", values::need(need))
            }
            ArmState::Behind => "waits until the arms above are ruled out".into(),
            ArmState::NotCome => "has not come".into(),
        };
        text = text.with(Detail::Arm(site, standing));
    }
    #[cfg(feature = "http")]
    if arms.iter().any(|(_, state)| matches!(state, ArmState::Closed)) {
        text = text.suspect(http::awaits_continue(&message.0));
    }
    // While an arm still waits for more, it is closer than any that has failed.
    let closest = closest.filter(|_| text.kind == FailureKind::Mismatch);
    let bytes = match closest {
        Some(Mismatch { at: at @ 1.., reason: Reason::Expected(rest), .. }) => {
            compare(message, *at, Some(rest), format!("the closest arm differs here, at byte {at}"))
        }
        #[cfg(feature = "http")]
        Some(Mismatch { reason: Reason::Http(start, ..), .. }) => {
            Detail::Fact("request", http::request(from(message, *start)))
        }
        _ => show(message),
    };
    let decoded = arms.iter().filter_map(|(_, state)| match state {
        ArmState::Mismatch(mismatch) => decoded(mismatch),
        _ => None,
    });
    text.details.splice(first_arm..first_arm, [bytes].into_iter().chain(decoded.take(1)));
    suspect(text, message, closest)
}

/// What the innermost `decode` made of the bytes, around their difference.
fn decoded(mismatch: &Mismatch) -> Option<Detail> {
    let Reason::Decoded(Difference { mismatch, bytes, base }) = &mismatch.reason else { return None };
    let lead: &str = if *base > 0 { "..." } else { "" };
    decoded(mismatch).or_else(|| Some(Detail::Fact("decoded", format!("{lead}{}", excerpt(bytes, 200)))))
}

/// Adds the likely cause that the bytes give away.
fn suspect(text: Description, message: &Message, mismatch: Option<&Mismatch>) -> Description {
    match (cause::client_hello(from(message, 0)), mismatch) {
        (None, Some(mismatch)) => text.suspect(
            suspect_in_binary(message, mismatch).as_deref().or_else(|| suspect_in_text(message, mismatch)),
        ),
        (advice, _) => text.suspect(advice),
    }
}

fn suspect_in_binary(message: &Message, &Mismatch { at, ref reason, .. }: &Mismatch) -> Option<String> {
    let received: &[u8] = from(message, at);
    match *reason {
        Reason::OtherInt(format, wanted, _) => return cause::other_byte_order(format, wanted, received),
        Reason::FalseLength(Some(said), (least, most)) if least == most => {
            cause::length_in_other_order(least, said, received)
        }
        // The first digit may have matched by chance, as "3" does the byte 0x33.
        Reason::Expected(ref rest) => cause::text_for_hex(rest, received).or_else(|| {
            let received: &[u8] = from(message, at.checked_sub(1)?);
            cause::text_for_hex(&[received.get(..1)?, rest].concat(), received)
        }),
        _ => None,
    }
    .map(str::to_owned)
}

fn suspect_in_text(message: &Message, mismatch: &Mismatch) -> cause::Advice {
    let received = from(message, mismatch.at);
    let is_line: bool = matches!(mismatch.frames.first(), Some(Frame::Line));
    let line_ending = if is_line { cause::line_ending_in_value } else { cause::other_line_ending };
    match &mismatch.reason {
        #[cfg(feature = "ws")]
        Reason::Ws(flaw) => ws::suspect(flaw, from(message, 0)),
        _ if !is_text(around(message, mismatch.at)) => None,
        Reason::Expected(expected) => line_ending(expected, received)
            .or_else(|| cause::other_letter_case(expected, received))
            .or_else(|| cause::leftover_line_ending(around(message, 0)).filter(|_| mismatch.at == 0)),
        _ => None,
    }
}
