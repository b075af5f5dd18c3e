//! Steps as a value.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::closure::{BoxedEvaluate, Closure};
use super::conn::Views;
use super::given::Given;
use super::interpreter::{Interpreter, Value};
use super::nesting::at_depth;
use super::stop::Step;
use super::values::Values;
use crate::program::State;

type FragmentFn = dyn for<'a> Fn(&'a mut Interpreter, &'a mut Views) -> Step<'a, ()> + Send + Sync;

/// Steps that any number of connections and servers can share. Make one with
/// [`mock_script!`](crate::mock_script), and use it with the step `run (script);`.
///
/// `T` is the type of the value with which it ends, which `run name @ (script);` captures.
#[must_use = "a script does nothing until a step `run (script);` uses it"]
pub struct Script<T = ()>(Steps, PhantomData<fn() -> T>);

/// A script, without the type of its value.
#[derive(Clone)]
pub(super) struct Steps {
    table: &'static [State],
    contents: Contents,
}

/// All that may hold further scripts.
#[derive(Clone)]
struct Contents {
    rust: Option<Arc<FragmentFn>>,
    closure: Option<Closure>,
    given: Option<Arc<Given>>,
}

impl Contents {
    const NONE: Self = Self { rust: None, closure: None, given: None };
}

impl<T> Script<T> {
    pub(super) fn steps(&self) -> &Steps {
        &self.0
    }
}

impl<T> Clone for Script<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl Steps {
    pub(super) fn table(&self) -> &'static [State] {
        self.table
    }

    pub(super) fn given(&self) -> Option<Arc<Given>> {
        self.contents.given.clone()
    }

    /// Runs them, and gives their value if they have one.
    pub(super) fn call<'a>(self, interpreter: &'a mut Interpreter, views: &'a mut Views) -> Step<'a, Value> {
        let depth: usize = interpreter.cursor().fragments();
        let steps = Box::pin(async move {
            let Contents { rust, closure, given } = &self.contents;
            interpreter.cursor().call(self.table, Values::new(given.clone(), closure.clone()));
            let value: Value = match rust {
                Some(rust) => rust(interpreter, views).await.and_then(|()| interpreter.check_end())?,
                None => interpreter.run(views, 0, self.table.len()).await.map(|_| None)?,
            };
            interpreter.cursor().return_to_caller();
            Ok(value)
        });
        at_depth(depth, steps)
    }
}

/// A fragment that is only a table.
pub const fn script(table: &'static [State]) -> Script {
    Script(Steps { table, contents: Contents::NONE }, PhantomData)
}

/// A fragment with Rust in it.
pub fn script_with_rust(table: &'static [State], rust: Box<FragmentFn>) -> Script {
    Script(Steps { table, contents: Contents { rust: Some(rust.into()), ..Contents::NONE } }, PhantomData)
}

/// A fragment whose only Rust is values and guards.
pub fn script_with_closure(table: &'static [State], evaluate: BoxedEvaluate) -> Script {
    let closure: Option<Closure> = Some(Closure::new(evaluate.into(), 0));
    Script(Steps { table, contents: Contents { closure, ..Contents::NONE } }, PhantomData)
}

/// A fragment that has plain values.
pub fn with_given<T>(mut script: Script<T>, given: Given) -> Script<T> {
    script.0.contents.given = Some(Arc::new(given));
    script
}

/// Runs `run (script)`.
pub fn call<'a, T>(
    interpreter: &'a mut Interpreter,
    views: &'a mut Views,
    script: Script<T>,
) -> Step<'a, Value> {
    script.0.call(interpreter, views)
}

/// Runs `run name @ (script)`.
pub fn call_for<'a, T: 'static>(
    interpreter: &'a mut Interpreter,
    views: &'a mut Views,
    script: Script<T>,
) -> Step<'a, T> {
    let steps: Step<'a, Value> = call(interpreter, views, script);
    Box::pin(async move {
        let value: Box<dyn Any + Send> = steps.await?.unwrap_or_else(|| Box::new(()));
        Ok(*value.downcast().expect("a script's type says what it gives"))
    })
}

/// Carries the type of a fragment's value from its last expression to its `Script`.
pub struct Gives<T>(PhantomData<fn(T) -> T>);

impl<T: Send + 'static> Gives<T> {
    /// For a type that is yet to be inferred.
    pub const INFERRED: Self = Self(PhantomData);

    /// Another, for the fragment's Rust to take.
    pub fn copy(&self) -> Self {
        Self::INFERRED
    }

    /// Ends the fragment with its value.
    pub fn give(&self, interpreter: &mut Interpreter, value: T) {
        interpreter.give(Box::new(value));
    }

    /// Gives the script that type.
    pub fn script(&self, script: Script) -> Script<T> {
        Script(script.0, PhantomData)
    }
}

thread_local! {
    /// While a script is being dropped, the contents of those inside it that have yet to be.
    static TO_DROP: RefCell<Option<Vec<Contents>>> = const { RefCell::new(None) };
}

impl Drop for Steps {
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

impl<T> fmt::Debug for Script<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<&str> = self.0.table.iter().map(|state| state.site.text).collect();
        f.debug_tuple("Script").field(&steps).finish()
    }
}
