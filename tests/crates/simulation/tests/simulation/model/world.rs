//! One state of the whole model, and the way to the next.

use super::common::Common;
use super::run::{Run, Stop};
use super::script::Hint;
use super::server::{Move, ServerState};
use super::tester::Tester;
use crate::grammar::tree::Server;
use crate::outcome::{Observation, Outcome, Verdict};
use crate::timeline::Action;

#[derive(Clone, Hash)]
pub(super) struct World<'a> {
    common: Common<'a>,
    server: ServerState<'a>,
    tester: Tester,
}

impl<'a> World<'a> {
    pub(super) fn new(server: &'a Server) -> Self {
        Self { common: Common::new(server), server: ServerState::new(), tester: Tester::new() }
    }

    /// Makes one of the moves that are possible now. If there is none, time passes until there is.
    pub(super) fn step(
        &mut self,
        timeline: &[Action],
        stops_at_end: bool,
        run: &mut Run,
    ) -> Result<(), Stop> {
        // The test has the thread from the start.
        let has_begun: bool = self.tester.has_begun() || stops_at_end;
        let moves: Vec<Move> = if has_begun { self.server.moves(&self.common) } else { Vec::new() };
        let can_test_move: bool = self.server.lets_test_run(&moves, &self.common)
            && self.tester.can_move(&self.server, moves.is_empty(), &self.common);
        if moves.is_empty() && !can_test_move {
            let next = self.server.next_move(&self.common).min(self.tester.next_move());
            assert!(next > self.common.now, "the model has a timer that nothing acts on");
            self.common.now = next;
            self.server.give_up_thread();
            return Ok(());
        }
        match moves.get(run.choices.among(moves.len() + usize::from(can_test_move))) {
            Some(&next) => self.server.make(next, &mut self.common, run),
            None => {
                self.server.give_up_thread();
                self.tester.act(timeline, stops_at_end, &mut self.server, &mut self.common, run)
            }
        }
    }

    pub(super) fn outcome(&self, stop: Stop) -> Option<Outcome> {
        let verdict: Verdict = match stop {
            Stop::Passed => Verdict::Pass(self.common.now),
            Stop::Failed(kind) => Verdict::Fail(kind, self.common.now),
            Stop::OutOfPatience => Verdict::Never,
            Stop::Unspecified => return None,
        };
        let half_closes = self.server.scripts().iter().enumerate().filter_map(|(connection, script)| {
            Some((
                self.common.links[script.client()].half_closed_at()?,
                Observation::HalfClosed { connection },
            ))
        });
        Some(Outcome::new(verdict, self.tester.observations().iter().copied().chain(half_closes).collect()))
    }

    /// Whether the test has done all of the timeline, and the server has run as far as it can.
    pub(super) fn is_at_rest(&self, timeline: &[Action]) -> bool {
        self.tester.has_done(timeline) && self.server.is_settled(&self.common)
    }

    /// What would let the server go on.
    pub(super) fn hints(&self) -> Vec<Hint> {
        let reachable =
            self.server.scripts().iter().filter(|script| self.tester.is_connected(script.client()));
        let mut hints: Vec<Hint> = reachable.flat_map(|script| script.hints(&self.common)).collect();
        hints.extend(Hint::of_port(&self.common.port));
        hints
    }
}
