//! Makes a random server by giving values to compiled shapes, and filling each `run` with another shape.

use crate::grammar::Shapes;
use crate::grammar::random::Random;
use crate::grammar::tree::{
    Arm, Block, Choice, Count, Ending, Repeat, Server, Step, Time, Times, Trigger, UP, Until,
};
use crate::spins::may_spin;
use crate::values::{DURATIONS, LETTERS, RATES, SIGNALS, SIZES, TIMEOUTS};

pub(crate) fn generate(shapes: &Shapes, random: &mut Random) -> Server {
    loop {
        let server: Server = fill(shapes, random);
        if !may_spin(&server) {
            return server;
        }
    }
}

fn fill(shapes: &Shapes, random: &mut Random) -> Server {
    let servers: &[Server] = if random.one_in(2) { &shapes.basic_servers } else { &shapes.nested_servers };
    let mut server: Server = random.pick(servers);
    server.timeout = timeout(random);
    server.deadline =
        if random.one_in(8) { random.pick(DURATIONS) + random.pick(&[0, 200, 1000]) } else { 0 };
    server.max_open = server.max_open.map(|_| random.pick(&[1, 1, 2]));
    let mut filler = Filler { shapes, random, has_connection: false };
    server.blocks.iter_mut().rev().for_each(|block| filler.block(block));
    server
}

/// Where a step stands.
#[derive(Clone, Copy)]
struct Place {
    /// How many more fragments may nest.
    depth: usize,
    may_hang: bool,
    /// Inside `within` and `throttle`, loops and steps that receive meet the most rules.
    is_limited: bool,
}

impl Place {
    fn limited(self) -> Self {
        Self { depth: self.depth.max(1), is_limited: true, ..self }
    }
}

struct Filler<'a> {
    shapes: &'a Shapes,
    random: &'a mut Random,
    has_connection: bool,
}

impl Filler<'_> {
    fn block(&mut self, block: &mut Block) {
        match block {
            Block::Barrier(_, Until::Elapsed(time)) => *time = self.random.pick(DURATIONS),
            Block::Barrier(..) => {}
            Block::Conn(count, steps) => {
                let least: usize = self.random.pick(&[0, 0, 1, 1, 2]);
                *count = match count {
                    Count::Exactly(_) if self.has_connection => {
                        Count::Exactly(self.random.pick(&[0, 1, 1, 1, 1, 2]))
                    }
                    Count::Exactly(_) => Count::Exactly(self.random.pick(&[1, 1, 2])),
                    Count::Between(..) => Count::Between(least, least + self.random.among(1..=2)),
                    Count::AtLeast(_) => Count::AtLeast(least),
                };
                self.has_connection = true;
                // Many rules are about what other scripts do beside an idle `serve`.
                if let [Step::Run(fragment)] = &mut steps[..]
                    && self.random.one_in(4)
                {
                    *fragment = self.serve_without_break();
                    return self.steps(fragment, Place { depth: 0, may_hang: true, is_limited: false });
                }
                let depth: usize =
                    if steps.len() == 1 { self.random.among(1..=4) } else { self.random.among(0..=2) };
                self.steps(steps, Place { depth, may_hang: true, is_limited: false });
            }
        }
    }

    fn steps(&mut self, steps: &mut [Step], place: Place) {
        steps.iter_mut().for_each(|step| self.step(step, place));
    }

    fn step(&mut self, step: &mut Step, place: Place) {
        match step {
            Step::Recv(word) => *word = self.random.pick(LETTERS),
            Step::Send(size) => *size = self.random.pick(SIZES),
            Step::Sleep(time) | Step::Quiet(time) | Step::Code(time) => *time = self.random.pick(DURATIONS),
            Step::Timeout(time) => *time = timeout(self.random),
            Step::Signal(name) => *name = if self.random.one_in(5) { UP } else { self.random.pick(SIGNALS) },
            Step::Wait(name) => *name = self.random.pick(SIGNALS),
            Step::Within { limit, steps, otherwise } => {
                *limit = self.random.pick(DURATIONS);
                self.steps(
                    steps,
                    Place { may_hang: place.may_hang && otherwise.is_none(), ..place.limited() },
                );
                self.steps(otherwise.as_deref_mut().unwrap_or_default(), place);
            }
            Step::Throttle { bytes, interval, steps } => {
                *bytes = self.random.pick(RATES);
                *interval = self.random.pick(&DURATIONS[..8]);
                self.steps(steps, place.limited());
            }
            Step::Choose(_, arms) => self.arms(arms, place),
            Step::Repeat(repeat, steps) => {
                if let Repeat::For(rounds) = repeat {
                    *rounds = self.random.among(1..=3);
                }
                self.steps(steps, place);
            }
            Step::Run(steps) => {
                *steps = self.fragment(place);
                let depth: usize = place.depth.saturating_sub(1);
                self.steps(steps, Place { depth, is_limited: false, ..place });
            }
            Step::RecvEof | Step::Flush | Step::Shutdown | Step::Always(_) | Step::Break | Step::End(_) => {}
        }
    }

    fn arms(&mut self, arms: &mut [Arm], place: Place) {
        let mut letter: usize = self.random.below(LETTERS.len());
        for arm in arms {
            match &mut arm.trigger {
                Trigger::Line(word, times) => {
                    *word = LETTERS[letter % LETTERS.len()];
                    let least: usize = self.random.pick(&[0, 1, 1, 1, 2]);
                    *times = times.map(|times| Times {
                        least,
                        most: least + self.random.pick(&[0, 0, 1, 9]),
                        ..times
                    });
                    // An arm that is used up gives way to another with the same pattern.
                    letter += usize::from(times.is_none() || !self.random.one_in(3));
                }
                Trigger::After(time) => *time = self.random.pick(DURATIONS),
                Trigger::Wait(name) => *name = self.random.pick(SIGNALS),
                Trigger::Eof => {}
            }
            let depth: usize = self.random.below(place.depth + 1);
            match &mut arm.steps[..] {
                // Some rules ask what is around a pause.
                [Step::Run(fragment)] if self.random.one_in(5) => {
                    *fragment = vec![Step::Sleep(self.random.pick(DURATIONS))]
                }
                steps => self.steps(steps, Place { depth, ..place }),
            }
        }
    }

    fn serve_without_break(&mut self) -> Vec<Step> {
        let fits = |shape: &&Vec<Step>| matches!(&shape[..], [step @ Step::Choose(Choice::Serve, _)] if !step.has_break());
        let shapes: Vec<&Vec<Step>> = self.shapes.basic_fragments.iter().filter(fits).collect();
        self.random.pick(&shapes).clone()
    }

    /// A shape for a `run`. At depth 0 it has no `run` of its own.
    fn fragment(&mut self, place: Place) -> Vec<Step> {
        if place.depth == 0 && self.random.one_in(3) {
            return Vec::new();
        }
        if place.depth > 1 && self.random.one_in(3) {
            return vec![Step::Run(Vec::new()); self.random.among(2..=3)];
        }
        let is_nested: bool = place.depth > 0 && self.random.one_in(4);
        let shapes: &[Vec<Step>] =
            if is_nested { &self.shapes.nested_fragments } else { &self.shapes.basic_fragments };
        loop {
            let shape: &[Step] = &shapes[self.random.below(shapes.len())];
            let has = |test: fn(&Step) -> bool| shape.iter().any(|step| step.contains(&test));
            let is_allowed: bool = (place.depth > 0 || !has(|step| matches!(step, Step::Run(_))))
                && (place.may_hang || !has(|step| *step == Step::End(Ending::Hang)));
            if is_allowed && self.random.below(MOST_WEIGHT) < weight(shape, place) {
                return shape.to_vec();
            }
        }
    }
}

const MOST_WEIGHT: usize = 12;

/// How likely a shape is to be picked. Most basic shapes are choices, which would crowd out the others.
fn weight(shape: &[Step], place: Place) -> usize {
    match shape {
        [Step::Repeat(..) | Step::Choose(Choice::Serve, _)] if place.is_limited => 8,
        [Step::Within { .. } | Step::Recv(_) | Step::Send(_) | Step::Sleep(_)] => MOST_WEIGHT,
        [Step::End(_) | Step::Flush | Step::Shutdown | Step::RecvEof] => 1,
        [step @ Step::Choose(..)] if step.has_break() => 1,
        [Step::Choose(Choice::Serve, _) | Step::Repeat(..) | Step::Code(_)] => 4,
        [Step::Choose(Choice::Recv, _)] => 2,
        _ => 6,
    }
}

fn timeout(random: &mut Random) -> Time {
    if random.one_in(40) { 0 } else { random.pick(TIMEOUTS) }
}
