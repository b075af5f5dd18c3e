//! Literal content that is too large or too small for its length field.

use crate::error::Errors;
use crate::tree::{Frame, Term, TermKind, Value};

/// A lower bound on a term's size, and whether that is its size. The runtime checks the rest.
pub(super) fn least_size(term: &Term) -> (i128, bool) {
    match &term.kind {
        TermKind::Bytes(Value::Fixed(bytes))
        | TermKind::NoCase(Value::Fixed(bytes))
        | TermKind::Masked(bytes, _) => (bytes.len() as i128, true),
        TermKind::Take(Value::Fixed(count)) => (*count, true),
        TermKind::Until(Value::Fixed(delimiter)) => (delimiter.len() as i128, false),
        TermKind::Int(format, _) if format.radix().is_some() => (1, false),
        TermKind::Int(format, _) if !format.name.starts_with('v') => ((format.bits / 8).into(), true),
        TermKind::Group(terms) => total(terms),
        TermKind::Frame(frame, _) if frame.is_coded() => (0, false),
        TermKind::Frame(_, Some(_)) | TermKind::Headed(_) => {
            (term.kind.inner().into_iter().map(|terms| total(terms).0).sum::<i128>() + 1, false)
        }
        _ => (0, false),
    }
}

pub(super) fn total(terms: &[Term]) -> (i128, bool) {
    terms.iter().map(least_size).fold((0, true), |sum, term| (sum.0 + term.0, sum.1 && term.1))
}

pub(super) fn fits(term: &Term, errors: &mut Errors) {
    let (frame, content): (&Frame, &Option<Vec<Term>>) = match &term.kind {
        TermKind::Frame(frame, content) => (frame, content),
        TermKind::Headed(headed) => (&headed.frame, &headed.content),
        _ => return,
    };
    let Frame::Prefixed { format, adjustment: Value::Fixed(adjustment), negated } = frame else { return };
    let Some((size, exact)) = content.as_deref().map(total) else { return };
    let field: i128 = if *negated { size - adjustment } else { size + adjustment };
    let range = format.range();
    if field > *range.end() || (exact && field < *range.start()) {
        let name = format.name;
        let least = range.start();
        let most = range.end();
        let fix = if field > *most { "use a wider format" } else { "subtract less" };
        let room = format!("`{name}` ({least} to {most})");
        let message = format!("this content needs a length of {field}, which does not fit in {room}; {fix}");
        errors.add(term.extent, message);
    }
}
