//! Random shapes in which constructs nest in place, with no fragment between them.

use super::basic::{AFTER, BARRIERS, COUNTED, COUNTS, ENDINGS, HOLE, LAST_BARRIERS, LINE, WAIT};
use super::random::Random;
use super::tree::{Arm, Block, Choice, Count, Ending, Repeat, Server, Step, Trigger};

/// What may be written at some point of a script.
#[derive(Clone, Copy)]
struct Place {
    /// How many more levels may nest.
    depth: usize,
    may_run: bool,
    may_count: bool,
    may_break: bool,
    may_hang: bool,
}

const OUTERMOST: Place =
    Place { depth: 2, may_run: true, may_count: false, may_break: false, may_hang: true };

pub(super) fn fragment(random: &mut Random) -> Vec<Step> {
    steps(random, OUTERMOST, 2)
}

pub(super) fn server(random: &mut Random) -> Server {
    // A `run` makes the client's writes wait for the server, so most servers go without.
    let place = Place { may_run: random.one_in(4), may_count: random.one_in(3), ..OUTERMOST };
    let mut blocks: Vec<Block> = Vec::new();
    for _ in 0..random.among(0..=2) {
        blocks.push(match random.below(4) {
            0 => random.pick(&BARRIERS),
            _ => Block::Conn(Count::Exactly(0), steps(random, place, 1)),
        });
    }
    let count: Count = random.pick(&COUNTS);
    blocks.push(Block::Conn(count, steps(random, place, 1)));
    if matches!(count, Count::Exactly(_)) && random.one_in(3) {
        blocks.push(random.pick(&[&BARRIERS[..], &LAST_BARRIERS].concat()));
    }
    Server { timeout: 0, deadline: 0, max_open: random.one_in(4).then_some(0), blocks }
}

fn steps(random: &mut Random, place: Place, least: usize) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for _ in 0..random.among(least..=place.depth.max(1) + 1) {
        let is_simple: bool = place.depth == 0 || random.below(place.depth + 2) < 2;
        steps.push(if is_simple { simple(random, place) } else { compound(random, place) });
        if !goes_on(&steps) {
            break;
        }
    }
    steps
}

fn simple(random: &mut Random, place: Place) -> Step {
    match random.below(if place.may_run { 27 } else { 21 }) {
        0..=4 => Step::Recv(""),
        5..=8 => Step::Send(0),
        9..=11 => Step::Sleep(0),
        12..=13 => Step::Quiet(0),
        14..=15 => Step::Timeout(0),
        16..=17 => Step::Signal(""),
        18 => Step::Wait(""),
        19 => Step::Code(0),
        20 => Step::Flush,
        _ => HOLE,
    }
}

fn compound(random: &mut Random, outer: Place) -> Step {
    let place = Place { depth: outer.depth - 1, ..outer };
    let in_loop = Place { may_break: true, ..place };
    match random.below(16) {
        0..=1 => Step::Within { limit: 0, steps: steps(random, place, 1), otherwise: None },
        2..=4 => Step::Within {
            limit: 0,
            steps: steps(random, Place { may_hang: false, ..place }, 1),
            otherwise: Some(branch(random, place)),
        },
        5 => Step::Throttle { bytes: 0, interval: 0, steps: steps(random, place, 1) },
        6..=8 => Step::Choose(Choice::Recv, arms(random, place, Choice::Recv)),
        9..=12 => Step::Choose(Choice::Serve, arms(random, in_loop, Choice::Serve)),
        13 => Step::Choose(
            Choice::Unordered,
            arms(random, Place { may_break: false, ..place }, Choice::Unordered),
        ),
        _ => {
            let kinds = [
                Repeat::Loop,
                Repeat::Loop,
                Repeat::While,
                Repeat::EndlessFor,
                Repeat::For(0),
                Repeat::For(0),
            ];
            let repeat: Repeat = random.pick(&kinds);
            let mut body: Vec<Step> = steps(random, in_loop, 1);
            // A loop that never waits would stop the clock.
            if goes_on(&body) {
                body.push(random.pick(&[Step::Recv(""), Step::Sleep(0), Step::Quiet(0)]));
            }
            Step::Repeat(repeat, body)
        }
    }
}

fn arms(random: &mut Random, place: Place, choice: Choice) -> Vec<Arm> {
    let mut triggers: Vec<Trigger> = vec![LINE; random.among(1..=2)];
    if choice != Choice::Unordered {
        if place.may_count && random.one_in(2) {
            triggers[0] = COUNTED;
        }
        triggers.extend([AFTER, WAIT].into_iter().filter(|_| random.one_in(3)));
    }
    if choice == Choice::Recv && random.one_in(4) {
        triggers.push(Trigger::Eof);
    }
    let mut arms: Vec<Arm> = Vec::new();
    for trigger in triggers {
        // The first arm always goes on, and so can the choice.
        let goes_on: bool = arms.is_empty() || choice == Choice::Unordered;
        let place = Place { depth: place.depth.min(random.below(2)), ..place };
        let mut steps: Vec<Step> = if goes_on { steps(random, place, 0) } else { branch(random, place) };
        if trigger == Trigger::Eof {
            steps.retain(|step| !matches!(step, Step::Recv(_) | Step::Quiet(_)));
        }
        arms.push(Arm { trigger, steps });
    }
    arms
}

/// Steps that are one of several ways on, and so may leave the loop or end the script.
fn branch(random: &mut Random, place: Place) -> Vec<Step> {
    let mut steps: Vec<Step> = steps(random, Place { depth: 0, ..place }, 0);
    let ending: Ending = random.pick(&ENDINGS);
    if place.may_break && random.one_in(2) {
        steps.push(Step::Break);
    } else if random.one_in(5) && (place.may_hang || ending != Ending::Hang) {
        steps.push(Step::End(ending));
    }
    steps
}

/// Whether a step after these could be reached. The macro refuses one that cannot.
fn goes_on(steps: &[Step]) -> bool {
    steps.last().is_none_or(|last| match last {
        Step::Break | Step::End(_) => false,
        Step::Repeat(Repeat::Loop, _) | Step::Choose(Choice::Serve, _) if last.has_break() => true,
        Step::Repeat(repeat, _) => *repeat != Repeat::Loop,
        Step::Choose(Choice::Unordered, _) => last.bodies().all(|body| goes_on(body)),
        Step::Choose(Choice::Recv, _) | Step::Within { .. } | Step::Throttle { .. } => {
            last.bodies().any(|body| goes_on(body))
        }
        _ => true,
    })
}
