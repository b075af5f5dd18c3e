//! Numbers in text that nothing could end, or that their capture could not hold.

use crate::error::{Errors, Extent};
use crate::tree::{Frame, Headed, Int, Term, TermKind, Value};

/// What is known of the byte that comes next.
#[derive(Clone, Copy)]
enum Next {
    /// The pattern ends, and no frame with it.
    Nothing,
    Byte(u8),
    /// A digit in this base.
    Digit(u32),
    Unknown,
}

pub(super) fn check(terms: &[Term], is_framed: bool, errors: &mut Errors) {
    start_of(terms, if is_framed { Next::Unknown } else { Next::Nothing }, errors);
}

/// Checks the terms from the last, after which `next` comes, and gives what they begin with.
fn start_of(terms: &[Term], next: Next, errors: &mut Errors) -> Next {
    terms.iter().rfold(next, |next, term| start_of_term(term, next, errors))
}

fn start_of_term(term: &Term, next: Next, errors: &mut Errors) -> Next {
    match &term.kind {
        TermKind::Bytes(Value::Fixed(bytes)) | TermKind::NoCase(Value::Fixed(bytes)) => {
            bytes.first().map_or(next, |byte| Next::Byte(*byte))
        }
        TermKind::Masked(bytes, mask) if mask[0] != 0 => Next::Byte(bytes[0]),
        TermKind::Int(format, value) => {
            let start: Next = integer(*format, term.extent, next, errors);
            match (value, &term.capture) {
                (Some(Value::Fixed(value)), Some(name))
                    if format.radix().is_some() && !format.range().contains(value) =>
                {
                    errors.add(
                        name.span(),
                        format!("this capture is a `u64`, which cannot hold {value}; remove it"),
                    );
                    Next::Unknown
                }
                (Some(Value::Fixed(..0) | Value::Arg(_)), _) => Next::Unknown,
                _ => start,
            }
        }
        TermKind::Group(inner) => start_of(inner, next, errors),
        TermKind::Frame(frame, content) => {
            let content: Next = start_of(content.as_deref().unwrap_or_default(), Next::Unknown, errors);
            match frame {
                Frame::Line => content,
                Frame::Netstring => Next::Digit(10),
                Frame::Prefixed { format, .. } => {
                    bare_length(*format, term.extent, errors);
                    Next::Unknown
                }
                _ => Next::Unknown,
            }
        }
        TermKind::Headed(headed) => start_of_headed(headed, errors),
        kind => {
            for inner in kind.inner() {
                start_of(inner, Next::Unknown, errors);
            }
            Next::Unknown
        }
    }
}

fn start_of_headed(Headed { before, length, frame, after, content }: &Headed, errors: &mut Errors) -> Next {
    let content: Next = start_of(content.as_deref().unwrap_or_default(), Next::Unknown, errors);
    let Frame::Prefixed { format, .. } = *frame else { return Next::Unknown };
    // Content of which nothing is known may begin with a digit.
    if after.is_empty() && matches!(content, Next::Unknown) {
        bare_length(format, *length, errors);
    }
    let next: Next = start_of(after, content, errors);
    let next: Next = integer(format, *length, next, errors);
    start_of(before, next, errors)
}

fn bare_length(format: Int, extent: Extent, errors: &mut Errors) {
    if format.radix().is_some() {
        let fix: String =
            format!("write a header with what follows it, as in `prefixed [{}, \"\\r\\n\"]`", format.name);
        errors.add(extent, format!("nothing shows where this length ends and the content begins; {fix}"));
    }
}

/// Checks that `next` can end an integer, and gives what that begins with.
fn integer(format: Int, extent: Extent, next: Next, errors: &mut Errors) -> Next {
    let (name, Some(radix)) = (format.name, format.radix()) else { return Next::Unknown };
    let is_digit: bool = match next {
        Next::Byte(byte) => char::from(byte).is_digit(radix),
        Next::Digit(other) => other <= radix,
        Next::Nothing | Next::Unknown => false,
    };
    if is_digit {
        let fix: &str = "put a delimiter between them, or write `take 2` for a fixed number of digits";
        errors.add(extent, format!("`{name}` takes every digit, so the one after it can never match; {fix}"));
    } else if let Next::Nothing = next {
        let fix: String = format!("add what follows it, as in `{name}, \" \"`, or write `line {name}`");
        errors.add(extent, format!("nothing ends this number, since another digit could always come; {fix}"));
    }
    Next::Digit(radix)
}
