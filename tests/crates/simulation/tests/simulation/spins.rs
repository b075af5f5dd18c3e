//! Finds loops that might go round without waiting. Such a loop stops a paused clock, and only real time ends it.

use crate::grammar::tree::{Arm, Block, Choice, Repeat, Server, Step, Trigger};

pub(crate) fn may_spin(server: &Server) -> bool {
    let spins = |steps: &[Step]| steps.iter().any(|step| step.contains(&is_spinning_loop));
    server.blocks.iter().any(|block| matches!(block, Block::Conn(_, steps) if spins(steps)))
}

fn is_spinning_loop(step: &Step) -> bool {
    let finite = Finite {
        waits: !step.contains(&|step| matches!(step, Step::Signal(_))),
        sends: matches!(step, Step::Repeat(Repeat::Loop | Repeat::While, _))
            && !step.contains(&Step::receives),
    };
    match step {
        Step::Repeat(Repeat::For(_), _) => false,
        Step::Repeat(_, steps) => !finite.any_in(steps),
        Step::Choose(Choice::Serve, arms) => !finite.all_in(arms),
        _ => false,
    }
}

/// Which steps, besides those that take time or input, cannot be passed for ever in one instant.
#[derive(Clone, Copy)]
struct Finite {
    /// Signals run out, unless the loop raises more.
    waits: bool,
    /// A `send` blocks in the end, or is dropped and ends the loop.
    sends: bool,
}

impl Finite {
    fn any_in(self, steps: &[Step]) -> bool {
        steps.iter().any(|step| match step {
            Step::Recv(_) | Step::Sleep(_) | Step::Quiet(_) | Step::Code(_) | Step::End(_) => true,
            Step::Wait(_) => self.waits,
            Step::Send(_) => self.sends,
            Step::Choose(choice, arms) => (*choice != Choice::Serve || step.has_break()) && self.all_in(arms),
            Step::Within { steps, .. } | Step::Throttle { steps, .. } | Step::Run(steps) => {
                self.any_in(steps)
            }
            // A dropped `send` can end it before it has waited.
            Step::Repeat(Repeat::Loop | Repeat::While, _)
                if step.contains(&|step| matches!(step, Step::Send(_))) =>
            {
                false
            }
            Step::Repeat(_, steps) => !step.has_break() && Self { sends: false, ..self }.any_in(steps),
            _ => false,
        })
    }

    fn all_in(self, arms: &[Arm]) -> bool {
        arms.iter()
            .all(|arm| !matches!(arm.trigger, Trigger::Wait(_)) || self.waits || self.any_in(&arm.steps))
    }
}
