//! Lowers steps to states and transitions, and works out the connection's phase in each state.

mod closure;
mod flow;
mod lower;
mod names;
mod phase;
mod state;
mod uses;

pub(crate) use closure::{Case, Wanted, fitting_cases, standing_cases};
pub(crate) use lower::Machine;
pub(crate) use names::Names;
pub(crate) use phase::{Fact, Phase};
pub(crate) use state::State;
pub(crate) use uses::{has_unknown_macro, place};
