//! Whether a script needs a message after the `within .. else` that it is about to begin.

use super::scopes::{Kind, Scope};
use crate::grammar::tree::{Choice, Repeat, Step};
use crate::model::choices::Choices;

/// `scopes` are those around it, outermost first.
pub(super) fn needs_message(scopes: &[Scope], choices: &mut Choices) -> bool {
    // A step that cannot be reached may count too.
    can_reach_one(scopes) || (scopes.iter().any(has_one_written) && choices.either())
}

fn is_one(step: &Step) -> bool {
    match step {
        Step::Choose(Choice::Serve, _) => step.has_break(),
        _ => matches!(step, Step::Recv(_) | Step::Choose(..)),
    }
}

fn has_one_written(scope: &Scope) -> bool {
    let has_one = |steps: &[Step]| steps.iter().any(|step| step.contains(&is_one));
    has_one(&scope.rest)
        || match scope.kind {
            Kind::Repeat { body, .. } => has_one(&body),
            Kind::Serve { has_break, .. } => has_break,
            Kind::Unordered { .. } => true,
            Kind::Plain | Kind::Within(_) | Kind::Throttle(_) => false,
        }
}

fn can_reach_one(scopes: &[Scope]) -> bool {
    let mut ways = Ways::ONWARD;
    for scope in scopes.iter().rev() {
        ways = ways.then(Ways::through(&scope.rest));
        ways = match scope.kind {
            Kind::Repeat { repeat: Repeat::For(0), .. } => ways.after_loop(true),
            Kind::Repeat { repeat, body, .. } => {
                ways.or(ways.then(Ways::through(&body))).after_loop(matches!(repeat, Repeat::For(_)))
            }
            Kind::Serve { has_break: true, .. } => ways.then(Ways::MESSAGE).after_loop(false),
            Kind::Unordered { arms, taken } if (taken.count_ones() as usize) < arms.len() => {
                ways.then(Ways::MESSAGE)
            }
            _ => ways,
        };
    }
    ways.needs_message
}

/// Where some steps can lead.
#[derive(Clone, Copy)]
struct Ways {
    needs_message: bool,
    goes_on: bool,
    breaks: bool,
}

impl Ways {
    const NOWHERE: Self = Self { needs_message: false, goes_on: false, breaks: false };
    const ONWARD: Self = Self { goes_on: true, ..Self::NOWHERE };
    const MESSAGE: Self = Self { needs_message: true, ..Self::NOWHERE };

    fn through(steps: &[Step]) -> Self {
        steps.iter().fold(Self::ONWARD, |ways, step| ways.then(Self::through_one(step)))
    }

    fn through_one(step: &Step) -> Self {
        match step {
            _ if is_one(step) => Self::MESSAGE,
            Step::End(_) => Self::NOWHERE,
            Step::Break => Self { breaks: true, ..Self::NOWHERE },
            Step::Repeat(repeat, body) => Self::through(body).after_loop(matches!(repeat, Repeat::For(_))),
            Step::Within { .. } | Step::Throttle { .. } | Step::Run(_) => {
                step.bodies().map(|body| Self::through(body)).fold(Self::NOWHERE, Self::or)
            }
            _ => Self::ONWARD,
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            needs_message: self.needs_message || other.needs_message,
            goes_on: self.goes_on || other.goes_on,
            breaks: self.breaks || other.breaks,
        }
    }

    fn then(self, next: Self) -> Self {
        if self.goes_on { Self { goes_on: false, ..self }.or(next) } else { self }
    }

    fn after_loop(self, is_finite: bool) -> Self {
        Self { goes_on: self.breaks || (is_finite && self.goes_on), breaks: false, ..self }
    }
}
