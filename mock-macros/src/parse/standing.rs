//! What sets the arms of `always` apart, once they are parsed as any others are.

use crate::tokens::{plain, variable_path};
use crate::tree::{Arg, ArgKind, Arm, Source, Step, bindings};

/// Marks the step and its bodies as standing, and decides where each value comes from.
pub(super) fn mark(step: &mut Step) {
    let captures = |arm: &Arm| bindings(arm.terms()).iter().map(|binding| plain(binding.name)).collect();
    let captures: Vec<Vec<String>> = step.arms().iter().map(captures).collect();
    mark_values(step, &[]);
    for (body, captures) in step.bodies.iter_mut().zip(&captures) {
        body.iter_mut().for_each(|step| mark_values(step, captures));
    }
}

fn mark_values(step: &mut Step, captures: &[String]) {
    step.is_standing = true;
    for Arg { kind, expr, source } in &mut step.args {
        let is_value: bool =
            matches!(kind, ArgKind::Data | ArgKind::Name | ArgKind::Int | ArgKind::Duration | ArgKind::Json);
        let is_variable: bool = variable_path(expr).is_some_and(|(name, _)| !captures.contains(&name));
        *source = if is_value && is_variable { Source::Test } else { Source::Arm };
    }
}
