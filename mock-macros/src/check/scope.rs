//! Which of the script's variables each step can see.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::tokens::{is_group, is_punct, is_variable, is_word, levels, plain};
use crate::tree::{Step, StepKind, Term, bindings};

/// Visits each step with the variables in its `scope`, which is left as it was found.
pub(super) fn walk(steps: &[&Step], scope: &mut Vec<String>, visit: &mut dyn FnMut(&Step, &[String])) {
    let outer: usize = scope.len();
    for step in steps {
        visit(step, scope);
        for (index, body) in step.bodies.iter().enumerate() {
            let around: usize = scope.len();
            scope.extend(match &step.kind {
                StepKind::Choose(_, arms) => arms.get(index).map_or(Vec::new(), |arm| captured(arm.terms())),
                StepKind::For { pattern, .. } => bound(pattern),
                StepKind::If(conditions) => conditions.get(index).map_or(Vec::new(), bound_by_let),
                StepKind::While(condition) => bound_by_let(condition),
                _ => Vec::new(),
            });
            walk(&Vec::from_iter(body), scope, visit);
            scope.truncate(around);
        }
        match &step.kind {
            StepKind::Recv(terms, _) => scope.extend(captured(terms)),
            StepKind::Let(binding) => scope.extend(bound_by_let(binding)),
            StepKind::Run(_, name) => scope.extend(name.as_ref().map(plain)),
            _ => {}
        }
    }
    scope.truncate(outer);
}

pub(super) fn captured(terms: &[Term]) -> Vec<String> {
    bindings(terms).iter().map(|binding| plain(binding.name)).collect()
}

/// The variables of each `let` that is not inside brackets.
fn bound_by_let(rust: &TokenStream) -> Vec<String> {
    let tokens: Vec<TokenTree> = rust.clone().into_iter().collect();
    let pattern = |rest: &[TokenTree]| -> TokenStream {
        let is_colon = |index: usize| is_punct(rest.get(index), ':');
        let begins_type =
            |index: usize| is_colon(index) && !is_colon(index + 1) && !is_colon(index.wrapping_sub(1));
        let end = (0..rest.len()).find(|&index| is_punct(rest.get(index), '=') || begins_type(index));
        rest[..end.unwrap_or(rest.len())].iter().cloned().collect()
    };
    tokens.split(|token| is_word(Some(token), "let")).skip(1).flat_map(|rest| bound(&pattern(rest))).collect()
}

/// The variables of a Rust pattern.
fn bound(pattern: &TokenStream) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (_, level) in levels(pattern) {
        for (index, token) in level.iter().enumerate() {
            let after: Option<&TokenTree> = level.get(index + 1);
            if let TokenTree::Ident(word) = token
                && is_variable(&level, index)
                && !is_punct(after, ':')
                && !is_group(after, Delimiter::Brace)
            {
                names.push(plain(word));
            }
        }
    }
    names.retain(|name| !name.starts_with(char::is_uppercase) && !["_", "mut", "ref"].contains(&&**name));
    names
}
