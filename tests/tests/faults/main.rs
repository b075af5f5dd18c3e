//! A server that misbehaves at an exact moment, and the steps that order it with the test.

mod clients;
mod endings;
mod fragments;
mod quiet;
mod refusal;
#[cfg(all(target_os = "linux", not(mock_portable)))]
mod reservation;
mod scenarios;
mod signals;
mod throttle;
mod within;
