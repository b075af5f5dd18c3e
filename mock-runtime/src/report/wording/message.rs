//! Words what a pattern made of the bytes, and names likely causes.

#[cfg(feature = "http")]
use super::http;
#[cfg(feature = "json")]
use super::json;
#[cfg(feature = "ws")]
use super::ws;
use super::{cause, values};
use crate::program::Site;
use crate::report::comparison::Comparison;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{Instead, Message};
use crate::text::{count, excerpt, is_text};
#[cfg(feature = "http")]
use crate::wire::http::Flaw;
#[cfg(feature = "ws")]
use crate::wire::ws::{Flaw as WsFlaw, Forbidden};
use crate::wire::{Difference, Excess, Frame, LengthField, Literal, Mismatch, Need, Reason, SHOWN, Wants};

/// What is held from `offset` on. Nothing, if that offset has streamed through.
pub(super) fn from(Message(bytes, base): &Message, offset: usize) -> &[u8] {
    offset.checked_sub(*base).and_then(|at| bytes.get(at..)).unwrap_or_default()
}

/// As much of the message as a report can show around `mark`.
fn around(message: &Message, mark: usize) -> &[u8] {
    let bytes = from(message, mark.saturating_sub(SHOWN).max(message.1));
    &bytes[..bytes.len().min(2 * SHOWN)]
}

/// Shows the bytes around `mark`, below those that were `expected` from there on.
pub(super) fn compare(
    Message(bytes, base): &Message,
    mark: usize,
    expected: Option<&Literal>,
    remark: String,
) -> Detail {
    let at = mark.saturating_sub(*base).min(bytes.len());
    let start = at.saturating_sub(SHOWN);
    let received = bytes[start..bytes.len().min(at + SHOWN)].to_vec();
    let lines: usize = expected.map_or(0, |literal| literal.lines);
    let expected = expected.map(|literal| [&bytes[start..at], &literal.rest].concat());
    Detail::Comparison(Comparison { start: base + start, expected, received, mark, remark, lines })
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

pub(super) fn explain(text: Description, message: &Message, mismatch: &Mismatch) -> Description {
    let at: usize = mismatch.at;
    let mut text = match &mismatch.reason {
        #[cfg(feature = "http")]
        Reason::Http(start, flaw) => match flaw {
            Flaw::Differs(part, difference) => {
                http::refine(explain_part(text, &http::part(part), difference), part, difference)
            }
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
            text.with(compare(message, at, Some(&Literal::default()), remark))
        }
        #[cfg(feature = "json")]
        Reason::Json(unequal) => json::explain(text, unequal, from(message, at)),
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
pub(super) fn briefly(mismatch: &Mismatch) -> String {
    let at = mismatch.at;
    match &mismatch.reason {
        Reason::Expected(literal) => {
            format!("differs at byte {at}, where it expects {}", excerpt(&literal.rest, 30))
        }
        Reason::Surplus if mismatch.frames.is_empty() => {
            format!("has more than the {} that it expects", count(at, "byte"))
        }
        Reason::Surplus => format!("its {} should end at byte {at}", innermost(mismatch)),
        #[cfg(feature = "json")]
        Reason::Json(unequal) => json::briefly(unequal),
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

pub(super) fn too_long(
    message: &Message,
    max_buffer: usize,
    excess: Option<Excess>,
    arm: Option<&'static Site>,
) -> Description {
    let (promised, field): (Option<u128>, Option<LengthField>) = match excess {
        #[cfg(feature = "http")]
        Some(Excess::Http(limit)) => {
            return Description::new(FailureKind::BufferLimit, &http::limit(limit)).with(show(message));
        }
        Some(Excess::Announced(length, field)) => (Some(length), field),
        None => (None, None),
    };
    let deed = promised.map_or("sent".to_owned(), |promised| format!("announced {promised} bytes,"));
    let headline = format!("{deed} more than `max_buffer` ({max_buffer} bytes) can hold");
    let text = Description::new(FailureKind::BufferLimit, &headline)
        .suspect(swapped_length(message, field, None).as_deref())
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
        Instead::Nothing => text.help("if the script does not care what follows, end it with `drain;`").help(
            "for an optional goodbye, end it with `serve { line \"QUIT\"; }` or the like, after \
                 `shutdown;` if the client waits for EOF",
        ),
        Instead::NextBlock => {
            text.help("add a `conn` block for this datagram, or end the script with `ignore;`")
        }
        Instead::Unreceived => {
            text.help("on UDP a connection begins with a datagram; to take any, write `recv ..;`")
        }
        _ => text,
    }
}

pub(super) fn unfinished(
    text: Description,
    message: &Message,
    wants @ (need, expected): &Wants,
) -> Description {
    let end = message.1 + message.0.len();
    let held_cr = matches!(need, Need::RestOfLine) && message.0.ends_with(b"\r");
    let remark = format!("nothing came after {}", count(end, "byte"));
    let mut text = text.with(compare(message, end - usize::from(held_cr), expected.as_ref(), remark));
    if end > 0 || expected.is_none() {
        text = text.fact("missing", &values::need(need));
    }
    suspect(suspect_unfinished(text, message, wants), message, None)
}

/// Adds the likely cause of a pattern's waiting for more, when the client thinks that it is done.
pub(super) fn suspect_unfinished(text: Description, message: &Message, wants: &Wants) -> Description {
    let latest = around(message, message.1 + message.0.len());
    match wants {
        (Need::Delimiter(delimiter, start), _) => {
            let at: Option<usize> = start.checked_sub(message.1);
            let overlap = at.and_then(|at| cause::overlapping_delimiter(delimiter, &message.0, at));
            text.suspect(overlap.or_else(|| cause::delimiter_without_cr(delimiter, latest)))
        }
        (Need::Eof, _) => text.suspect(cause::waits_for_eof(latest)),
        (Need::RestOfLine, None) => text.suspect(cause::no_line_ending(latest)),
        (Need::RestOfFrame(_, field), _) => text.suspect(swapped_length(message, *field, None).as_deref()),
        #[cfg(feature = "http")]
        (Need::Http(_), _) => text.suspect(http::awaits_continue(&message.0)),
        _ => text,
    }
}

/// With the length that the pattern demands, if it does.
fn swapped_length(message: &Message, field: Option<LengthField>, wanted: Option<usize>) -> Option<String> {
    let LengthField { at, format, adjustment } = field?;
    let received: &[u8] = from(message, at);
    let length: usize = wanted.or(received.len().checked_sub(format.size_bounds().0))?;
    cause::other_byte_order(format, adjustment.saturating_add(length as i128), received)
}

/// Adds the likely cause that the bytes give away.
pub(super) fn suspect(text: Description, message: &Message, mismatch: Option<&Mismatch>) -> Description {
    match (cause::client_hello(from(message, 0)), mismatch) {
        (None, Some(mismatch)) => text.suspect(
            suspect_in_binary(message, mismatch).as_deref().or_else(|| suspect_in_text(message, mismatch)),
        ),
        (advice, _) => text.suspect(advice),
    }
}

fn suspect_in_binary(
    message: &Message,
    &Mismatch { at, ref reason, field, .. }: &Mismatch,
) -> Option<String> {
    let received: &[u8] = from(message, at);
    match *reason {
        Reason::OtherInt(format, wanted, _) => cause::other_byte_order(format, wanted, received),
        Reason::FalseLength(_, (least, most)) => {
            swapped_length(message, field, (least == most).then_some(least))
        }
        Reason::FrameEnds(Need::RestOfFrame(_, field)) => swapped_length(message, field, None),
        Reason::Expected(Literal { ref rest, .. }) => {
            // The first digit may have matched by chance, as "3" does the byte 0x33.
            let from_earlier = || {
                let received: &[u8] = from(message, at.checked_sub(1)?);
                cause::text_for_hex(&[received.get(..1)?, rest].concat(), received)
            };
            cause::text_for_hex(rest, received).or_else(from_earlier).map(str::to_owned)
        }
        _ => swapped_length(message, field, None),
    }
}

fn suspect_in_text(message: &Message, mismatch: &Mismatch) -> cause::Advice {
    let received = from(message, mismatch.at);
    let is_line: bool = matches!(mismatch.frames.first(), Some(Frame::Line));
    let line_ending = if is_line { cause::line_ending_in_value } else { cause::other_line_ending };
    match &mismatch.reason {
        #[cfg(feature = "ws")]
        Reason::Ws(flaw) => ws::suspect(flaw, from(message, 0)),
        _ if !is_text(around(message, mismatch.at)) => None,
        Reason::Expected(Literal { rest: expected, .. }) => line_ending(expected, received)
            .or_else(|| cause::other_letter_case(expected, received))
            .or_else(|| cause::leftover_line_ending(around(message, 0)).filter(|_| mismatch.at == 0)),
        _ => None,
    }
}
