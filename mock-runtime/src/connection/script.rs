//! Steps as a value.

use std::fmt;
use std::sync::Arc;

use super::machine::{Machine, Step};
use crate::program::State;

type Rust = dyn for<'a> Fn(&'a mut Machine) -> Step<'a, ()> + Send + Sync;

/// Steps that any number of connections and servers can share. Make one with
/// [`mock_script!`](crate::mock_script), and use it with the step `run (script);`.
#[derive(Clone)]
#[must_use = "a script does nothing until a step `run (script);` uses it"]
pub struct Script {
    table: &'static [State],
    rust: Option<Arc<Rust>>,
}

/// A fragment that is only a table.
pub const fn script(table: &'static [State]) -> Script {
    Script { table, rust: None }
}

/// A fragment with Rust in it.
pub fn script_with_rust(table: &'static [State], rust: Box<Rust>) -> Script {
    Script { table, rust: Some(rust.into()) }
}

impl Machine {
    /// Runs `run (script)`.
    pub fn call(&mut self, script: Script) -> Step<'_, ()> {
        Box::pin(async move {
            self.connection().cursor.tracker.status().call(script.table);
            match &script.rust {
                Some(rust) => rust(self).await.and_then(|()| self.check_end())?,
                None => self.run_table().await?,
            }
            self.connection().cursor.tracker.status().return_to_caller();
            Ok(())
        })
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Script")
            .field(&self.table.iter().map(|state| state.site.text).collect::<Vec<_>>())
            .finish()
    }
}
