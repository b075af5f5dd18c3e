//! Helpers that the black-box suites in `tests/` share.

mod checkout;
pub mod child;
mod clients;
#[cfg(doctest)]
mod docs;
pub mod frames;
pub mod paused;
mod payloads;
pub mod scale;
pub mod timed;
pub mod tls_client;
mod transcripts;
pub mod trickled;
mod verdicts;
mod waiting;

pub use checkout::with_lf;
pub use clients::{
    await_disconnect, chatter, connect, exchange, expect, expect_eof, is_disconnect, reset, say,
};
pub use payloads::{FLOOD, PIECE, payload};
pub use transcripts::{bytes_of, kinds, times};
pub use verdicts::{fails, fails_at, mentions, panic_of};
pub use waiting::{BRIEF, PATIENCE, eventually, repeat};
