//! What came of one run.

use std::thread::JoinHandle;
use std::time::Instant;

use super::baseline::Answer;
use super::case::Kind;
use super::hold::Hold;
use super::panics::Panic;
use crate::report::Failure;

pub(super) struct Trial {
    pub(super) answer: Answer,
    /// When the answer came, or the wait for it ended.
    pub(super) ended: Instant,
    /// A panic that did not end the client, such as that of a task.
    pub(super) caught: Option<Panic>,
    /// The script's failure, which can come after no fault but a legal one.
    pub(super) failure: Option<Failure>,
    pub(super) port: u16,
    /// The connection that got as far as the fault.
    pub(super) struck: Option<usize>,
    pub(super) hold: Option<Hold>,
    /// The failure of a copy of the script that had no answer to a request.
    pub(super) unanswered: Option<Failure>,
    /// A client that gave no answer was seen trying to connect.
    pub(super) keeps_connecting: bool,
    /// The thread of a client that gave no answer.
    pub(super) left_running: Option<JoinHandle<()>>,
}

impl Trial {
    pub(super) fn is_allowed(&self, kind: Kind) -> bool {
        // The script was not written for whatever the client says to an unasked message.
        let excuses_script: bool = matches!(kind, Kind::Unasked(_)) && self.struck.is_some();
        (self.failure.is_none() || excuses_script)
            && match self.answer {
                Answer::Baseline | Answer::Resumed => true,
                Answer::Error(_) => !kind.is_legal(),
                Answer::Other(..) | Answer::First(_) => matches!(kind, Kind::Corrupt(_)),
                Answer::Panic(_) => false,
                Answer::Missing => self.is_unjudged(kind),
            }
    }

    pub(super) fn is_missing(&self) -> bool {
        matches!(self.answer, Answer::Missing)
    }

    /// Whether the limit passed while `Held` was still waiting for the client to send.
    pub(super) fn is_unjudged(&self, kind: Kind) -> bool {
        kind == Kind::Held && self.is_missing() && self.hold.is_some_and(|hold| hold.ended.is_none())
    }

    /// Whether it met a fault after which the script is not judged.
    pub(super) fn has_broken(&self, kind: Kind) -> bool {
        self.struck.is_some() && !kind.is_legal()
    }
}
