//! A script runs end to end, and its verdict can be trusted.

mod addresses;
mod blocks;
mod counts;
mod endings;
mod environment;
mod executors;
mod hooks;
mod ignoring;
mod judging;
mod leftovers;
mod options;
mod reactions;
mod receiving;
mod rounds;
mod rust;
mod sending;
mod shapes;
mod slow_ends;
mod small_writes;
mod stalls;
mod stray_bytes;
mod transcript;
mod unwinding;
mod variables;
