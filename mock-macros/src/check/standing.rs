//! What the arms of an `always` cannot have.

use proc_macro2::TokenStream;

use super::scope;
use crate::error::Errors;
use crate::tokens::find_variable;
use crate::tree::{Choosing, Step, StepKind};

pub(super) fn check(steps: &[&Step], errors: &mut Errors) {
    scope::walk(steps, &mut Vec::new(), &mut |step, variables| {
        let StepKind::Choose(Choosing::Standing, arms) = &step.kind else { return };
        outer_names(&step.rust(), &[], variables, errors);
        for (arm, body) in arms.iter().zip(&step.bodies) {
            let own: Vec<String> = scope::captured(arm.terms());
            let rust: TokenStream = body.iter().map(Step::rust).chain(arm.guard.clone()).collect();
            outer_names(&rust, &own, variables, errors);
            for step in body.iter().filter(|step| {
                !matches!(step.kind, StepKind::Send(_) | StepKind::Signal(_) | StepKind::Invalid)
            }) {
                let message: String = format!(
                    "a standing arm has only `send` and `signal`, not `{}`; to do more, `signal` here and `wait` in \
                     the script, or make it an arm of a `serve`",
                    step.keyword()
                );
                errors.add(step.site.span, message);
            }
        }
    });
}

fn outer_names(rust: &TokenStream, own: &[String], variables: &[String], errors: &mut Errors) {
    let outer = variables
        .iter()
        .map(String::as_str)
        .chain(["conn"])
        .filter(|name| !own.iter().any(|own| own == name));
    if let Some((name, span)) = outer.into_iter().find_map(|name| Some((name, find_variable(rust, name)?))) {
        let message: String = format!(
            "a standing arm cannot use `{name}`, since it runs apart from the script; use the arm's own captures, \
             functions, constants, or a plain variable of the test"
        );
        errors.add(span, message);
    }
}
