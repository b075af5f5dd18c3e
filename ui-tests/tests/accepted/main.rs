//! Scripts that must compile, with no warning.

#![deny(warnings)]

mod look_alikes;
mod protocols;
mod responses;
mod spellings;
mod states;
mod step_text;

/// Compiles the steps of a first connection, whose state is known from the start.
macro_rules! accepts {
    ($($steps:tt)*) => {
        mock_runtime::mock_server! { conn { $($steps)* } }.abort()
    };
}
use accepts;
