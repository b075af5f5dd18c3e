//! What the manual says must happen. It is written from `verdicts.md` and `language.md`, and not from the runtime.
//!
//! The model is a state machine whose moves take no time. Where several moves are possible in one instant, or an
//! event falls on a deadline, every order is tried. The result is the set of outcomes that those orders give.

mod choices;
mod common;
mod counts;
mod fingerprint;
mod judge;
mod link;
mod port;
mod rules;
mod run;
mod script;
mod server;
mod signals;
mod tester;
mod world;

use std::collections::HashSet;

use fingerprint::fingerprint;
pub(crate) use rules::{Rule, Rules};
use run::Run;
pub(crate) use script::Hint;
use world::World;

use crate::grammar::tree::Server;
use crate::outcome::Outcome;
use crate::timeline::Action;

/// A case with more states than this takes too long to be worth it.
const MOST_STATES: usize = 600;

pub(crate) struct Prediction {
    /// Each of these is right, and nothing else is.
    pub(crate) outcomes: Vec<Outcome>,
    /// The rules that acted on the way to any of them.
    pub(crate) rules: Rules,
}

/// Gives `None` if there are too many orders to try, or if the manual is silent on one of them.
pub(crate) fn predict(server: &Server, timeline: &[Action]) -> Option<Prediction> {
    let mut outcomes: Vec<Outcome> = Vec::new();
    let mut run = Run::default();
    let mut seen: HashSet<u64> = HashSet::new();
    let mut unexplored: Vec<World> = vec![World::new(server)];
    while let Some(start) = unexplored.pop() {
        loop {
            let mut world: World = start.clone();
            let mut result = Ok(());
            while result.is_ok() && !run.choices.any_made() {
                result = world.step(timeline, false, &mut run);
            }
            if let Err(stop) = result {
                let outcome: Outcome = world.outcome(stop)?;
                if !outcomes.contains(&outcome) {
                    outcomes.push(outcome);
                }
            } else if seen.insert(fingerprint(&world)) {
                unexplored.push(world);
            }
            if !run.choices.try_another() {
                break;
            }
        }
        if seen.len() > MOST_STATES {
            return None;
        }
    }
    Some(Prediction { outcomes, rules: run.rules })
}

/// Follows a timeline while it is being made up, in just one order, to tell what a client could usefully do next.
pub(crate) struct Preview<'a>(World<'a>);

impl<'a> Preview<'a> {
    pub(crate) fn new(server: &'a Server) -> Self {
        Self(World::new(server))
    }

    /// `timeline` must begin with that of the last call. Gives `None` once the server has stopped.
    pub(crate) fn hints_after(&mut self, timeline: &[Action]) -> Option<Vec<Hint>> {
        while !self.0.is_at_rest(timeline) {
            self.0.step(timeline, true, &mut Run::default()).ok()?;
        }
        Some(self.0.hints())
    }
}
