//! The test and its clients, as they go through a timeline.

use super::common::Common;
use super::run::{Run, Stop};
use super::server::ServerState;
use crate::grammar::tree::{Barrier, Block, Step, Time};
use crate::outcome::Observation;
use crate::timeline::{Action, CLIENTS, PATIENCE};

/// What keeps the test from its next action.
#[derive(Clone, Copy, Hash, PartialEq)]
enum Delay {
    /// Nothing, but the server may run first.
    None,
    /// The same, in a write that has let the server run.
    Write,
    Settle,
    Sleep,
    Connect(usize),
    Read(usize),
    Wait,
    Verdict,
}

#[derive(Clone, Hash)]
pub(super) struct Tester {
    /// The position of the next action.
    next: usize,
    delay: Delay,
    /// When the delay ends in any case.
    until: Time,
    is_connected: [bool; CLIENTS],
    connecting: Vec<usize>,

    observations: Vec<(Time, Observation)>,
}

impl Tester {
    pub(super) fn new() -> Self {
        Self {
            next: 0,
            delay: Delay::None,
            until: 0,
            is_connected: [false; CLIENTS],
            connecting: Vec::new(),

            observations: Vec::new(),
        }
    }

    pub(super) fn observations(&self) -> &[(Time, Observation)] {
        &self.observations
    }

    pub(super) fn is_connected(&self, client: usize) -> bool {
        self.is_connected[client]
    }

    pub(super) fn has_done(&self, timeline: &[Action]) -> bool {
        self.next == timeline.len() && self.delay == Delay::None
    }

    pub(super) fn has_begun(&self) -> bool {
        self.next > 0 || self.delay != Delay::None
    }

    pub(super) fn next_move(&self) -> Time {
        self.until
    }

    pub(super) fn can_move(&self, server: &ServerState, is_settled: bool, common: &Common) -> bool {
        server.has_stopped()
            || (!self.connecting.is_empty() && !is_blackhole(server, common))
            || common.has_awaited_signal()
            || self.is_delay_over(server, is_settled, common)
    }

    fn is_delay_over(&self, server: &ServerState, is_settled: bool, common: &Common) -> bool {
        match self.delay {
            Delay::None | Delay::Write => true,
            Delay::Settle => is_settled,
            _ if self.until <= common.now => true,
            Delay::Sleep | Delay::Verdict => false,
            Delay::Connect(client) => !self.connecting.contains(&client),
            Delay::Wait => common.awaited.is_none(),
            Delay::Read(client) => {
                let link = &common.links[client];
                !self.is_connected[client]
                    || link.unread() > 0
                    || link.has_server_closed()
                    || server.is_closed()
            }
        }
    }

    /// Acts until the server gets to run. With `stops_at_end`, it does not go on to the verdict by itself.
    pub(super) fn act(
        &mut self,
        timeline: &[Action],
        stops_at_end: bool,
        server: &mut ServerState,
        common: &mut Common,
        run: &mut Run,
    ) -> Result<(), Stop> {
        loop {
            if !matches!(self.delay, Delay::None | Delay::Write) {
                self.poll_calls(server, common)?;
            }
            let is_settled: bool = self.delay == Delay::Settle && server.is_settled(common);
            if !self.is_delay_over(server, is_settled, common) {
                return Ok(());
            }
            let delay: Delay = std::mem::replace(&mut self.delay, Delay::None);
            self.until = Time::MAX;
            match delay {
                Delay::Verdict => return Err(Stop::OutOfPatience),
                Delay::Read(client) => self.read(client, server, common),
                _ => {}
            }
            let Some(&action) = timeline.get(self.next) else {
                if stops_at_end {
                    return Ok(());
                }
                self.ask(server, common);
                self.delay_for(Delay::Verdict, PATIENCE, common);
                continue;
            };
            // In a block with `run`, a write may wait for the script.
            if matches!(action, Action::Write { client, .. } if self.is_connected[client])
                && delay != Delay::Write
                && has_run(&common.options.blocks)
                && !server.is_settled(common)
                && run.choices.either()
            {
                self.delay = Delay::Write;
                return Ok(());
            }
            self.next += 1;
            self.perform(action, server, common, run);

            if matches!(action, Action::Advance(_) | Action::Settle) {
                return Ok(());
            }
        }
    }

    fn perform(&mut self, action: Action, server: &mut ServerState, common: &mut Common, run: &mut Run) {
        let now: Time = common.now;
        let has_server: bool = common.asked_at.is_none();
        server.wake();
        match action {
            Action::Sleep(time) => self.delay_for(Delay::Sleep, time, common),
            Action::Advance(time) => {
                common.now += time;
                self.delay_for(Delay::Sleep, 0, common);
            }
            Action::Settle => self.delay = Delay::Settle,
            Action::Connect { client, patience } => {
                self.connecting.push(client);
                self.delay_for(Delay::Connect(client), patience, common);
            }
            Action::Write { client, text } if self.is_connected[client] => {
                common.links[client].write(text, now)
            }
            Action::Read { client, patience } => self.delay_for(Delay::Read(client), patience, common),
            Action::Shutdown { client } if self.is_connected[client] => common.links[client].shut_down(now),
            Action::Close { client } => {
                self.connecting.retain(|&other| other != client);
                if std::mem::take(&mut self.is_connected[client]) {
                    common.links[client].leave(now);
                }
            }
            Action::Signal(name) if has_server => server.signal(name, common, run),
            Action::Wait { name, patience } if has_server => {
                common.awaited = Some(name);
                common.waiting_since = Some(now);
                self.delay_for(Delay::Wait, patience, common);
            }
            Action::StopWaiting if has_server => {
                common.awaited = None;
                common.waiting_since = None;
            }
            Action::Verdict => {
                self.ask(server, common);
                self.delay_for(Delay::Sleep, 0, common);
            }
            _ => {}
        }
    }

    fn delay_for(&mut self, delay: Delay, patience: Time, common: &Common) {
        self.delay = delay;
        self.until = common.now + patience;
    }

    fn ask(&mut self, server: &mut ServerState, common: &mut Common) {
        if common.asked_at.is_none() {
            common.awaited = None;
            common.asked_at = Some(common.now);
            common.waiting_since = Some(common.now);
            server.wake();
        }
    }

    /// Takes the results of the connects, the wait and the verdict that are under way.
    fn poll_calls(&mut self, server: &mut ServerState, common: &mut Common) -> Result<(), Stop> {
        let now: Time = common.now;
        if !is_blackhole(server, common) {
            for client in self.connecting.drain(..) {
                if server.is_closed() || common.port.barrier().is_some() {
                    self.observations.push((now, Observation::Refused { client }));
                } else {
                    self.observations.push((now, Observation::Connected { client }));
                    self.is_connected[client] = true;
                    common.port.enqueue(client, now);
                    server.wake();
                }
            }
        }
        if common.awaited.take_if(|name| common.signals.take(name)).is_some() {
            self.observations.push((now, Observation::WaitReturned));
            common.waiting_since = None;
            server.wake();
        }
        if server.has_stopped() { Err(Stop::Passed) } else { Ok(()) }
    }

    fn read(&mut self, client: usize, server: &mut ServerState, common: &mut Common) {
        if !self.is_connected[client] {
            return;
        }
        let link = &mut common.links[client];
        let bytes: usize = link.read_all();
        if link.has_server_closed() || server.is_closed() {
            self.observations.push((common.now, Observation::Closed { client }));
        } else if bytes > 0 {
            self.observations.push((common.now, Observation::Read { client, bytes }));
        }
    }
}

fn is_blackhole(server: &ServerState, common: &Common) -> bool {
    !server.is_closed() && matches!(common.port.barrier(), Some((Barrier::Blackhole, _)))
}

fn has_run(blocks: &[Block]) -> bool {
    let is_run = |step: &Step| matches!(step, Step::Run(_));
    blocks.iter().any(
        |block| matches!(block, Block::Conn(_, steps) if steps.iter().any(|step| step.contains(&is_run))),
    )
}
