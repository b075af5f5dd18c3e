//! Accepts connections, gives them to blocks, refuses, and runs the connections until the verdict is in.

mod acceptor;
mod main_loop;
mod open;
mod outstanding;
mod reuse;
mod schedule;
mod tasks;
mod timers;

pub(crate) use acceptor::Acceptor;
pub(crate) use main_loop::Server;
pub(crate) use outstanding::{describe_deadline, describe_standstill};
pub(crate) use schedule::Schedule;
