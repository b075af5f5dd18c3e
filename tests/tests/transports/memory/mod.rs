//! The transport that runs on the test's own runtime and clock.

mod like_tcp;
mod streams;
mod time;
