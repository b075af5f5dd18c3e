//! The term `ws`: the server's side of WebSocket, by RFC 6455.

mod accept;
mod flaw;
mod header;
mod incoming;
mod outgoing;

pub use accept::Accept;
pub(crate) use flaw::{Flaw, Misfit, Refusal, Stage};
pub use header::Opcode;
pub(crate) use header::{Forbidden, Header, LONGEST_CONTROL, Sender, unmask};
pub use incoming::Incoming;
pub use outgoing::Outgoing;
