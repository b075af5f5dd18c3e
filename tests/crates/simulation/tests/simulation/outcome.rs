//! All that the model and the real server must agree on.

use std::fmt;

use mock_runtime::FailureKind;

use crate::grammar::tree::Time;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    verdict: Verdict,
    observations: Vec<(Time, Observation)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Pass(Time),
    /// With the time at which the server failed, whether or not the test was waiting.
    Fail(FailureKind, Time),
    /// The test ran out of patience.
    Never,
    /// The server failed, and the test's wait or verdict did not report that failure at once.
    Unreported(FailureKind, Time),
}

/// Something that the test saw happen before the verdict.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) enum Observation {
    Connected {
        client: usize,
    },
    Refused {
        client: usize,
    },
    Read {
        client: usize,
        bytes: usize,
    },
    /// A read met EOF or a reset. Bytes before it are left out, since a reset may destroy them.
    Closed {
        client: usize,
    },
    WaitReturned,
    /// From the transcript. It shows when a script ran off its end, though no client may be reading.
    HalfClosed {
        connection: usize,
    },
}

impl Outcome {
    pub(crate) fn new(verdict: Verdict, mut observations: Vec<(Time, Observation)>) -> Self {
        // The manual leaves open what a client sees in the instant in which the server stops.
        observations.retain(|&(time, _)| verdict.time().is_none_or(|end| time < end));
        // With no verdict there is no transcript.
        observations
            .retain(|entry| verdict != Verdict::Never || !matches!(entry.1, Observation::HalfClosed { .. }));
        observations.sort_unstable();
        Self { verdict, observations }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        self.verdict
    }
}

impl Verdict {
    fn time(self) -> Option<Time> {
        match self {
            Self::Pass(time) | Self::Fail(_, time) | Self::Unreported(_, time) => Some(time),
            Self::Never => None,
        }
    }

    /// The verdict without its time.
    pub(crate) fn kind(self) -> String {
        match self {
            Self::Pass(_) => "a pass".to_owned(),
            Self::Fail(kind, _) => format!("{kind:?}"),
            Self::Never => "no verdict".to_owned(),
            Self::Unreported(kind, _) => format!("an unreported {kind:?}"),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (time, observation) in &self.observations {
            match observation {
                Observation::Connected { client } => write!(f, "{client} connected"),
                Observation::Refused { client } => write!(f, "{client} was refused"),
                Observation::Read { client, bytes } => write!(f, "{client} read {bytes}"),
                Observation::Closed { client } => write!(f, "{client} saw the close"),
                Observation::WaitReturned => write!(f, "the wait returned"),
                Observation::HalfClosed { connection } => write!(f, "script {connection} half-closed"),
            }?;
            write!(f, " at {time}, ")?;
        }
        write!(f, "{}", self.verdict.kind())?;
        self.verdict.time().map_or(Ok(()), |time| write!(f, " at {time}"))
    }
}
