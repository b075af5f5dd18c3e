//! Generates scripts that compile, and that a client can follow without a race.
//!
//! So a step that the client must not overtake (`quiet`, an `after` or `wait` arm, the end of a `serve`
//! at the verdict) has a `send` between it and the next step that receives.

use super::patterns::{data, pattern, variable, whole_pattern};
use super::random::Random;
use super::tree::{Arm, Block, Count, Step, Term, Trigger, waits};

const DEEPEST: usize = 2;

pub(super) struct Author {
    random: Random,
    names: usize,
}

impl Author {
    pub(super) fn new(random: Random) -> Self {
        Self { random, names: 0 }
    }

    pub(super) fn blocks(&mut self) -> Vec<Block> {
        let total: usize = self.random.among(1..=3);
        (1..=total).map(|number| self.block(number == total)).collect()
    }

    fn block(&mut self, is_last: bool) -> Block {
        let count: Count = Count::random(&mut self.random, is_last);
        loop {
            let steps: Vec<Step> = self.script();
            if count.may_wait() || !waits(&steps) {
                return Block { count, steps };
            }
        }
    }

    pub(super) fn script(&mut self) -> Vec<Step> {
        let opening: Vec<Step> = match self.random.below(16) {
            0 => vec![Step::StartTls],
            1 => vec![self.recv(), self.send(), Step::StartTls],
            2 => vec![Step::Recv(vec![Term::AnyJson]), self.send(), Step::StartTls],
            _ => Vec::new(),
        };
        let middle: Vec<Step> = if self.random.one_in(8) { Vec::new() } else { self.steps(0) };
        let standing: Vec<Step> =
            Vec::from_iter((!middle.is_empty() && self.random.one_in(3)).then_some(Step::Always));
        let mut steps: Vec<Step> = [standing, opening, middle, self.closing()].concat();
        if steps.is_empty() {
            steps.push(self.recv());
        }
        if self.random.one_in(3) {
            steps.push(self.ending());
        }
        steps
    }

    fn ending(&mut self) -> Step {
        self.random.pick(&[Step::Drain, Step::Ignore, Step::Close, Step::Hang])
    }

    /// Steps that can come only once, since they end a direction of the connection.
    fn closing(&mut self) -> Vec<Step> {
        let eof = Step::RecvEof { clean: self.random.one_in(2) };
        match self.random.below(16) {
            0..=3 => vec![self.open_serve()],
            4 => vec![self.open_serve(), Step::Sleep, self.send()],
            5 => match self.random.below(4) {
                0 => vec![self.open_serve(), self.send(), self.recv()],
                1 => vec![self.open_serve(), Step::Shutdown, eof],
                2 => vec![self.open_serve(), Step::Shutdown, Step::Sleep],
                _ => vec![self.open_serve(), self.send()],
            },
            6 => vec![eof],
            7 => vec![eof, self.send()],
            8 => vec![Step::Shutdown, self.recv()],
            9 => vec![Step::Shutdown, eof],
            _ => Vec::new(),
        }
    }

    /// A `serve` with no `break`.
    fn open_serve(&mut self) -> Step {
        let mut arms: Vec<Arm> = if self.random.one_in(8) { Vec::new() } else { self.arms(1) };
        if self.random.one_in(4) {
            arms.push(last_arm(vec![self.send(), self.ending()]));
        }
        match self.random.below(8) {
            0 | 1 => Step::Run(vec![Step::Serve(arms)]),
            2 => self.wrap(vec![Step::Serve(arms)]),
            _ => Step::Serve(arms),
        }
    }

    /// Steps that some path leads through, with both directions still open.
    fn steps(&mut self, depth: usize) -> Vec<Step> {
        let count: usize = self.random.among(1..=if depth == 0 { 3 } else { 1 });
        (0..count).flat_map(|_| self.phrase(depth)).collect()
    }

    fn phrase(&mut self, depth: usize) -> Vec<Step> {
        let nests: bool = depth < DEEPEST && self.random.one_in(2 + 3 * depth);
        if nests { vec![self.compound(depth + 1)] } else { self.simple() }
    }

    fn simple(&mut self) -> Vec<Step> {
        match self.random.below(28) {
            0 | 1 => {
                let name: String = self.name();
                let capture = Term::Capture(name.clone(), Box::new(variable(&mut self.random)));
                vec![Step::Recv(vec![capture]), Step::Send(vec![Term::Echo(name)])]
            }
            2 => vec![Step::Recv(vec![Term::Text(self.random.word()), Term::Low])],
            3 => vec![Step::Sleep],
            4 => vec![Step::Signal(self.name())],
            5 => vec![Step::Wait(self.name())],
            6 => vec![Step::Quiet, self.send()],
            7 => vec![Step::Wait(self.name()), Step::Quiet, self.send()],
            8..=13 => vec![self.recv()],
            14 | 15 => vec![self.send(), Step::Flush],
            16..=21 => vec![self.send()],
            _ => vec![self.recv(), self.send()],
        }
    }

    fn compound(&mut self, depth: usize) -> Step {
        match self.random.below(11) {
            0..=2 => self.choice(depth),
            3 => Step::Unordered(self.arms(depth)),
            4 => Step::Serve(self.arms_of_a_loop(depth)),
            5 => Step::Loop(vec![Step::Choose(self.arms_of_a_loop(depth))]),
            6 => Step::For(self.random.below(4), self.steps(depth)),
            7 => Step::If(self.steps(depth), self.steps(depth)),
            _ => {
                let body: Vec<Step> = self.steps(depth);
                self.wrap(body)
            }
        }
    }

    fn wrap(&mut self, body: Vec<Step>) -> Step {
        match self.random.below(4) {
            0 => Step::Within(body),
            2 => Step::Abandon(body),
            1 => Step::Throttle(self.random.pick(&[3, 16, 64]), body),
            _ => Step::Run(body),
        }
    }

    fn choice(&mut self, depth: usize) -> Step {
        let mut arms: Vec<Arm> = self.arms(depth);
        let reply: Step = self.send();
        match self.random.below(6) {
            0 => arms.push(Arm { trigger: Trigger::Eof, body: vec![reply, Step::Close] }),
            1 => arms.push(Arm { trigger: Trigger::After, body: vec![reply] }),
            2 => arms.push(Arm { trigger: Trigger::Wait(self.name()), body: vec![reply] }),
            3 => arms.push(last_arm(vec![reply, self.ending()])),
            _ => {}
        }
        Step::Choose(arms)
    }

    fn arms_of_a_loop(&mut self, depth: usize) -> Vec<Arm> {
        let mut arms: Vec<Arm> = self.arms(depth);
        if self.random.one_in(2) {
            arms[0].body.push(Step::Continue);
        }
        arms.push(last_arm(vec![Step::Break]));
        arms
    }

    /// Arms that begin alike, and of which one at most fits any message.
    fn arms(&mut self, depth: usize) -> Vec<Arm> {
        let mut patterns: Vec<Vec<Term>> = Vec::new();
        for number in 0..self.random.among(1..=2) {
            let tag = Term::Text(format!("K{number}"));
            match self.random.below(12) {
                0 => patterns.extend([vec![tag.clone(), Term::Low], vec![tag, Term::High]]),
                1..=3 => patterns.push(vec![tag]),
                _ => patterns.push([vec![tag], pattern(&mut self.random)].concat()),
            }
        }
        let arm = |terms: Vec<Term>| {
            let body: Vec<Step> = if self.random.one_in(4) { Vec::new() } else { self.steps(depth) };
            Arm { trigger: Trigger::Pattern(terms), body }
        };
        patterns.into_iter().map(arm).collect()
    }

    fn recv(&mut self) -> Step {
        Step::Recv(whole_pattern(&mut self.random))
    }

    fn send(&mut self) -> Step {
        Step::Send(data(&mut self.random))
    }

    /// A name that no other script has.
    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }
}

fn last_arm(body: Vec<Step>) -> Arm {
    Arm { trigger: Trigger::Pattern(vec![Term::Text("KQUIT".to_owned())]), body }
}
