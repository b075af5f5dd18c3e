//! The moves that a server can make: accept, run one script as far as it can, look at the whole, and stop.

use mock_runtime::FailureKind;

use super::common::Common;
use super::judge::Judge;
use super::rules::Rule;
use super::run::{NEVER, Run, Stop};
use super::script::{Script, Summary};
use super::signals::Raised;
use crate::grammar::tree::{Time, UP, Until, Word};

#[derive(Clone, Copy)]
pub(super) enum Move {
    Accept,
    Play(usize),
    /// A look while a script is between two steps, or a connection is about to be accepted.
    EarlyLook,
    Look,
    Stop,
}

#[derive(Clone, Hash)]
pub(super) struct ServerState<'a> {
    scripts: Vec<Script<'a>>,
    judge: Judge,
    /// Whether nothing has changed since the judge looked.
    is_judged: bool,
    has_looked_early: bool,
    /// Whether the last move was its own.
    has_thread: bool,
    has_stopped: bool,
}

impl<'a> ServerState<'a> {
    pub(super) fn new() -> Self {
        Self {
            scripts: Vec::new(),
            judge: Judge::default(),
            is_judged: false,
            has_looked_early: false,
            has_thread: false,
            has_stopped: false,
        }
    }

    /// Those that are possible now.
    pub(super) fn moves(&self, common: &Common) -> Vec<Move> {
        if self.judge.has_passed() {
            return if self.has_stopped { Vec::new() } else { vec![Move::Stop] };
        }
        let ready =
            (0..self.scripts.len()).filter(|&index| self.scripts[index].next_move(common) <= common.now);
        let mut moves: Vec<Move> = ready.map(Move::Play).collect();
        if common.port.first_in_queue().is_some()
            && (common.serves_ended_at.is_none() || common.port.lacks_connection())
        {
            moves.push(Move::Accept);
        }
        if self.may_rest(&moves, common) && (!self.is_judged || self.next_look(common) <= common.now) {
            moves.push(Move::Look);
        }
        let may_end_serves =
            || common.serves_ended_at.is_none() && self.scripts.iter().any(|script| script.is_idle(common));
        if !self.has_looked_early
            && (self.scripts.iter().any(Script::is_between_steps)
                || moves.iter().any(|next| matches!(next, Move::Accept)))
            && (self.judge.is_watching(common) || may_end_serves())
        {
            moves.push(Move::EarlyLook);
        }
        moves
    }

    pub(super) fn is_settled(&self, common: &Common) -> bool {
        self.moves(common).is_empty()
    }

    /// Whether the server might not have been woken for any of these moves.
    fn may_rest(&self, moves: &[Move], common: &Common) -> bool {
        moves.iter().all(|next| match *next {
            // A signal may go to the test, and then no script is woken for it.
            Move::Play(index) => self.scripts[index].is_in_rust() || common.has_awaited_signal(),
            Move::Stop => true,
            Move::Accept | Move::EarlyLook | Move::Look => false,
        })
    }

    /// The two share one thread, and once the server has it, it keeps it until it has nothing left to do.
    pub(super) fn lets_test_run(&self, moves: &[Move], common: &Common) -> bool {
        !self.has_thread || self.may_rest(moves, common)
    }

    pub(super) fn give_up_thread(&mut self) {
        self.has_thread = false;
    }

    /// When a move becomes possible if the test does nothing.
    pub(super) fn next_move(&self, common: &Common) -> Time {
        self.scripts.iter().map(|script| script.next_move(common)).fold(self.next_look(common), Time::min)
    }

    fn next_look(&self, common: &Common) -> Time {
        self.judge.next_look(common).min(common.port.opens_at().unwrap_or(NEVER))
    }

    pub(super) fn make(&mut self, next: Move, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        self.is_judged = false;
        self.has_thread = true;
        self.has_looked_early = matches!(next, Move::EarlyLook);
        match next {
            Move::Accept => self.accept(common, run),
            Move::Play(index) => self.scripts[index].play(common, run),
            Move::EarlyLook => {
                let summaries: Vec<Summary> = self.summaries(common, run);
                self.judge.look_early(&summaries, common, run)
            }
            Move::Look => self.look(common, run),
            Move::Stop => {
                self.has_stopped = true;
                Ok(())
            }
        }
    }

    /// The test or a client has done something.
    pub(super) fn wake(&mut self) {
        self.is_judged = false;
    }

    pub(super) fn signal(&mut self, name: Word, common: &mut Common, run: &mut Run) {
        common.raise(name, Raised::ByTest(common.now));
        self.update_barrier(common, run);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.judge.has_passed()
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    pub(super) fn scripts(&self) -> &[Script<'a>] {
        &self.scripts
    }

    fn accept(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        let (client, connected_at) = common.port.dequeue().expect("the move was possible");
        self.judge.fail_if_range_is_closed(common, run)?;
        let steps = common.port.assign(common.now).ok_or(Stop::Failed(FailureKind::UnexpectedConnection))?;
        let open: usize =
            self.scripts.iter().filter(|script| common.links[script.client()].is_open()).count();
        if common.options.max_open.is_some_and(|most| open <= most) {
            self.judge.may_notice_break(run);
        }
        self.scripts.push(Script::new(client, steps, connected_at, common.timeout()));
        common.something_happens();
        self.update_barrier(common, run);
        if common.port.barrier().is_some() {
            while let Some((queued, _)) = common.port.dequeue() {
                run.rules.add(Rule::BarrierResetsQueue);
                common.links[queued].close();
            }
        }
        Ok(())
    }

    fn look(&mut self, common: &mut Common<'a>, run: &mut Run) -> Result<(), Stop> {
        let summaries: Vec<Summary> = self.summaries(common, run);
        self.update_barrier(common, run);
        if common.port.first_in_queue().is_some() {
            run.rules.add(Rule::LateConnectionIsLeft);
        }
        self.judge.look(&summaries, common, run)?;
        self.is_judged = true;
        Ok(())
    }

    fn summaries(&mut self, common: &Common, run: &mut Run) -> Vec<Summary> {
        self.scripts.iter_mut().map(|script| script.observe(common, run)).collect()
    }

    fn update_barrier(&self, common: &mut Common, run: &mut Run) {
        loop {
            if self.scripts.iter().all(Script::has_ended) {
                common.port.start_barrier(common.now);
            }
            if common.port.opens_at().is_some_and(|time| time <= common.now) {
                run.rules.add(Rule::BarrierTimeEnds);
            } else if matches!(common.port.barrier(), Some((_, Until::Signal))) && common.signals.take(UP) {
                run.rules.add(Rule::BarrierIsSignalled);
            } else {
                return;
            }
            common.port.end_barrier();
            common.something_happens();
        }
    }
}
