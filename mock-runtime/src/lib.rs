//! Test a network client against a scripted server that is checked at build time.

mod board;
mod clock;
mod connection;
mod driver;
mod handle;
mod macros;
mod program;
#[cfg(feature = "record")]
mod record;
mod report;
#[cfg(feature = "sweep")]
mod sweep;
mod sync;
mod transport;
mod wire;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
#[cfg(feature = "__tls")]
pub mod tls;

pub use board::OnTimeout;
pub use connection::{Conn, Script, state};
pub use handle::{Memory, MockServer, Tcp, Unix};
#[cfg(feature = "record")]
pub use record::{Recorder, Recording};
pub use report::{Event, EventKind, Failure, FailureKind, Transcript};
#[cfg(feature = "sweep")]
pub use sweep::{Fault, Findings, Sweep};
pub use transport::{Connector, MockStream};
pub use wire::Capture;
