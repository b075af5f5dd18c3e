//! Turns a conversation with a real server into the source of a script.

mod proxy;
mod recorder;
mod recording;
mod redact;
mod relay;
mod spell;
mod tape;

pub use recorder::Recorder;
pub use recording::Recording;
