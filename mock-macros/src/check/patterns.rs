//! Data that cannot be sent, and patterns that can never match or that check nothing.

use crate::error::{Error, Errors};
use crate::tokens::find_variable;
use crate::tree::{Arg, Frame, Term, TermKind, Value, bindings};

pub(super) fn data(terms: &[Term], errors: &mut Errors) {
    for term in terms {
        if let Some(name) = &term.capture {
            errors.add(
                name.span(),
                format!("only a pattern can capture; to send a variable, write `({name})`"),
            );
            continue;
        }
        let message = match &term.kind {
            TermKind::Frame(frame, Some(content)) => {
                data(content, errors);
                fits(term, frame, content, errors);
                continue;
            }
            TermKind::Bytes(_)
            | TermKind::Int(_, Some(_))
            | TermKind::Json { value: Some(_), including: false }
            | TermKind::Invalid => continue,
            TermKind::Masked(..) => {
                "`??` matches any byte, so it works only in patterns; `send` needs the byte's value"
                    .to_owned()
            }
            TermKind::Int(format, None) => {
                format!("`send` needs the value: write `{0} 1` or `{0} (n)`", format.name)
            }
            TermKind::Frame(Frame::Line, None) => {
                "`send` needs the line's content: write `line \"text\"`, or `line \"\"` for an empty one"
                    .to_owned()
            }
            TermKind::Frame(_, None) => {
                "`send` needs the frame's content: put a term or `[term, term]` after it".to_owned()
            }
            TermKind::Json { including: true, .. } => {
                "`including` works only in patterns; write `json { .. }`".to_owned()
            }
            TermKind::Json { .. } => {
                "`send` needs the value: write `json { .. }` or `json (value)`".to_owned()
            }
            TermKind::Take(_) => pattern_only("take"),
            TermKind::Until(_) => pattern_only("until"),
            TermKind::Rest => pattern_only(".."),
            TermKind::Regex(_) => pattern_only("regex"),
        };
        errors.add(term.extent, message);
    }
}

fn pattern_only(term: &str) -> String {
    format!(
        "`{term}` works only in patterns; `send` needs the bytes themselves, as a string, `hex \"..\"` or `(expr)`"
    )
}

pub(super) fn pattern(terms: &[Term], args: &[Arg], errors: &mut Errors) {
    let is_empty = |term: &Term| {
        matches!(&term.kind, TermKind::Bytes(_) | TermKind::Take(_)) && least_size(term) == (0, true)
    };
    if let [first, ..] = terms
        && terms.iter().all(is_empty)
    {
        errors.add(first.extent, "this pattern is empty, so it checks nothing; for an empty line write `line \"\"`, and for silence `quiet 100ms;`");
    }
    sequence(terms, Around::default(), errors);
    let names = bindings(terms);
    for (position, binding) in names.iter().enumerate() {
        if let Some(first) = names[..position].iter().find(|earlier| earlier.name == binding.name) {
            errors.push(
                Error::new(
                    binding.name.span(),
                    format!("`{}` is captured twice; give one another name", binding.name),
                )
                .because(first.name.span(), "it is also captured here"),
            );
        }
    }
    early_uses(terms, args, &mut Vec::new(), errors);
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
        let message = match &term.kind {
            TermKind::Frame(Frame::Line, _) if around.line => {
                "a line cannot hold another line, so this can never match"
            }
            TermKind::Frame(frame, Some(content)) => {
                sequence(content, Around { frame: true, line: around.line || *frame == Frame::Line }, errors);
                fits(term, frame, content, errors);
                continue;
            }
            TermKind::Bytes(Value::Fixed(bytes))
            | TermKind::Masked(bytes, _)
            | TermKind::Until(Value::Fixed(bytes))
                if around.line && bytes.contains(&b'\n') =>
            {
                "`line` takes the line ending itself, so a line break inside it can never match; remove the break, and write one `line` for each line"
            }
            TermKind::Until(Value::Fixed(delimiter)) if delimiter.is_empty() => {
                "an empty delimiter checks nothing; for all the rest, write `..`"
            }
            TermKind::Regex(regex) if !around.frame && regex.matches_nothing => {
                "outside a frame a regex ends at its shortest match, and this one can match nothing at all; end it with its delimiter, or write `line regex ..`"
            }
            TermKind::Regex(regex) if !around.frame && regex.ends_open => {
                "outside a frame a regex ends at its shortest match, so the repetition at its end would stop at once; end it with its delimiter, or write `line regex ..`"
            }
            _ => continue,
        };
        errors.add(term.extent, message);
    }
}

/// A lower bound on a term's size, and whether that is its size. The runtime checks the rest.
fn least_size(term: &Term) -> (i128, bool) {
    match &term.kind {
        TermKind::Bytes(Value::Fixed(bytes)) | TermKind::Masked(bytes, _) => (bytes.len() as i128, true),
        TermKind::Take(Value::Fixed(count)) => (*count, true),
        TermKind::Until(Value::Fixed(delimiter)) => (delimiter.len() as i128, false),
        TermKind::Int(format, _) if !format.name.starts_with('v') => ((format.bits / 8).into(), true),
        TermKind::Frame(_, Some(content)) => {
            (content.iter().map(|term| least_size(term).0).sum::<i128>() + 1, false)
        }
        _ => (0, false),
    }
}

fn fits(term: &Term, frame: &Frame, content: &[Term], errors: &mut Errors) {
    let Frame::Prefixed { format, adjustment: Value::Fixed(adjustment), negated } = frame else { return };
    let (size, exact) =
        content.iter().map(least_size).fold((0, true), |sum, term| (sum.0 + term.0, sum.1 && term.1));
    let (field, range) = (if *negated { size - adjustment } else { size + adjustment }, format.range());
    if field > *range.end() || (exact && field < *range.start()) {
        let (name, least, most) = (format.name, range.start(), range.end());
        let fix = if field > *most { "use a wider format" } else { "subtract less" };
        errors.add(term.extent, format!("this content needs a length of {field}, which does not fit in `{name}` ({least} to {most}); {fix}"));
    }
}

/// Every `(expr)` is evaluated before the pattern matches, so none can see one of its captures.
fn early_uses<'a>(
    terms: &'a [Term],
    args: &[Arg],
    captured: &mut Vec<&'a proc_macro2::Ident>,
    errors: &mut Errors,
) {
    for term in terms {
        let arg = match &term.kind {
            TermKind::Bytes(Value::Arg(arg))
            | TermKind::Until(Value::Arg(arg))
            | TermKind::Take(Value::Arg(arg))
            | TermKind::Int(_, Some(Value::Arg(arg))) => Some(*arg),
            TermKind::Frame(Frame::Prefixed { adjustment: Value::Arg(arg), .. }, _)
            | TermKind::Json { value: Some(arg), .. } => Some(*arg),
            _ => None,
        };
        for name in captured.iter() {
            let word = name.to_string().replace("r#", "");
            if let Some(span) = arg.and_then(|arg| find_variable(&args[arg].expr.stream(), &word)) {
                let message = format!(
                    "`{word}` has no value until the whole pattern has matched; use it in a second `recv` or in a guard, or write `prefixed` for a length and its content"
                );
                errors.push(Error::new(span, message).because(name.span(), "it is captured here"));
            }
        }
        match &term.kind {
            TermKind::Frame(_, Some(content)) => early_uses(content, args, captured, errors),
            TermKind::Regex(regex) => captured.extend(&regex.groups),
            _ => {}
        }
        captured.extend(&term.capture);
    }
}
