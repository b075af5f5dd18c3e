//! Patterns that can never match or that check nothing.

use super::captures;
use super::sizes::{fits, least_size};
use crate::error::{Error, Errors};
use crate::tree::{Arg, Frame, Term, TermKind, Value};

pub(super) fn pattern(terms: &[Term], args: &[Arg], errors: &mut Errors) {
    let is_empty = |term: &Term| {
        matches!(&term.kind, TermKind::Bytes(_) | TermKind::Take(_)) && least_size(term) == (0, true)
    };
    if let [first, ..] = terms
        && terms.iter().all(is_empty)
    {
        let fix = "for an empty line write `line \"\"`, and for silence `quiet 100ms;`";
        errors.add(first.extent, format!("this pattern is empty, so it checks nothing; {fix}"));
    }
    sequence(terms, Around::default(), errors);
    captures::check(terms, args, errors);
}

#[derive(Clone, Copy, Default)]
struct Around {
    frame: bool,
    line: bool,
}

fn sequence(terms: &[Term], around: Around, errors: &mut Errors) {
    for pair in terms.windows(2) {
        let (message, note) = match pair[0].kind {
            TermKind::Rest => (
                "no term can follow `..`; to stop at a delimiter, write `until \"..\"` in its place",
                "`..` takes all the rest",
            ),
            TermKind::Regex(_) if around.frame => (
                "no term can follow a regex in a frame; make this a part of the regex",
                "in a frame, a regex matches all the rest",
            ),
            _ => continue,
        };
        errors.push(Error::new(pair[1].extent, message).because(pair[0].extent, note));
    }
    for term in terms {
        if let Some(message) = futile(&term.kind, around) {
            errors.add(term.extent, message);
        } else if let TermKind::Frame(frame, Some(content)) = &term.kind {
            sequence(content, Around { frame: true, line: around.line || *frame == Frame::Line }, errors);
            fits(term, frame, content, errors);
        }
    }
}

/// Why a term is of no use where it stands.
fn futile(term: &TermKind, around: Around) -> Option<&'static str> {
    Some(match term {
        TermKind::Frame(Frame::Line, _) if around.line => {
            "a line cannot hold another line, so this can never match"
        }
        TermKind::Bytes(Value::Fixed(bytes))
        | TermKind::Masked(bytes, _)
        | TermKind::Until(Value::Fixed(bytes))
            if around.line && bytes.contains(&b'\n') =>
        {
            "`line` takes the line ending itself, so a line break inside it can never match; \
                 remove the break, and write one `line` for each line"
        }
        TermKind::Until(Value::Fixed(delimiter)) if delimiter.is_empty() => {
            "an empty delimiter checks nothing; for all the rest, write `..`"
        }
        TermKind::Regex(regex) if !around.frame && regex.matches_nothing => {
            "outside a frame a regex ends at its shortest match, and this one can match nothing at \
                 all; end it with its delimiter, or write `line regex ..`"
        }
        TermKind::Regex(regex) if !around.frame && regex.ends_open => {
            "outside a frame a regex ends at its shortest match, so the repetition at its end would \
                 stop at once; end it with its delimiter, or write `line regex ..`"
        }
        _ => return None,
    })
}
