//! Turns a conversation with a real server into the source of a script.

mod address;
mod blocks;
mod byte;
mod conversation;
mod encoded;
mod error;
mod escaped;
mod literals;
mod log;
mod proxy;
mod pushes;
mod real_address;
mod recorder;
mod recording;
mod relay;
mod script;
mod secrets;
mod steps;
mod terms;
mod tls;

pub use recorder::Recorder;
pub use recording::Recording;
