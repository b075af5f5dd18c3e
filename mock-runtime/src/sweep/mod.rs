//! Replays one passing script with a fault at every byte that it sends.

mod builder;
mod client;
mod fault;
mod findings;
mod hush;
mod offsets;
mod render;
mod replay;
mod schedule;
mod survey;
mod tally;
mod trial;

pub use builder::Sweep;
pub use fault::Fault;
pub use findings::Findings;
