//! A server that misbehaves at an exact moment, and the steps that order it with the test.

mod blackhole;
mod capacity;
mod clients;
mod early_resets;
mod endings;
mod fragments;
mod max_open;
mod quiet;
mod refusal;
#[cfg(all(target_os = "linux", not(mock_portable)))]
mod reservation;
mod scenarios;
mod signals;
mod throttle;
mod within;
mod within_else;
