//! Words what a pattern made of the bytes, and names likely causes.

use crate::report::{Comparison, Detail, FailureKind, Problem, count, excerpt};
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

    fn byte(&self, offset: usize) -> Option<u8> {
        self.bytes.get(offset.checked_sub(self.base)?).copied()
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
}

pub(super) fn mismatch(message: Message<'_>, mismatch: &Mismatch) -> Problem {
    let problem = Problem::new(FailureKind::Mismatch, "sent unexpected bytes");
    let at = mismatch.at;
    let mut problem = match &mismatch.reason {
        Reason::Expected(rest) => {
            problem.with(message.compare(at, Some(rest), format!("first difference, at byte {at}")))
        }
        Reason::Surplus => {
            problem.with(message.compare(at, Some(&[]), format!("the frame should end here, at byte {at}")))
        }
        Reason::Malformed(what) => problem.with(message.compare(at, None, format!("at byte {at}: {what}"))),
        #[cfg(feature = "json")]
        Reason::Json { path, expected, received } => {
            let whole = excerpt(&message.bytes[at - message.base..], 200);
            problem
                .fact("path", path)
                .fact("expected", expected)
                .fact("received", received)
                .fact("text", whole)
        }
    };
    if !mismatch.frames.is_empty() && !matches!(mismatch.frames[..], [Frame::Line]) {
        let names: Vec<String> = mismatch.frames.iter().map(|frame| format!("`{}`", frame.name())).collect();
        problem = problem.fact("inside", names.join(", inside "));
    }
    suspect(problem, message, Some(mismatch))
}

/// A mismatch in a few words, for a list of arms.
pub(super) fn briefly(mismatch: &Mismatch) -> String {
    match &mismatch.reason {
        Reason::Expected(rest) => {
            format!("differs at byte {}, where it expects {}", mismatch.at, excerpt(rest, 30))
        }
        Reason::Surplus => format!("its frame should end at byte {}", mismatch.at),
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
    let problem = problem.with(message.compare(mark, expected.as_deref(), remark)).fact("missing", wanted);
    let has_bare_lf =
        || memchr::memchr_iter(b'\n', message.bytes).any(|at| at == 0 || message.bytes[at - 1] != b'\r');
    match matcher.delimiter() {
        Some(delimiter) if delimiter.ends_with(b"\r\n") && has_bare_lf() => {
            suspect(problem.help(LF_FOR_CRLF), message, None)
        }
        _ => suspect(problem, message, None),
    }
}

pub(super) fn too_long(message: Message<'_>, promised: Option<u128>, max_buffer: usize) -> Problem {
    let mut problem = Problem::new(
        FailureKind::BufferLimit,
        format!("sent more than `max_buffer` ({max_buffer} bytes) can hold"),
    );
    if let Some(promised) = promised {
        problem.headline =
            format!("announced {promised} bytes, more than `max_buffer` ({max_buffer} bytes) can hold");
    }
    let advice = "raise `max_buffer =`, or let the bytes stream: outside frames and arms, literals and uncaptured `take`, `until` and `..` hold nothing";
    suspect(problem.with(message.show()), message, None).help(advice)
}

pub(super) fn unexpected(headline: &str, pending: &[u8]) -> Problem {
    let message = Message::whole(pending);
    suspect(Problem::new(FailureKind::UnexpectedData, headline).with(message.show()), message, None)
}

const LF_FOR_CRLF: &str =
    "the client ends its line with LF where the script expects CRLF; the term `line` accepts both";
const CRLF_FOR_LF: &str =
    "the client ends its line with CRLF where the script expects LF; the term `line` accepts both";

/// Adds the likely causes that the bytes give away.
pub(super) fn suspect(problem: Problem, message: Message<'_>, mismatch: Option<&Mismatch>) -> Problem {
    // A handshake record of any TLS version, holding a ClientHello.
    if let (0, [0x16, 0x03, 0..=4, _, _, 0x01, ..]) = (message.base, message.bytes) {
        return problem.help("this is a TLS ClientHello where plain text was expected: put `starttls;` before this step, or turn the client's TLS off");
    }
    let Some(Mismatch { at, reason: Reason::Expected(expected), frames }) = mismatch else { return problem };
    match (&expected[..], message.byte(*at), message.byte(at + 1)) {
        _ if matches!(frames.first(), Some(Frame::Line)) => problem,
        ([b'\r', b'\n', ..], Some(b'\n'), _) => problem.help(LF_FOR_CRLF),
        ([b'\n', ..], Some(b'\r'), Some(b'\n')) => problem.help(CRLF_FOR_LF),
        _ => problem,
    }
}
