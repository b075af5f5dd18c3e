//! Runs a script's states against one stream: buffer, timeout, throttle and transcript.

mod choice;
#[cfg(feature = "codec")]
mod codec;
mod conn;
mod core;
mod cursor;
mod custom;
mod ending;
mod endless;
mod explain;
mod inbox;
mod input;
#[cfg(feature = "sweep")]
mod interfere;
mod interpret;
mod machine;
#[cfg(feature = "codec")]
mod mirror;
mod output;
mod patience;
mod receive;
mod rounds;
mod script;
pub mod state;
mod stop;
mod supervise;
#[cfg(feature = "__tls")]
mod tls;

pub use conn::Conn;
pub use interpret::Flow;
pub use machine::Machine;
pub use script::{Script, script, script_with_rust};
pub use stop::{Stop, Tail, leave};
pub use supervise::Body;
pub(crate) use supervise::play;
