//! Captures that clash, or that are used before they have a value.

use proc_macro2::{Ident, TokenStream};

use crate::error::{Error, Errors};
use crate::tokens::{find_variable, is_punct, is_word, levels, plain};
use crate::tree::{Arg, Frame, Term, TermKind, Value, bindings};

pub(super) fn check(terms: &[Term], args: &[Arg], errors: &mut Errors) {
    let names: Vec<&Ident> = bindings(terms).into_iter().map(|binding| binding.name).collect();
    for (position, name) in names.iter().enumerate() {
        if let Some(first) = names[..position].iter().find(|earlier| plain(earlier) == plain(name)) {
            let message = format!("`{}` is captured twice; give one another name", plain(name));
            errors.push(Error::new(name.span(), message).because(first.span(), "it is also captured here"));
        }
    }
    early_uses(terms, args, &mut Vec::new(), errors);
}

/// Every `(expr)` is evaluated before the pattern matches, so none can see one of its captures.
fn early_uses<'a>(terms: &'a [Term], args: &[Arg], captured: &mut Vec<&'a Ident>, errors: &mut Errors) {
    for term in terms {
        let rust: TokenStream = own_args(&term.kind).into_iter().map(|arg| args[arg].expr.stream()).collect();
        for name in captured.iter() {
            let word = plain(name);
            if let Some(span) = find_variable(&rust, &word).filter(|_| !may_bind(&rust, &word)) {
                let message = format!(
                    "`{word}` has no value until the whole pattern has matched; \
                     use it in a second `recv` or in a guard, or write `prefixed` for a length and \
                     its content"
                );
                errors.push(Error::new(span, message).because(name.span(), "it is captured here"));
            }
        }
        for inner in term.kind.inner() {
            early_uses(inner, args, captured, errors);
        }
        if let TermKind::Regex(regex) = &term.kind {
            captured.extend(&regex.groups);
        }
        captured.extend(&term.capture);
    }
}

/// The Rust values of a term, without those of the terms inside it.
fn own_args(term: &TermKind) -> Vec<usize> {
    match term {
        TermKind::Bytes(Value::Arg(arg))
        | TermKind::NoCase(Value::Arg(arg))
        | TermKind::Until(Value::Arg(arg))
        | TermKind::Take(Value::Arg(arg))
        | TermKind::Int(_, Some(Value::Arg(arg)))
        | TermKind::Frame(Frame::Prefixed { adjustment: Value::Arg(arg), .. }, _)
        | TermKind::Frame(Frame::Decoded(arg) | Frame::Ws { code: Some(Value::Arg(arg)), .. }, _)
        | TermKind::Json { value: Some(arg), .. }
        | TermKind::Parse(arg) => vec![*arg],
        TermKind::Headed(headed) => own_args(&TermKind::Frame(headed.frame.clone(), None)),
        TermKind::Request(request) => {
            let names = request.pairs().map(|header| &header.name);
            names.filter_map(|name| if let Value::Arg(arg) = name { Some(*arg) } else { None }).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether the Rust may give the name a meaning of its own, as a closure, a `let` or a field does.
fn may_bind(rust: &TokenStream, name: &str) -> bool {
    levels(rust).any(|(_, level)| {
        level.windows(2).any(|pair| {
            let first = pair.first();
            let second = pair.last();
            is_punct(first, '|')
                || is_punct(first, '=')
                || is_word(first, "for")
                || (is_word(first, name) && is_punct(second, ':'))
        })
    })
}
