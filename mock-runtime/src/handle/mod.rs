//! `MockServer`: options, addresses, signals and verdict, and the thread or task that runs the server.

mod control;
mod engine;
mod environment;
mod mock_server;
mod runtime_watch;
mod setup;
mod watchdog;

pub use engine::{AsyncRust, BlockingRust, Rust, rust_in_closure};
pub(crate) use environment::trace;
pub use mock_server::{HasAddress, Memory, MockServer, Tcp, Udp, Unix};
pub(crate) use setup::GIVEN_PORT;
pub use setup::Setup;
