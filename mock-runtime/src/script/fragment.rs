//! Steps as a value.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use super::closure::{BoxedEvaluate, Closure};
use super::conn::Views;
use super::given::Given;
use super::interpreter::Interpreter;
use super::nesting::at_depth;
use super::stop::Step;
use super::values::Values;
use crate::program::State;

type Rust = dyn for<'a> Fn(&'a mut Interpreter, &'a mut Views) -> Step<'a, ()> + Send + Sync;

/// Steps that any number of connections and servers can share. Make one with
/// [`mock_script!`](crate::mock_script), and use it with the step `run (script);`.
#[derive(Clone)]
#[must_use = "a script does nothing until a step `run (script);` uses it"]
pub struct Script {
    table: &'static [State],
    contents: Contents,
}

/// All that may hold further scripts.
#[derive(Clone)]
struct Contents {
    rust: Option<Arc<Rust>>,
    closure: Option<Closure>,
    given: Option<Arc<Given>>,
}

impl Contents {
    const NONE: Self = Self { rust: None, closure: None, given: None };
}

impl Script {
    pub(super) fn table(&self) -> &'static [State] {
        self.table
    }

    pub(super) fn given(&self) -> Option<Arc<Given>> {
        self.contents.given.clone()
    }
}

/// A fragment that is only a table.
pub const fn script(table: &'static [State]) -> Script {
    Script { table, contents: Contents::NONE }
}

/// A fragment with Rust in it.
pub fn script_with_rust(table: &'static [State], rust: Box<Rust>) -> Script {
    Script { table, contents: Contents { rust: Some(rust.into()), ..Contents::NONE } }
}

/// A fragment whose only Rust is values and guards.
pub fn script_with_closure(table: &'static [State], evaluate: BoxedEvaluate) -> Script {
    Script { table, contents: Contents { closure: Some(Closure::new(evaluate.into(), 0)), ..Contents::NONE } }
}

/// A fragment that has plain values.
pub fn with_given(mut script: Script, given: Given) -> Script {
    script.contents.given = Some(Arc::new(given));
    script
}

/// Runs `run (script)`.
pub fn call<'a>(interpreter: &'a mut Interpreter, views: &'a mut Views, script: Script) -> Step<'a, ()> {
    let depth: usize = interpreter.cursor().fragments();
    let steps = Box::pin(async move {
        let Contents { rust, closure, given } = &script.contents;
        interpreter.cursor().call(script.table, Values::new(given.clone(), closure.clone()));
        match rust {
            Some(rust) => rust(interpreter, views).await.and_then(|()| interpreter.check_end())?,
            None => interpreter.run(views, 0, script.table.len()).await.map(drop)?,
        }
        interpreter.cursor().return_to_caller();
        Ok(())
    });
    at_depth(depth, steps)
}

thread_local! {
    /// While a script is being dropped, the contents of those inside it that have yet to be.
    static TO_DROP: RefCell<Option<Vec<Contents>>> = const { RefCell::new(None) };
}

impl Drop for Script {
    /// In a loop, since recursion would overflow the stack for a script that was built up from many others.
    fn drop(&mut self) {
        struct Outermost;

        impl Drop for Outermost {
            fn drop(&mut self) {
                TO_DROP.take();
            }
        }
        let is_outermost = TO_DROP.try_with(|list| {
            let is_outermost: bool = list.borrow().is_none();
            list.borrow_mut()
                .get_or_insert_default()
                .push(std::mem::replace(&mut self.contents, Contents::NONE));
            is_outermost
        });
        if is_outermost == Ok(true) {
            let _outermost = Outermost;
            while TO_DROP.with_borrow_mut(|list| list.as_mut()?.pop()).is_some() {}
        }
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<&str> = self.table.iter().map(|state| state.site.text).collect();
        f.debug_tuple("Script").field(&steps).finish()
    }
}
