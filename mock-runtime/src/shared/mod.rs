//! What crosses threads: the test's requests, the signals, the first failure, and each connection's position.

mod connections;
mod counts;
mod heartbeat;
mod injections;
mod interceptor;
mod lifecycle;
mod position;
mod reporter;
mod serving;
mod settings;
mod signals;
mod state;
mod status;
mod step_time;
mod timing;
mod wait_slot;
mod waits;

pub(crate) use counts::Counts;
pub(crate) use heartbeat::Running;
pub(crate) use interceptor::{Interceptor, Mode};
pub(crate) use lifecycle::{Exit, Outlook};
pub(crate) use reporter::Reporter;
pub(crate) use serving::Serving;
pub use settings::OnTimeout;
pub(crate) use settings::{Hooks, Settings};
pub(crate) use signals::SignalWait;
pub(crate) use state::Shared;
pub(crate) use status::Status;
pub(crate) use wait_slot::Left;
