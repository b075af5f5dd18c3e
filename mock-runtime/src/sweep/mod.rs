//! Replays one passing script with a fault at every byte that it sends.

mod baseline;
mod builder;
mod case;
mod clean_layer;
mod client;
mod copies;
mod each;
mod fault;
mod fault_layer;
mod findings;
mod groups;
mod hold;
mod injector;
mod job;
mod offsets;
mod options;
mod panics;
mod plan;
mod progress;
mod record_pause;
mod render;
mod replay;
mod run;
mod schedule;
mod tally;
mod trial;
mod turns;
mod waiters;
mod warnings;

pub use builder::Sweep;
pub use each::EachCall;
pub use fault::Fault;
pub use findings::Findings;
