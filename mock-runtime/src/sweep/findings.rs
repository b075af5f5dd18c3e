//! The error of a sweep.

use std::error::Error;
use std::fmt;

/// Why a [`Sweep`](crate::Sweep) failed. `Display` and `Debug` both give the whole report.
///
/// Findings are grouped by fault and range of offsets. Each group shows the `send` step, the bytes
/// around the cut, what the client did, and the `MOCK_SERVER_FAULT` value that replays one run.
/// If the clean run failed, or that variable has a bad value, the report says that instead.
///
/// Needs the feature `sweep`.
///
/// ```
/// use std::io;
/// use std::net::TcpStream;
///
/// use mock_runtime::{Fault, Sweep, mock_server};
///
/// // This client takes EOF for the end of the line.
/// let findings = Sweep::new(|| mock_server! { conn { send line "hello"; } })
///     .faults([Fault::Close])
///     .try_run(|addr| io::read_to_string(TcpStream::connect(addr)?))
///     .unwrap_err();
/// assert!(findings.to_string().contains("Close at offsets 0..=6 of connection 1"));
/// ```
#[derive(Clone)]
pub struct Findings {
    report: String,
}

impl Findings {
    pub(super) fn new(report: String) -> Self {
        Self { report }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault sweep: {}", self.report.trim_end())
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Findings {}
