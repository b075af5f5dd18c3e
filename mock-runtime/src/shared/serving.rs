//! How a `serve` with no `break` stands to the verdict.

use std::time::Instant;

use super::lifecycle::Outlook;
use super::reporter::Reporter;
use crate::limits::{Cause, Stage, length_of};

#[derive(Clone, Copy)]
pub(crate) enum Serving {
    /// No verdict is waiting to end it.
    Running,
    /// The verdict waits for a counted message.
    Counting,
    /// If no input is pending, it is idle. The test `asked` then, and the server may be ending such steps.
    Idle { asked: Instant, is_closing: bool },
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
        // A `serve` that is meant to be cut at a deadline runs on while the client still has something to do.
        let runs_on: bool = self.status.timing.deadline().is_some_and(|deadline| {
            let is_near: bool = deadline.end().saturating_duration_since(self.now().time)
                < length_of(self.status.timing.timeout());
            let is_due: bool = outlook.lacks_connection || lacks_message || deadline.precedes_message();
            deadline.has_else() && is_near && is_due && !outlook.is_blocked
        });
        match (runs_on, lacks_message) {
            (true, _) => Serving::Running,
            (false, true) => Serving::Counting,
            (false, false) => Serving::Idle { asked, is_closing: outlook.stage == Stage::Closing },
        }
    }
}
