//! What compiles, and is almost surely a mistake.
//!
//! Only rustc knows whether the value of a `code` block is a `bool`, so that warning is in the runtime.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::{assignments, bodies, locals, placeholders, text_methods, ws};
use crate::error::Errors;
use crate::tree::{
    Frame, Server, SettingValue, Step, StepKind, Term, TermKind, Transport, Value, bindings, ungrouped,
};

pub(crate) fn server(server: &Server, errors: &mut Errors) {
    let mut rust: Vec<TokenStream> = server.args.iter().map(|arg| arg.expr.stream()).collect();
    rust.extend(server.settings.iter().filter_map(|setting| match &setting.value {
        SettingValue::Rust(expr) => Some(expr.stream()),
        _ => None,
    }));
    for block in &server.blocks {
        placeholders::check(block.steps(), errors);
        text_methods::check(block.steps(), Vec::new(), errors);
        bodies::check(block.steps(), false, errors);
        walk(block.steps(), server.transport == Some(Transport::Udp), &mut rust, errors);
    }
    assignments::check(rust, errors);
}

pub(crate) fn script(steps: &[Step], errors: &mut Errors) {
    let mut rust: Vec<TokenStream> = Vec::new();
    placeholders::check(steps, errors);
    text_methods::check(steps, Vec::new(), errors);
    bodies::check(steps, false, errors);
    walk(steps, false, &mut rust, errors);
    assignments::check(rust, errors);
}

/// Checks every term, and gathers the Rust and the names that the steps bind.
///
/// Patterns that cover a `whole` datagram are as in a frame.
fn walk(steps: &[Step], whole: bool, rust: &mut Vec<TokenStream>, errors: &mut Errors) {
    for step in steps {
        rust.push(step.rust());
        match &step.kind {
            StepKind::Send(terms) => {
                line_endings(terms, errors);
                ws::content_behind(terms, errors);
            }
            StepKind::Recv(terms, guard) => pattern((terms, guard.as_ref()), whole, rust, errors),
            StepKind::Choose(_, arms) => {
                arms.iter().for_each(|arm| pattern((arm.terms(), arm.guard.as_ref()), whole, rust, errors));
            }
            StepKind::Code(block) => locals::check(block, errors),
            StepKind::For { pattern, .. } => rust.push(pattern.clone()),
            _ => {}
        }
        step.bodies.iter().for_each(|body| walk(body, whole, rust, errors));
    }
}

fn pattern(
    (terms, guard): (&[Term], Option<&TokenStream>),
    whole: bool,
    rust: &mut Vec<TokenStream>,
    errors: &mut Errors,
) {
    rust.extend(guard.cloned());
    rust.extend(bindings(terms).iter().map(|binding| binding.name.to_token_stream()));
    for term in ungrouped(terms) {
        if let TermKind::Regex(regex) = &term.kind
            && !whole
            && let Some(assertion) = regex.last_assertion
        {
            errors.warn(
                term.extent.last,
                format!(
                    "outside a frame a regex sees nothing after its match, so a last `{assertion}` is always \
                     true; match the next byte in its place, or use a frame: `line regex ..`"
                ),
            );
        }
    }
}

fn line_endings(terms: &[Term], errors: &mut Errors) {
    for term in terms {
        term.kind.inner().into_iter().for_each(|inner| line_endings(inner, errors));
        if let TermKind::Frame(Frame::Line, Some(content)) = &term.kind
            && let Some(last) = ungrouped(content).pop().filter(|last| last.is_string)
            && let TermKind::Bytes(Value::Fixed(bytes)) = &last.kind
            && bytes.ends_with(b"\n")
        {
            let ending: &str = if bytes.ends_with(b"\r\n") { "\\r\\n" } else { "\\n" };
            errors.warn(
                last.extent.last,
                format!(
                    "the line ending is sent twice, because `line` adds one; remove the `{ending}`, or if \
                     both are meant, put the string in parentheses"
                ),
            );
        }
    }
}
