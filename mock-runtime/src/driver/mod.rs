//! Accepts connections, gives them to blocks, refuses, and notices when the server stands still.

mod door;
mod run;
mod stall;
mod tasks;

pub(crate) use door::{Door, Schedule, advance, system_error};
pub(crate) use run::Driver;
pub(crate) use stall::standstill;
