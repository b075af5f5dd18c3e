//! All that generated code may name. It is no part of the API, and changes with the pinned macro crate.

pub use std::boxed::Box;
pub use std::iter::{IntoIterator, Iterator};
pub use std::option::Option::{None, Some};
pub use std::result::Result::{self, Err, Ok};
pub use std::sync::Arc;
pub use std::time::Duration;

pub use mock_macros::{script as compile_script, server as compile_server};
#[cfg(feature = "json")]
pub use serde_json::json;

pub use crate::handle::{
    AsyncRust, BlockingRust, Memory, MockServer, Rust, Setup, Tcp, Udp, Unix, rust_in_closure,
};
#[cfg(feature = "__tls")]
pub use crate::script::tls::{shared_tls, start_tls};
pub use crate::script::{
    Body, BoxedEvaluate, Flow, Given, Gives, Interpreter, Script, Stop, Tail, Views, call, call_for, inject,
    leave, script, script_with_closure, script_with_rust, with_given,
};
pub use crate::transport::Side;
pub use crate::wire::{Arg, Parsed, owned};

/// The names that a state table uses. A table holds none of the user's Rust, so it can import them all.
pub mod table {
    pub use std::option::Option::{None, Some};

    pub use crate::program::{
        Arm, Barrier, Block, BlockKind, Choosing, Count, Looping, Op, Plan, RustStep, Site, State, Time,
        Times, Trigger, Until,
    };
    #[cfg(feature = "http")]
    pub use crate::wire::http::{Request, Response};
    #[cfg(feature = "json")]
    pub use crate::wire::json::Json;
    #[cfg(feature = "regex")]
    pub use crate::wire::regex::Regex;
    #[cfg(feature = "ws")]
    pub use crate::wire::ws::{Accept, Incoming, Opcode, Outgoing};
    pub use crate::wire::{Data, Frame, Int, Number, Term};
}

// These take a reference of a plain type, so that `(value)` and `(&value)` both work and neither is consumed.

/// The value of `run (script)`.
pub fn shared_script<T>(script: &Script<T>) -> Script<T> {
    script.clone()
}

/// The value of `inject read (kind)`.
pub fn error_kind(kind: &std::io::ErrorKind) -> std::io::ErrorKind {
    *kind
}

/// Gives a type to code that never runs, such as a script that has errors.
pub fn stand_in<T>() -> T {
    unreachable!("it stands in code that never runs")
}
