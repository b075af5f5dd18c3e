//! The arms of an `always`, which outlast the step, the braces and the fragment that gave them.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::closure::Closure;
use super::given::Given;
use super::stop::Stop;
use super::taken::Taken;
use super::values::{Args, Values};
use crate::buffered::{Connection, Owed};
use crate::limits::later;
use crate::program::{Arm, Op, State, Trigger};
use crate::report::{End, Misuse, Result};
use crate::shared::Reporter;
use crate::sync::lock;
use crate::wire::{Arg, encode};

pub(super) struct Standing {
    table: &'static [State],
    index: usize,
    arms: &'static [Arm],
    /// Those of the arms' headings.
    args: Args,
    changing: Mutex<Changing>,
}

struct Changing {
    values: Values,
    turns: Vec<Turn>,
}

/// An `every` arm.
struct Turn {
    arm: usize,
    interval: Duration,
    due: Instant,
}

impl Standing {
    /// For the `always` in this state.
    pub(super) fn new(
        table: &'static [State],
        index: usize,
        given: Option<Arc<Given>>,
        reporter: &Reporter,
    ) -> Result<Self> {
        let Op::Choose(_, arms) = table[index].op else { unreachable!("an `always` has arms") };
        let closure: Option<Closure> = given.as_ref().and_then(|given| given.closure_of(index));
        let mut values = Values::new(given, closure);
        let args: Args =
            values.args(index, &table[index], false).map_err(Stop::into_problem)?.unwrap_or_default();
        let mut turns: Vec<Turn> = Vec::new();
        for (arm, Arm { trigger, .. }) in arms.iter().enumerate() {
            let Trigger::Every(time) = trigger else { continue };
            let interval: Duration =
                Some(time.get(&args)).filter(|time| !time.is_zero()).ok_or(Misuse::NoInterval)?;
            turns.push(Turn { arm, interval, due: later(reporter.now().time, interval) });
        }
        Ok(Self { table, index, arms, args, changing: Mutex::new(Changing { values, turns }) })
    }

    pub(super) fn arms(&self) -> &'static [Arm] {
        self.arms
    }

    pub(super) fn args(&self) -> &[Arg<'static>] {
        &self.args
    }

    /// Says whether the guard holds for what an arm has matched, and keeps the captures for its body.
    pub(super) fn guard_holds(&self, taken: &Taken) -> Result<bool> {
        let values: &mut Values = &mut lock(&self.changing).values;
        values.keep(self.index, taken);
        Ok(values.false_guard(self.index, &self.table[self.index]).map_err(Stop::into_problem)?.is_none())
    }

    /// Hands the sends and signals of an arm to the writer, unless the server can no longer answer.
    pub(super) fn answer(&self, arm: usize, connection: &mut Connection) -> Result<()> {
        let Connection { reader, writer, reporter, .. } = connection;
        let mut index: usize = self.arms[arm].body;
        while index != self.index && writer.is_open() && !reporter.status.position.is_finished() {
            let state: &'static State = &self.table[index];
            reporter.status.position.stand_at(Some(&state.site));
            let args: Option<Args> =
                lock(&self.changing).values.args(index, state, false).map_err(Stop::into_problem)?;
            let args: &[Arg<'_>] = args.as_deref().map_or(&[], Vec::as_slice);
            let owed: Owed = match state.op {
                Op::Send(terms, _) => Owed::Bytes(encode(terms, args, reader.last_request())?.into_owned()),
                Op::Signal(name) => Owed::Signal(name.get(args).to_vec()),
                _ => unreachable!("the macro allows no other step here"),
            };
            writer.owe(&state.site, owed);
            index = state.next;
        }
        reporter.status.position.stand_at(None);
        Ok(())
    }

    /// Takes each `every` arm that is due, and has the task polled for the next.
    pub(super) fn take_turns(&self, connection: &mut Connection) -> Result<()> {
        let Connection { reader, writer, reporter, .. } = &*connection;
        let has_left: bool = writer.client_left() || reader.end() == Some(End::Unclean);
        if has_left || writer.owes() || !writer.is_open() {
            return Ok(());
        }
        let now: Instant = reporter.shared.lifecycle.pass_time();
        let mut taken: Vec<usize> = Vec::new();
        for Turn { arm, interval, due } in &mut lock(&self.changing).turns {
            if let Some(delay) = now.checked_duration_since(*due) {
                // Turns that were missed become one, and the next keeps to the beat.
                *due = later(
                    now,
                    *interval - Duration::from_nanos((delay.as_nanos() % interval.as_nanos()) as u64),
                );
                taken.push(*arm);
            }
            reporter.status.wait.wake_at(*due);
        }
        taken.into_iter().try_for_each(|arm| self.answer(arm, connection))
    }
}
