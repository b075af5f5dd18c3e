//! The ways to a verdict, and that it can be trusted.

mod addresses;
mod environment;
mod executors;
mod hooks;
mod judging;
mod leftovers;
mod reactions;
mod rounds;
mod slow_ends;
mod small_writes;
mod stalls;
mod stray_bytes;
mod transcript;
mod unwinding;
