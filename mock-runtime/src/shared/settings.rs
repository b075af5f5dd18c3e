//! A server's options.

use std::time::Duration;

use crate::program::Site;
use crate::report::Failure;

/// What the option `on_timeout` decides.
///
/// ```
/// use mock_runtime::{OnTimeout, mock_server};
///
/// let mut chances = 3;
/// let server = mock_server! {
///     on_timeout = |_failure| {
///         chances -= 1;
///         if chances > 0 { OnTimeout::KeepWaiting } else { OnTimeout::Fail }
///     };
/// };
/// # server.verify();
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnTimeout {
    /// Ends the server with the failure.
    #[default]
    Fail,
    /// Restarts the timer.
    KeepWaiting,
}

pub(crate) struct Settings {
    /// The call of `mock_server!`.
    pub(crate) origin: &'static Site,
    /// Zero is no timeout.
    pub(crate) timeout: Duration,
    /// Zero is no deadline.
    pub(crate) deadline: Duration,
    pub(crate) max_buffer: usize,
    pub(crate) max_open: Option<usize>,
    pub(crate) trace: bool,
    /// How many connections the blocks expect, if that is a fixed number.
    pub(crate) expected_connections: Option<usize>,
    #[cfg(feature = "__tls")]
    pub(crate) tls: crate::transport::tls::Tls,
}

pub(super) type TimeoutHook = Box<dyn FnMut(&Failure) -> OnTimeout + Send>;
pub(super) type ErrorHook = Box<dyn FnOnce(&Failure) + Send>;

#[derive(Default)]
pub(crate) struct Hooks {
    pub(crate) on_timeout: Option<TimeoutHook>,
    pub(crate) on_error: Option<ErrorHook>,
}
