//! WebSocket terms that can never match, or that cannot be sent.

use super::sizes::total;
use crate::error::Errors;
use crate::tree::{Frame, Term, TermKind, Value};

/// The most content of a control frame, by section 5.5 of RFC 6455.
const LONGEST_CONTROL: i128 = 125;
const CODE_SIZE: i128 = 2;

/// Rejects a `ws` that is not the whole pattern. `is_whole` says that these terms are all of it.
pub(super) fn pattern(terms: &[Term], is_whole: bool, errors: &mut Errors) {
    for term in terms {
        match &term.kind {
            TermKind::Frame(Frame::Ws { .. }, _) if !is_whole || terms.len() > 1 => {
                return errors.add(
                    term.extent,
                    "a `ws` term is a whole pattern; receive each message in a step of its own, and put the \
                 terms of its content in brackets, as in `ws text [\"a\", ..]`",
                );
            }
            TermKind::Frame(Frame::Ws { code: Some(Value::Fixed(code)), .. }, _) if !may_be_sent(*code) => {
                let message: String = format!(
                    "no client may send the code {code}, so this can never match; the codes are 1000 to \
                     1003, 1007 to 1014 and 3000 to 4999, and `ws close` alone takes a close with no code too"
                );
                errors.add(term.extent, message);
            }
            kind => {
                control_size(term, "no client may send it, so shorten it", errors);
                kind.inner().into_iter().for_each(|inner| pattern(inner, false, errors));
            }
        }
    }
}

fn may_be_sent(code: i128) -> bool {
    matches!(code, 1000..=1003 | 1007..=1014 | 3000..=4999)
}

pub(super) fn data(term: &Term, errors: &mut Errors) {
    control_size(term, "shorten it, or write a malformed frame with plain `send`", errors);
}

/// Warns of text that a comma has put behind a frame, where it is almost surely meant as its content.
pub(super) fn content_behind(terms: &[Term], errors: &mut Errors) {
    for pair in terms.windows(2) {
        let is_text: bool = match &pair[1].kind {
            TermKind::Bytes(Value::Fixed(bytes)) => {
                pair[1].is_string && bytes.first().is_some_and(u8::is_ascii_graphic)
            }
            kind => matches!(kind, TermKind::Json { .. }),
        };
        if is_text && matches!(pair[0].kind, TermKind::Frame(Frame::Ws { .. }, None)) {
            let message: &str = "this is sent raw, behind a frame with no content; to make it the content, \
                                 remove the `,`, or if it is meant so, give it a `send` of its own";
            errors.warn(pair[1].extent.first, message.to_owned());
        }
    }
}

fn control_size(term: &Term, fix: &str, errors: &mut Errors) {
    let TermKind::Frame(Frame::Ws { kind, code }, Some(content)) = &term.kind else { return };
    let size: i128 = total(content).0 + if code.is_some() { CODE_SIZE } else { 0 };
    if matches!(*kind, "ping" | "pong" | "close") && size > LONGEST_CONTROL {
        let counted: &str = if code.is_some() { " with its code" } else { "" };
        let message: String = format!(
            "a control frame holds at most {LONGEST_CONTROL} bytes, and this one has {size}{counted}; {fix}"
        );
        errors.add(term.extent, message);
    }
}
