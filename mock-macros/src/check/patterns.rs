//! Patterns that can never match or that check nothing.

use super::sizes::{fits, least_size};
use super::{captures, http, numbers, ws};
use crate::error::{Error, Errors};
use crate::tree::{Arg, Frame, Term, TermKind, Value, ungrouped};

/// A pattern that covers a `whole` datagram is as in a frame.
pub(super) fn pattern(terms: &[Term], args: &[Arg], whole: bool, errors: &mut Errors) {
    let is_empty = |term: &Term| {
        matches!(&term.kind, TermKind::Bytes(_) | TermKind::NoCase(_) | TermKind::Take(_))
            && least_size(term) == (0, true)
    };
    if let [first, ..] = terms
        && !whole
        && ungrouped(terms).into_iter().all(is_empty)
    {
        let fix = "for an empty line write `line \"\"`, and for silence `quiet 100ms;`";
        errors.add(first.extent, format!("this pattern is empty, so it checks nothing; {fix}"));
    }
    sequence(terms, Around { frame: whole, ..Around::default() }, errors);
    ws::pattern(terms, true, errors);
    numbers::check(terms, whole, errors);
    captures::check(terms, args, errors);
}

#[derive(Clone, Copy, Default)]
struct Around {
    frame: bool,
    line: bool,
    /// Directly in the header of a `prefixed`.
    header: bool,
}

fn sequence(terms: &[Term], around: Around, errors: &mut Errors) {
    let terms: Vec<&Term> = ungrouped(terms);
    for pair in terms.windows(2).filter(|_| !around.header) {
        let (message, note) = match pair[0].kind {
            TermKind::Rest => (Term::AFTER_REST, "`..` takes all the rest"),
            TermKind::Regex(_) if around.frame => (
                "no term can follow a regex in a frame; make this a part of the regex",
                "in a frame, a regex matches all the rest",
            ),
            _ => continue,
        };
        errors.push(Error::new(pair[1].extent, message).because(pair[0].extent, note));
    }
    for term in &terms {
        match futile(&term.kind, around, terms.len() == 1) {
            Some(message) => errors.add(term.extent, message),
            None => inside(term, around, errors),
        }
    }
}

fn inside(term: &Term, around: Around, errors: &mut Errors) {
    let line: bool = match &term.kind {
        TermKind::Frame(Frame::Line, _) => true,
        TermKind::Frame(frame, _) if frame.is_coded() => false,
        _ => around.line,
    };
    for (position, terms) in term.kind.inner().into_iter().enumerate() {
        // The first two are what comes before the length and after it.
        let header: bool = matches!(term.kind, TermKind::Headed(_)) && position < 2;
        sequence(terms, Around { frame: around.frame || !header, line, header }, errors);
    }
    fits(term, errors);
    if let TermKind::Request(request) = &term.kind {
        http::request(request, errors);
    }
}

/// Why a term is of no use where it stands.
fn futile(term: &TermKind, around: Around, is_alone: bool) -> Option<&'static str> {
    Some(match term {
        TermKind::Parse(_) if around.header || !is_alone => {
            "`parse` is a whole pattern, or the whole content of a frame; receive the other terms in a step \
             of their own, or let the parser read them"
        }
        TermKind::Frame(Frame::Decoded(_), _) if around.header || !is_alone => {
            "`decode` is a whole pattern, or the whole content of a frame; receive the other terms in a step \
             of their own, or if they are among the decoded bytes, write `decode (parser) [term, term]`"
        }
        TermKind::Frame(Frame::Encoded(_), _) => {
            "`encode` works only in `send`; in a pattern, write `decode (parser) \"content\"`"
        }
        TermKind::Rest if around.header => {
            "`..` would take all the rest, and leave nothing for the frame; in a header, write `take 4` or \
             `until \"..\"`"
        }
        TermKind::Regex(_) if around.header && around.frame => {
            "in a frame a regex matches all the rest, so it cannot be in a header; write `until \"..\"`"
        }
        TermKind::Request(_) if around.line => "a line cannot hold an HTTP request; leave `line` out",
        TermKind::Frame(Frame::Line, _) if around.line => {
            "a line cannot hold another line, so this can never match"
        }
        TermKind::Bytes(Value::Fixed(bytes))
        | TermKind::NoCase(Value::Fixed(bytes))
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
