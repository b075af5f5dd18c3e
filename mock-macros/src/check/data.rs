//! Data that cannot be sent.

use super::sizes::fits;
use super::{http, ws};
use crate::error::Errors;
use crate::tree::{Frame, Response, Term, TermKind};

pub(super) fn data(terms: &[Term], errors: &mut Errors) {
    for term in terms {
        if let Some(name) = &term.capture {
            errors.add(
                name.span(),
                format!("only a pattern can capture; to send a variable, write `({name})`"),
            );
        } else if let Some(message) = unsendable(&term.kind) {
            errors.add(term.extent, message);
        } else {
            term.kind.inner().into_iter().for_each(|inner| data(inner, errors));
            fits(term, errors);
            ws::data(term, errors);
            if let TermKind::Response(Response { headers, .. }) | TermKind::Accept(headers) = &term.kind {
                http::sent_headers(headers, errors);
            }
        }
    }
}

fn unsendable(term: &TermKind) -> Option<String> {
    let needs = |what: &str, fix: &str| format!("`send` needs the {what}: {fix}");
    let pattern_only = |term: &str| {
        let forms = "a string, `hex \"..\"` or `(expr)`";
        format!("`{term}` works only in patterns; `send` needs the bytes themselves, as {forms}")
    };
    Some(match term {
        TermKind::Masked(..) => {
            "`??` matches any byte, so it works only in patterns; `send` needs the byte's value".to_owned()
        }
        TermKind::Int(format, None) => needs("value", &format!("write `{0} 1` or `{0} (n)`", format.name)),
        TermKind::Frame(Frame::Line, None) => {
            needs("line's content", "write `line \"text\"`, or `line \"\"` for an empty one")
        }
        TermKind::Frame(Frame::Chunk, None) => needs(
            "chunk's content",
            "write `chunk \"text\"`, `chunk \"\"` to end the body, or `(chunk)` for a variable",
        ),
        TermKind::Frame(Frame::Decoded(_), _) => {
            "`decode` works only in patterns; in `send`, write `encode (function) \"content\"`".to_owned()
        }
        TermKind::Frame(Frame::Encoded(_), None) => needs(
            "bytes to encode",
            "write `encode (function) \"content\"`, or `(encode(value))` to call a function of that name",
        ),
        TermKind::Frame(Frame::Ws { .. }, _) => return None,
        TermKind::Frame(_, None) => needs("frame's content", "put a term or `[term, term]` after it"),
        TermKind::Headed(headed) if headed.content.is_none() => {
            needs("frame's content", "put a term or `[term, term]` after it")
        }
        TermKind::Json { including: true, .. } => {
            "`including` works only in patterns; write `json { .. }`".to_owned()
        }
        TermKind::Json { value: None, .. } => needs("value", "write `json { .. }` or `json (value)`"),
        TermKind::Take(_) => pattern_only("take"),
        TermKind::Until(_) => pattern_only("until"),
        TermKind::Rest => pattern_only(".."),
        TermKind::Regex(_) => pattern_only("regex"),
        TermKind::NoCase(_) => pattern_only("nocase"),
        TermKind::Parse(_) => pattern_only("parse"),
        TermKind::Bytes(_)
        | TermKind::Headed(_)
        | TermKind::Group(_)
        | TermKind::Request(_)
        | TermKind::Response(_)
        | TermKind::Accept(_)
        | TermKind::Int(..)
        | TermKind::Frame(..)
        | TermKind::Json { .. }
        | TermKind::Invalid => return None,
    })
}
