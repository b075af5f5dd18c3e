//! Steps as a value.

use std::fmt;
use std::sync::Arc;

use super::conn::Views;
use super::given::Given;
use super::interpreter::Interpreter;
use super::stop::Step;
use crate::program::State;

type Rust = dyn for<'a> Fn(&'a mut Interpreter, &'a mut Views) -> Step<'a, ()> + Send + Sync;

/// Steps that any number of connections and servers can share. Make one with
/// [`mock_script!`](crate::mock_script), and use it with the step `run (script);`.
#[derive(Clone)]
#[must_use = "a script does nothing until a step `run (script);` uses it"]
pub struct Script {
    table: &'static [State],
    rust: Option<Arc<Rust>>,
    given: Option<Arc<Given>>,
}

impl Script {
    pub(super) fn table(&self) -> &'static [State] {
        self.table
    }

    pub(super) fn given(&self) -> Option<Arc<Given>> {
        self.given.clone()
    }
}

/// A fragment that is only a table.
pub const fn script(table: &'static [State]) -> Script {
    Script { table, rust: None, given: None }
}

/// A fragment with Rust in it.
pub fn script_with_rust(table: &'static [State], rust: Box<Rust>) -> Script {
    Script { table, rust: Some(rust.into()), given: None }
}

/// A fragment that has plain values.
pub fn with_given(script: Script, given: Given) -> Script {
    Script { given: Some(Arc::new(given)), ..script }
}

/// Runs `run (script)`.
pub fn call<'a>(interpreter: &'a mut Interpreter, views: &'a mut Views, script: Script) -> Step<'a, ()> {
    Box::pin(async move {
        interpreter.cursor().call(script.table, script.given.clone());
        match &script.rust {
            Some(rust) => rust(interpreter, views).await.and_then(|()| interpreter.check_end())?,
            None => interpreter.run(views, 0, script.table.len(), &[]).await.map(drop)?,
        }
        interpreter.cursor().return_to_caller();
        Ok(())
    })
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<&str> = self.table.iter().map(|state| state.site.text).collect();
        f.debug_tuple("Script").field(&steps).finish()
    }
}
