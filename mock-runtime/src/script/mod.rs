//! Runs a script's states on one connection: the interpreter, its steps, and what the user's Rust is lent.

mod choice;
mod closure;
#[cfg(feature = "codec")]
mod codec;
mod conn;
mod cursor;
mod ending;
mod evaluated;
mod fragment;
mod given;
mod inject;
mod interpreter;
mod lookahead;
mod nesting;
mod parser;
mod pause;
mod play;
mod race;
mod receive;
mod rounds;
mod scan;
mod serve_code;
mod sieve;
mod standing;
pub mod state;
mod stop;
mod tail;
mod taken;
#[cfg(feature = "__tls")]
pub(crate) mod tls;
mod values;

pub use closure::BoxedEvaluate;
pub(crate) use closure::{Closure, Evaluate};
pub use conn::{Conn, Views};
pub use fragment::{
    Gives, Script, call, call_for, script, script_with_closure, script_with_rust, with_given,
};
pub use given::Given;
pub use inject::inject;
pub use interpreter::{Flow, Interpreter};
pub use play::Body;
pub(crate) use play::play;
pub use stop::Stop;
pub use tail::{Tail, leave};
