//! Data that is meant as the body of a response whose length says that it has none.

use proc_macro2::TokenTree;

use super::sizes::least_size;
use crate::error::Errors;
use crate::tokens::levels;
use crate::tree::{Arg, Frame, Header, Step, StepKind, Term, TermKind, Value, ungrouped};

/// `in_tunnel` says that the last request may be a `CONNECT`. Gives the same for the end of the steps.
pub(super) fn check(steps: &[Step], mut in_tunnel: bool, errors: &mut Errors) -> bool {
    let mut follows_empty: bool = false;
    for step in steps {
        follows_empty = match &step.kind {
            StepKind::Send(terms) => !in_tunnel && data(terms, &step.args, follows_empty, errors),
            _ => false,
        };
        if let StepKind::Recv(terms, _) = &step.kind {
            in_tunnel = is_connect(terms, &step.args).unwrap_or(in_tunnel);
        }
        let before: bool = in_tunnel;
        for (position, body) in step.bodies.iter().enumerate() {
            let arm = if let StepKind::Choose(_, arms) = &step.kind { arms.get(position) } else { None };
            let at_entry: bool = arm.and_then(|arm| is_connect(arm.terms(), &step.args)).unwrap_or(before);
            in_tunnel |= check(body, at_entry, errors);
        }
    }
    in_tunnel
}

/// Gives whether the data ends with an empty response.
fn data(terms: &[Term], args: &[Arg], mut follows_empty: bool, errors: &mut Errors) -> bool {
    for term in ungrouped(terms).into_iter().filter(|term| !is_empty(term)) {
        if follows_empty && !begins_response(term, args) {
            errors.warn(
                term.extent.first,
                "the response before this has `content-length: 0`, so the client never sees this as its \
                 body; put it after `body`, or for a stream put `chunked` after the status and any headers, \
                 then write `send chunk X;` for each piece and `send chunk \"\";` at the end"
                    .to_owned(),
            );
        }
        follows_empty = gets_length_zero(term);
    }
    follows_empty
}

fn is_empty(term: &Term) -> bool {
    least_size(term) == (0, true)
}

/// A status or a header's name from Rust could be one that gets no length.
fn gets_length_zero(term: &Term) -> bool {
    let TermKind::Response(response) = &term.kind else { return false };
    let leaves_length = |header: &Header| {
        let Value::Fixed(name) = &header.name else { return false };
        !name.eq_ignore_ascii_case(b"content-length") && !name.eq_ignore_ascii_case(b"transfer-encoding")
    };
    matches!(response.status, Value::Fixed(status @ 200..) if status != 204 && status != 304)
        && !response.is_chunked
        && response.body.iter().all(is_empty)
        && response.headers.iter().all(leaves_length)
}

fn begins_response(term: &Term, args: &[Arg]) -> bool {
    matches!(term.kind, TermKind::Response(_) | TermKind::Accept(_)) || begins_with(term, "HTTP/", args)
}

/// `None` if the pattern says nothing about the last request.
fn is_connect(pattern: &[Term], args: &[Arg]) -> Option<bool> {
    let first: &Term = ungrouped(pattern).into_iter().next()?;
    let TermKind::Request(request) = &first.kind else {
        return begins_with(first, "CONNECT", args).then_some(true);
    };
    let line: Vec<&Term> = ungrouped(request.first_line.as_deref().unwrap_or_default());
    Some(line.first().is_some_and(|term| begins_with(term, "CONNECT", args)))
}

/// Whether the script spells the term so, or a part of that word if the term is shorter. In Rust, any string
/// counts.
fn begins_with(term: &Term, word: &str, args: &[Arg]) -> bool {
    match &term.kind {
        TermKind::Bytes(Value::Fixed(bytes)) | TermKind::NoCase(Value::Fixed(bytes)) => {
            !bytes.is_empty()
                && bytes.iter().zip(word.as_bytes()).all(|(byte, letter)| byte.eq_ignore_ascii_case(letter))
        }
        TermKind::Bytes(Value::Arg(index)) => {
            let opening: String = format!("\"{word}");
            levels(&args[*index].expr.stream())
                .flat_map(|(_, level)| level)
                .any(|token| matches!(token, TokenTree::Literal(text) if text.to_string().contains(&opening)))
        }
        TermKind::Regex(regex) => regex.pattern.contains(word),
        TermKind::Frame(Frame::Line, Some(content)) => {
            ungrouped(content).first().is_some_and(|first| begins_with(first, word, args))
        }
        _ => false,
    }
}
