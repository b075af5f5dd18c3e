//! Words what a pattern made of the bytes, and names likely causes.

use crate::report::{Comparison, Detail, FailureKind, Problem, cause, count, excerpt, is_text};
use crate::wire::{Frame, Matcher, Mismatch, Reason};

/// The part of a message that is still held, from offset `base` on.
#[derive(Clone, Copy)]
pub(super) struct Message<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) base: usize,
}

impl<'a> Message<'a> {
    pub(super) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, base: 0 }
    }

    fn end(&self) -> usize {
        self.base + self.bytes.len()
    }

    /// What is held from `offset` on. Nothing, if that offset has streamed through.
    fn from(&self, offset: usize) -> &'a [u8] {
        offset.checked_sub(self.base).and_then(|at| self.bytes.get(at..)).unwrap_or_default()
    }

    /// As much of the message as a report can show around `mark`.
    fn around(&self, mark: usize) -> &'a [u8] {
        let bytes = self.from(mark.saturating_sub(Comparison::REACH).max(self.base));
        &bytes[..bytes.len().min(2 * Comparison::REACH)]
    }

    /// Shows the bytes around `mark`, below those that were `expected` from there on.
    fn compare(&self, mark: usize, expected: Option<&[u8]>, remark: String) -> Detail {
        let at = mark.clamp(self.base, self.end()) - self.base;
        let from = at.saturating_sub(Comparison::REACH);
        let received = self.bytes[from..self.bytes.len().min(at + Comparison::REACH)].to_vec();
        let expected = expected.map(|rest| [&self.bytes[from..at], rest].concat());
        Detail::Comparison(Comparison { start: self.base + from, expected, received, mark, remark })
    }

    pub(super) fn show(&self) -> Detail {
        self.compare(self.base, None, String::new())
    }

    /// Shows the message below the arm that got furthest, if one matched any of it.
    pub(super) fn show_against(&self, closest: Option<&Mismatch>) -> Detail {
        match closest {
            Some(Mismatch { at: at @ 1.., reason: Reason::Expected(rest), .. }) => {
                self.compare(*at, Some(rest), format!("the closest arm differs here, at byte {at}"))
            }
            _ => self.show(),
        }
    }
}

pub(super) fn mismatch(message: Message<'_>, mismatch: &Mismatch) -> Problem {
    let problem = Problem::new(FailureKind::Mismatch, "sent unexpected bytes");
    let at = mismatch.at;
    let mut problem = match &mismatch.reason {
        Reason::Expected(rest) => {
            problem.with(message.compare(at, Some(rest), format!("first difference, at byte {at}")))
        }
        Reason::Surplus => {
            let remark = format!("the {} should end here, at byte {at}", innermost(mismatch));
            problem.with(message.compare(at, Some(&[]), remark))
        }
        Reason::Malformed(what) => problem.with(message.compare(at, None, format!("at byte {at}: {what}"))),
        #[cfg(feature = "json")]
        Reason::Json { path, expected, received } => problem
            .fact("path", path)
            .fact("expected", expected)
            .fact("received", received)
            .fact("message", excerpt(message.from(at), 200))
            .suspect(cause::further_key(path, expected)),
    };
    if !mismatch.frames.is_empty() && !matches!(mismatch.frames[..], [Frame::Line]) {
        let names: Vec<String> = mismatch.frames.iter().map(|frame| format!("`{}`", frame.name())).collect();
        problem = problem.fact("inside", names.join(", inside "));
    }
    suspect(problem, message, Some(mismatch))
}

fn innermost(mismatch: &Mismatch) -> &'static str {
    if let Some(Frame::Line) = mismatch.frames.first() { "line" } else { "frame" }
}

/// A mismatch in a few words, for a list of arms.
pub(super) fn briefly(mismatch: &Mismatch) -> String {
    match &mismatch.reason {
        Reason::Expected(rest) => {
            format!("differs at byte {}, where it expects {}", mismatch.at, excerpt(rest, 30))
        }
        Reason::Surplus => format!("its {} should end at byte {}", innermost(mismatch), mismatch.at),
        Reason::Malformed(what) => format!("at byte {}: {what}", mismatch.at),
        #[cfg(feature = "json")]
        Reason::Json { path, expected, received } => {
            format!("differs at {path}: expected {expected}, received {received}")
        }
    }
}

/// Adds what a pattern that got no further still needs.
pub(super) fn unfinished(problem: Problem, message: Message<'_>, matcher: &Matcher<'_>) -> Problem {
    let (expected, wanted) = matcher.wants();
    let held_cr = matcher.is_in_line() && message.bytes.last() == Some(&b'\r');
    let mark = message.end() - usize::from(held_cr);
    let remark = format!("nothing came after {}", count(message.end(), "byte"));
    let mut problem = problem.with(message.compare(mark, expected.as_deref(), remark));
    if message.end() > 0 || expected.is_none() {
        problem = problem.fact("missing", wanted);
    }
    suspect(suspect_unfinished(problem, message, matcher), message, None)
}

/// Adds the likely causes of a pattern's waiting for more, when the client thinks that it is done.
pub(super) fn suspect_unfinished(problem: Problem, message: Message<'_>, matcher: &Matcher<'_>) -> Problem {
    let latest = message.around(message.end());
    if let Some(delimiter) = matcher.delimiter() {
        return problem.suspect(cause::delimiter_without_cr(delimiter, latest));
    }
    let lacks_only_an_ending = matcher.is_in_line() && matcher.wants().0.is_none();
    if lacks_only_an_ending && !matches!(latest, [] | [.., b'\n']) && is_text(latest) {
        return problem.help("the client sent no line ending, and `line` waits for an LF; if none is meant to come, leave `line` out");
    }
    problem
}

pub(super) fn too_long(message: Message<'_>, promised: Option<u128>, max_buffer: usize) -> Problem {
    let mut problem = Problem::new(
        FailureKind::BufferLimit,
        format!("sent more than `max_buffer` ({max_buffer} bytes) can hold"),
    );
    if let Some(promised) = promised {
        problem.headline =
            format!("announced {promised} bytes, more than `max_buffer` ({max_buffer} bytes) can hold");
        problem = problem.suspect(cause::text_as_length(promised, message.around(0)));
    }
    let advice = "raise `max_buffer =`, or let the bytes stream: outside frames and arms, literals and uncaptured `take`, `until` and `..` hold nothing";
    let problem = suspect(problem.with(message.show()), message, None);
    // A larger buffer is no cure for bytes of another protocol.
    if problem.advice.is_empty() { problem.help(advice) } else { problem }
}

pub(super) fn unexpected(headline: &str, pending: &[u8]) -> Problem {
    let message = Message::whole(pending);
    let problem = Problem::new(FailureKind::UnexpectedData, headline).with(message.show());
    suspect(problem, message, None).suspect(cause::leftover_line_ending(message.around(0)))
}

/// Adds the likely causes that the bytes give away.
pub(super) fn suspect(problem: Problem, message: Message<'_>, mismatch: Option<&Mismatch>) -> Problem {
    let cause = cause::client_hello(message.from(0)).or_else(|| suspect_in_text(message, mismatch?));
    problem.suspect(cause)
}

fn suspect_in_text(message: Message<'_>, mismatch: &Mismatch) -> cause::Advice {
    let received = message.from(mismatch.at);
    match &mismatch.reason {
        _ if !is_text(message.around(mismatch.at)) => None,
        Reason::Expected(expected) => cause::other_line_ending(expected, received)
            .filter(|_| !matches!(mismatch.frames.first(), Some(Frame::Line)))
            .or_else(|| cause::other_letter_case(expected, received))
            .or_else(|| cause::leftover_line_ending(message.around(0)).filter(|_| mismatch.at == 0)),
        _ => None,
    }
}
