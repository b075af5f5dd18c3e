//! Captured bytes that are used as if they were a `str`. rustc rejects that too, but names no fix.

use proc_macro2::{TokenStream, TokenTree};

use crate::error::Errors;
use crate::tokens::{contains_word, is_member, is_punct, levels, plain};
use crate::tree::{Step, StepKind, Term, TermKind, bindings};

const ONLY_OF_TEXT: [&str; 7] =
    ["chars", "split_whitespace", "to_lowercase", "to_uppercase", "trim", "trim_end", "trim_start"];
/// Bytes have these too, but then they take no string.
const WITH_TEXT: [&str; 7] =
    ["contains", "ends_with", "split", "split_once", "starts_with", "strip_prefix", "strip_suffix"];

/// `captures` are the names in scope that surely hold bytes.
pub(super) fn check(steps: &[Step], mut captures: Vec<String>, errors: &mut Errors) {
    for step in steps {
        let mut unshadowed: Vec<String> = calls(&step.rust(), &captures, errors);
        if let StepKind::For { pattern, .. } = &step.kind {
            unshadowed.retain(|name| !contains_word(pattern, name));
        }
        for (index, body) in step.bodies.iter().enumerate() {
            let mut inside: Vec<String> = unshadowed.clone();
            if let Some(arm) = step.arms().get(index) {
                bind(arm.terms(), arm.guard.as_ref(), &mut inside, errors);
            }
            check(body, inside, errors);
        }
        match &step.kind {
            StepKind::Recv(terms, guard) => bind(terms, guard.as_ref(), &mut captures, errors),
            StepKind::Let(_) => captures = unshadowed,
            StepKind::Run(_, Some(value)) => captures.retain(|name| *name != plain(value)),
            _ => {}
        }
    }
}

fn bind(terms: &[Term], guard: Option<&TokenStream>, captures: &mut Vec<String>, errors: &mut Errors) {
    use TermKind::{Frame, Group, NoCase, Regex, Rest, Take, Until};

    for binding in bindings(terms) {
        let name: String = plain(binding.name);
        captures.retain(|known| *known != name);
        if matches!(
            binding.term,
            None | Some(Frame(..) | Group(_) | NoCase(_) | Regex(_) | Rest | Take(_) | Until(_))
        ) {
            captures.push(name);
        }
    }
    if let Some(guard) = guard {
        calls(guard, captures, errors);
    }
}

/// Checks the captures that this Rust only calls methods on, and gives those. It may shadow any other.
fn calls(rust: &TokenStream, captures: &[String], errors: &mut Errors) -> Vec<String> {
    let mut unshadowed: Vec<String> = captures.to_vec();
    let mut found: Vec<(String, TokenTree)> = Vec::new();
    for (_, level) in levels(rust) {
        for (index, token) in level.iter().enumerate() {
            let TokenTree::Ident(word) = token else { continue };
            match &level[index + 1..] {
                _ if is_member(&level, index) => {}
                [dot, method, TokenTree::Group(arguments), ..] if is_punct(Some(dot), '.') => {
                    if needs_text(&method.to_string(), arguments.stream()) {
                        found.push((plain(word), method.clone()));
                    }
                }
                _ => unshadowed.retain(|name| *name != plain(word)),
            }
        }
    }
    for (name, method) in found.iter().filter(|(name, _)| unshadowed.contains(name)) {
        let fix: String = format!("for its text, write `{name}.as_str()?` before `.{method}`");
        errors.warn(method.span(), format!("the capture `{name}` holds bytes; {fix}"));
    }
    unshadowed
}

fn needs_text(method: &str, arguments: TokenStream) -> bool {
    let arguments: Vec<TokenTree> = arguments.into_iter().collect();
    match &arguments[..] {
        [] => ONLY_OF_TEXT.contains(&method),
        [TokenTree::Literal(text)] => {
            WITH_TEXT.contains(&method) && text.to_string().starts_with(['"', '\'', 'r'])
        }
        _ => false,
    }
}
