//! The model of steps. It takes one random path through a script, and notes what a right client does on
//! it, and each mistake whose verdict is certain.

use std::mem;

use mock_runtime::FailureKind::{self, ClientClosed, Mismatch, Timeout, Tls, UnexpectedData};

use crate::actions::{Action, Bytes, Fault, Mistake};
use crate::coverage::Seen;
use crate::grammar::random::{Random, WRONG};
use crate::grammar::tree::{Arm, PING, PONG, Step, Term, Trigger};
use crate::messages::{Composer, Message};

/// The client's side of one connection.
#[derive(Default)]
pub(crate) struct Conversation {
    /// What it does before the verdict is asked for.
    pub(crate) before: Vec<Action>,
    /// What it does while the test waits, if it is the verdict that ends a `serve`.
    pub(crate) during: Vec<Action>,
    pub(crate) mistakes: Vec<Mistake>,
    /// The client has ended its sending side.
    pub(crate) closed: bool,
    /// The server's EOF cannot come before the verdict is asked for.
    pub(crate) eof_needs_verdict: bool,
    pub(crate) seen: Seen,
}

/// How the client's writes travel.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Delivery {
    AtOnce,
    /// Its kernel may hold them back.
    HeldBack,
    /// Each write and each read is one datagram, and the client cannot close.
    Datagrams,
}

/// Follows a script whose variable `flag` has this value.
pub(crate) fn converse(steps: &[Step], flag: bool, delivery: Delivery, random: &mut Random) -> Conversation {
    loop {
        let mut walk = Walk::new(flag, delivery, random);
        if walk.script(steps) {
            return walk.done;
        }
    }
}

/// How control leaves a step.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Break,
    Continue,
    End(Ending),
    /// The client closed to end a `serve`, and the script wants more. The path is not a right client's.
    Stuck,
}

/// What a connection does once its script has ended.
#[derive(Clone, Copy, PartialEq)]
struct Ending {
    sends_eof: bool,
    forbids_bytes: bool,
}

/// What else the script allows where a message may begin.
#[derive(Clone, Copy, Default)]
struct Allowed {
    close: bool,
    silence: bool,
}

struct Walk<'a> {
    random: &'a mut Random,
    flag: bool,
    delivery: Delivery,
    done: Conversation,
    /// The client reads only when it must, so its requests run ahead of the replies.
    pipelines: bool,
    /// What the server has sent and the client has not read.
    unread: Vec<Vec<u8>>,
    /// The client must read that before it does anything else.
    must_read: bool,
    /// White space after a JSON text, which the client has yet to send.
    slack: Vec<u8>,
    captured: Vec<u8>,
    verdict_asked: bool,
    /// The script has standing arms.
    may_ping: bool,
    shut_down: bool,
    left: bool,
}

impl<'a> Walk<'a> {
    fn new(flag: bool, delivery: Delivery, random: &'a mut Random) -> Self {
        Self {
            pipelines: random.one_in(2),
            random,
            flag,
            delivery,
            done: Conversation::default(),
            unread: Vec::new(),
            must_read: false,
            slack: Vec::new(),
            captured: Vec::new(),
            verdict_asked: false,
            may_ping: false,
            shut_down: false,
            left: false,
        }
    }

    /// Says whether the path was one that a right client can take.
    fn script(&mut self, steps: &[Step]) -> bool {
        let ending: Ending = match self.steps(steps) {
            Flow::End(ending) => ending,
            Flow::Next => {
                self.saw("running off the end");
                Ending { sends_eof: true, forbids_bytes: true }
            }
            _ => return false,
        };
        self.catch_up();
        if self.done.closed || self.verdict_asked {
            return true;
        }
        if ending.forbids_bytes {
            self.could_send_extra(UnexpectedData, &[]);
        } else if self.random.one_in(2) {
            self.saw("bytes that the ending discards");
            self.act(Action::Write(Bytes(b"more".to_vec())));
        }
        self.done.eof_needs_verdict = !ending.sends_eof && !self.shut_down;
        match self.random.below(4) {
            _ if self.delivery == Delivery::Datagrams => {}
            0 => self.close(false),
            1 if ending.sends_eof => self.act(Action::ReadEof),
            _ => {}
        }
        true
    }

    fn steps(&mut self, steps: &[Step]) -> Flow {
        steps.iter().map(|step| self.step(step)).find(|flow| *flow != Flow::Next).unwrap_or(Flow::Next)
    }

    fn step(&mut self, step: &Step) -> Flow {
        let end = |sends_eof: bool| Flow::End(Ending { sends_eof, forbids_bytes: false });
        let (name, flow): (&str, Flow) = match step {
            Step::Recv(terms) => ("recv", self.recv(terms, Allowed::default())),
            Step::RecvEof { clean } => ("recv eof", self.recv_eof(*clean)),
            Step::Send(terms) => ("send", self.send(terms)),
            Step::Choose(arms) => ("recv { }", self.choose(arms)),
            Step::Unordered(arms) => ("unordered", self.unordered(arms)),
            Step::Serve(arms) if arms.iter().any(|arm| matches!(arm.body[..], [.., Step::Break])) => {
                ("serve with break", self.repeat(usize::MAX, |walk| walk.choose(arms)))
            }
            Step::Serve(arms) => ("serve", self.serve(arms)),
            Step::For(rounds, body) => ("for", self.repeat(*rounds, |walk| walk.steps(body))),
            Step::If(then, _) if self.flag => ("if", self.steps(then)),
            Step::If(_, otherwise) => ("else", self.steps(otherwise)),
            Step::Loop(body) => ("loop", self.repeat(usize::MAX, |walk| walk.steps(body))),
            Step::Break => ("break", Flow::Break),
            Step::Continue => ("continue", Flow::Continue),
            Step::Within(body) => ("within", self.steps(body)),
            Step::Abandon(body) => ("within with else", self.steps(body)),
            Step::Throttle(_, body) => ("throttle", self.steps(body)),
            Step::Run(body) => ("run", self.steps(body)),
            Step::Always => {
                self.may_ping = true;
                ("always", Flow::Next)
            }
            Step::Flush => ("flush", self.flush()),
            Step::Sleep => ("sleep", Flow::Next),
            Step::Quiet => ("quiet", self.quiet()),
            Step::Signal(name) => ("signal", self.just(Action::Await(name.clone()))),
            Step::Wait(name) => ("wait", self.just(Action::Raise(name.clone()))),
            Step::StartTls => ("starttls", self.start_tls()),
            Step::Shutdown => ("shutdown", self.shutdown()),
            Step::Drain => ("drain", end(true)),
            Step::Ignore => ("ignore", end(false)),
            Step::Close => ("close", end(true)),
            Step::Hang => ("hang", end(false)),
        };
        self.saw(name);
        flow
    }

    fn recv(&mut self, terms: &[Term], allowed: Allowed) -> Flow {
        if self.done.closed {
            return Flow::Stuck;
        }
        self.get_ready();
        // Before a parser no white space is skipped, so a standing arm does not look past it.
        if !matches!(terms, [Term::Parse | Term::Decode(_)]) {
            self.perhaps_ping();
        }
        let Message { bytes, checked } = self.compose(terms, true);
        if !checked.is_empty() {
            let mut wrong: Vec<u8> = bytes.clone();
            wrong[self.random.pick(&checked)] = WRONG;
            self.could(Fault::WrongByte, Mismatch, vec![Action::Write(Bytes(wrong))]);
        }
        let cut: usize = self.random.below(bytes.len());
        let part = Action::Write(Bytes(bytes[..cut].to_vec()));
        if self.delivery == Delivery::Datagrams {
            self.could(Fault::ShortDatagram, Mismatch, vec![part]);
            if !allowed.silence {
                self.could(Fault::Silence, Timeout, Vec::new());
            }
            return self.just(Action::Write(Bytes(bytes)));
        }
        if cut > 0 || !allowed.close {
            let close: Action = self.way_to_close();
            self.could(Fault::EarlyClose, ClientClosed, vec![part.clone(), close]);
        }
        if cut > 0 || !allowed.silence {
            self.could(Fault::Silence, Timeout, vec![part]);
        }
        self.act(Action::Write(Bytes(bytes)));
        if let [.., Term::Json(_) | Term::JsonIncluding(_) | Term::AnyJson] = terms {
            self.slack = self.random.text(" \t\r\n", 0..=3).into_bytes();
            if self.random.one_in(2) {
                self.send_slack();
            }
        }
        Flow::Next
    }

    fn recv_eof(&mut self, clean: bool) -> Flow {
        if !self.done.closed {
            self.get_ready();
            self.perhaps_ping();
            self.could_send_extra(UnexpectedData, &[]);
            self.could(Fault::Silence, Timeout, Vec::new());
            self.close(clean);
        }
        // A client that left to end a `serve` may have done so uncleanly.
        if clean && self.left { Flow::Stuck } else { Flow::Next }
    }

    fn send(&mut self, terms: &[Term]) -> Flow {
        let message: Message = self.compose(terms, false);
        self.unread.push(message.bytes);
        Flow::Next
    }

    /// On `memory` the script goes no further until the client has read.
    fn flush(&mut self) -> Flow {
        self.must_read = true;
        self.get_ready();
        Flow::Next
    }

    fn choose(&mut self, arms: &[Arm]) -> Flow {
        let has = |test: fn(&Trigger) -> bool| arms.iter().position(|arm| test(&arm.trigger));
        // Any other arm would have to race the timer.
        let timed: Option<usize> = has(|trigger| matches!(trigger, Trigger::After));
        let allowed = Allowed {
            close: has(|trigger| matches!(trigger, Trigger::Eof)).is_some(),
            silence: has(|trigger| matches!(trigger, Trigger::Wait(_))).is_some(),
        };
        let index: usize = timed.unwrap_or_else(|| self.random.below(arms.len()));
        self.take(&arms[index], allowed)
    }

    fn take(&mut self, arm: &Arm, allowed: Allowed) -> Flow {
        match &arm.trigger {
            Trigger::Pattern(terms) => drop(self.recv(terms, allowed)),
            Trigger::Eof => {
                self.saw("eof arm");
                self.close(false);
            }
            Trigger::After => {
                self.saw("after arm");
                self.must_read = true;
            }
            Trigger::Wait(name) => {
                self.saw("wait arm");
                self.act(Action::Raise(name.clone()));
                self.must_read = true;
            }
        }
        self.steps(&arm.body)
    }

    fn unordered(&mut self, arms: &[Arm]) -> Flow {
        let mut remaining: Vec<&Arm> = arms.iter().collect();
        while !remaining.is_empty() {
            let arm: &Arm = remaining.swap_remove(self.random.below(remaining.len()));
            match self.take(arm, Allowed::default()) {
                Flow::Next => {}
                flow => return flow,
            }
        }
        Flow::Next
    }

    /// A `serve` with no `break`.
    fn serve(&mut self, arms: &[Arm]) -> Flow {
        let rounds: usize = if arms.is_empty() { 0 } else { self.random.below(4) };
        let flow: Flow = self.repeat(rounds, |walk| {
            let arm: &Arm = &arms[walk.random.below(arms.len())];
            walk.take(arm, Allowed { close: true, silence: true })
        });
        if flow != Flow::Next {
            return flow;
        }
        self.catch_up();
        self.could_send_extra(Mismatch, &[]);
        if self.delivery != Delivery::Datagrams && self.random.one_in(4) {
            self.saw("serve that the client ends");
            self.close(false);
        } else {
            self.saw("serve that the verdict ends");
            (self.verdict_asked, self.done.eof_needs_verdict) = (true, true);
        }
        Flow::Next
    }

    fn repeat(&mut self, rounds: usize, mut round: impl FnMut(&mut Self) -> Flow) -> Flow {
        for _ in 0..rounds {
            match round(self) {
                Flow::Next | Flow::Continue => {}
                Flow::Break => break,
                flow => return flow,
            }
        }
        Flow::Next
    }

    fn quiet(&mut self) -> Flow {
        // Bytes are sure to be in time only if they go before the signal that lets the step begin.
        if let Some(raise @ Action::Raise(_)) = self.done.before.last().cloned()
            && !self.must_read
        {
            self.done.before.pop();
            self.could_send_extra(UnexpectedData, std::slice::from_ref(&raise));
            self.act(raise);
        }
        self.must_read = true;
        Flow::Next
    }

    fn start_tls(&mut self) -> Flow {
        self.catch_up();
        self.could(Fault::WrongByte, Tls, vec![Action::Write(Bytes(vec![WRONG]))]);
        self.could(Fault::EarlyClose, Tls, vec![Action::HalfClose]);
        self.could(Fault::Silence, Timeout, Vec::new());
        self.just(Action::Handshake)
    }

    fn shutdown(&mut self) -> Flow {
        self.shut_down = true;
        if self.random.one_in(2) {
            self.catch_up();
            self.act(Action::ReadEof);
        }
        Flow::Next
    }

    /// Does what has to come before the next message, and perhaps what need not.
    fn get_ready(&mut self) {
        if self.must_read || self.verdict_asked || !self.pipelines {
            self.catch_up();
        }
        self.send_slack();
    }

    fn perhaps_ping(&mut self) {
        while self.may_ping && !self.shut_down && !self.verdict_asked && self.random.one_in(2) {
            // A pause may answer it, so only then is it certain that the answer comes after the earlier replies.
            self.catch_up();
            self.saw("ping");
            self.act(Action::Write(Bytes(PING.into())));
            self.unread.push(PONG.into());
        }
    }

    fn catch_up(&mut self) {
        self.must_read = false;
        let unread: Vec<Vec<u8>> = mem::take(&mut self.unread);
        if self.delivery == Delivery::Datagrams {
            unread.into_iter().for_each(|datagram| self.act(Action::Read(Bytes(datagram))));
        } else if unread.iter().any(|message| !message.is_empty()) {
            self.act(Action::Read(Bytes(unread.concat())));
        }
        self.send_slack();
    }

    fn send_slack(&mut self) {
        if !self.slack.is_empty() {
            self.saw("white space after json");
            let slack: Vec<u8> = mem::take(&mut self.slack);
            self.act(Action::Write(Bytes(slack)));
        }
    }

    fn close(&mut self, clean: bool) {
        self.get_ready();
        let close: Action = if clean { Action::HalfClose } else { self.way_to_close() };
        (self.done.closed, self.left) = (true, close == Action::Leave);
        self.act(close);
    }

    fn way_to_close(&mut self) -> Action {
        // Leaving with input unread throws away the writes that are being held back.
        if self.delivery == Delivery::HeldBack || self.random.one_in(2) {
            Action::HalfClose
        } else {
            Action::Leave
        }
    }

    fn compose(&mut self, terms: &[Term], is_client: bool) -> Message {
        let (seen, captured) = (&mut self.done.seen, &mut self.captured);
        Composer { random: self.random, seen, captured, is_client }.terms(terms)
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Read(_) | Action::ReadEof if self.left => {}
            _ if self.verdict_asked => self.done.during.push(action),
            _ => self.done.before.push(action),
        }
    }

    fn just(&mut self, action: Action) -> Flow {
        self.act(action);
        Flow::Next
    }

    /// Notes a mistake that the client could make at this point.
    fn could(&mut self, fault: Fault, verdict: FailureKind, instead: Vec<Action>) {
        if !self.verdict_asked {
            self.done.mistakes.push(Mistake { fault, after: self.done.before.len(), instead, verdict });
        }
    }

    fn could_send_extra(&mut self, verdict: FailureKind, then: &[Action]) {
        let extra = Action::Write(Bytes(vec![WRONG; self.random.among(1..=3)]));
        self.could(Fault::ExtraBytes, verdict, [&[extra], then].concat());
    }

    fn saw(&mut self, name: &'static str) {
        self.done.seen.insert(name);
    }
}
