//! How a `serve` with no `break` stands to the verdict.

use std::time::Instant;

use super::lifecycle::Outlook;
use super::reporter::Reporter;
use crate::limits::{Cause, length_of};

#[derive(Clone, Copy)]
pub(crate) enum Serving {
    /// No verdict is waiting to end it.
    Running,
    /// The verdict waits for a counted message.
    Counting,
    /// If no input is pending, it is idle. The test `asked` then, and it is over as of the `end`, if there is one.
    Idle { asked: Instant, end: Option<Instant> },
}

impl Serving {
    /// What it waits for between two messages.
    pub(crate) fn cause(self, is_visible: bool) -> Cause {
        match self {
            Self::Running => Cause::Input,
            Self::Counting => Cause::CountedMessage,
            Self::Idle { .. } => Cause::Verdict { is_visible },
        }
    }
}

impl Reporter {
    /// Call it before looking for input, so that the look finds all that was sent before the test asked.
    pub(crate) fn serving(&self) -> Serving {
        let Some(asked) = self.shared.lifecycle.asked() else { return Serving::Running };
        let outlook: Outlook = self.shared.lifecycle.outlook();
        let lacks_message: bool = self.shared.counts.is_short();
        // A deadline that passed before the test asked still acts. So does one that is meant to cut the
        // `serve`, while the client has something left to do.
        let runs_on: bool = self.status.timing.deadline().is_some_and(|deadline| {
            let is_near: bool = deadline.end().saturating_duration_since(self.now().time)
                < length_of(self.status.timing.timeout());
            let is_due: bool = outlook.lacks_connection || lacks_message || deadline.precedes_message();
            deadline.end() < asked || (deadline.has_else() && is_near && is_due && !outlook.is_blocked)
        });
        // The client is not to blame if the verdict has not ended it by its deadline.
        let end: Option<Instant> = outlook.closing.or_else(|| self.is_past_deadline().then_some(asked));
        match (runs_on, lacks_message) {
            (true, _) => Serving::Running,
            (false, true) => Serving::Counting,
            (false, false) => Serving::Idle { asked, end },
        }
    }
}
