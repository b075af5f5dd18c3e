//! What the test's thread and the server share: the stage, the signals, the first failure, and where
//! each connection stands.

#[cfg(feature = "sweep")]
mod probe;
mod roster;
mod scope;
mod settings;
mod signals;
mod state;
mod tracker;

#[cfg(feature = "sweep")]
pub(crate) use probe::{Effect, Interference, Outflow, Probe, SentRun};
pub(crate) use scope::{Direction, Rounds, ScopeKind, Throttle, Within};
pub use settings::OnTimeout;
pub(crate) use settings::{Hooks, Settings};
pub(crate) use state::{Board, Shared, Stage};
pub(crate) use tracker::Tracker;
