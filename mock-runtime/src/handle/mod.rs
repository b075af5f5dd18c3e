//! `MockServer`: start, addresses, signals, verdict and drop.

mod addresses;
mod engine;
mod environment;
mod mock_server;
mod server;
mod setup;
mod watchdog;

pub use addresses::{Memory, Unix};
pub use engine::Rust;
pub use mock_server::{MockServer, Tcp};
pub use setup::Setup;
