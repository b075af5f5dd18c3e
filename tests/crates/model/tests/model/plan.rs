//! Makes a whole run from a seed: the server, all that its client does, and the verdict that it must get.

use std::fmt;

use mock_runtime::FailureKind;

use crate::actions::{Action, Bytes, Fault, Mistake, Reaction};
use crate::coverage::Seen;
use crate::grammar::random::Random;
use crate::grammar::tree::{Block, Count, Transport, waits};
use crate::grammar::{Corpus, spell};
use crate::model::{Conversation, Delivery, converse};

/// Where the compiled form of the blocks is, by index into the corpus.
#[derive(Debug)]
pub(crate) enum Source {
    Server(usize),
    /// One for each block.
    Fragments(Vec<usize>),
}

/// Circumstances that must never change a verdict.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Manner {
    /// On `tcp`, small writes may be held back.
    pub(crate) nagle: bool,
    /// On `memory`, time is virtual.
    pub(crate) paused_clock: bool,
    /// On sockets, the test calls `try_verify` in place of `finished`.
    pub(crate) blocking: bool,
    /// The most that one write carries, which also splits TLS records.
    pub(crate) longest_write: usize,
    /// The script is compiled as written (0), in `async` code (1), or as a closure (2).
    pub(crate) shape: usize,
}

pub(crate) struct Plan {
    pub(crate) transport: Transport,
    pub(crate) source: Source,
    pub(crate) blocks: Vec<Block>,
    pub(crate) flag: bool,
    pub(crate) manner: Manner,
    pub(crate) fault: Option<Fault>,
    /// What happens before the verdict is asked for, in this order, and on which connection.
    pub(crate) before: Vec<(usize, Action)>,
    /// What each connection does while the test waits, and then at EOF.
    pub(crate) during: Vec<(Vec<Action>, Vec<Reaction>)>,
    /// The kind of failure and the connection to blame, unless it is a pass.
    pub(crate) expected: Option<(FailureKind, usize)>,
    pub(crate) seen: Seen,
}

const FAULTS: [Fault; 6] = [
    Fault::WrongByte,
    Fault::EarlyClose,
    Fault::ExtraBytes,
    Fault::Silence,
    Fault::ExtraConnection,
    Fault::MissingConnection,
];

impl Plan {
    pub(crate) fn new(corpus: &Corpus, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let fault: Option<Fault> = random.one_in(2).then(|| random.pick(&FAULTS));
        loop {
            if let Some(plan) = Self::attempt(corpus, fault, &mut random) {
                return plan;
            }
        }
    }

    /// Gives up if the server that it picks leaves no room for the fault.
    fn attempt(corpus: &Corpus, fault: Option<Fault>, random: &mut Random) -> Option<Self> {
        let (transport, source, blocks) = pick_server(corpus, random)?;
        let flag: bool = random.one_in(2);
        // TCP also holds writes back when many small ones are on their way.
        let is_held_back: bool = transport == Transport::Tcp && !random.one_in(3);
        let may_split: bool = is_held_back || transport != Transport::Tcp;
        let manner = Manner {
            nagle: is_held_back && random.one_in(2),
            paused_clock: transport == Transport::Memory && !random.one_in(4),
            blocking: transport != Transport::Memory && random.one_in(2),
            longest_write: if may_split && random.one_in(3) { 13 } else { usize::MAX },
            shape: random.below(3),
        };
        let delivery = if is_held_back { Delivery::HeldBack } else { Delivery::AtOnce };
        let mut talks: Vec<Conversation> = Vec::new();
        for block in &blocks {
            for _ in 0..visitors(block.count, fault, random) {
                talks.push(converse(&block.steps, flag, delivery, random));
            }
        }
        // A handshake costs more than several whole runs without one, so they are thinned out.
        let handshakes = talks.iter().filter(|talk| talk.before.contains(&Action::Handshake));
        if !random.one_in(1 + 2 * handshakes.count()) {
            return None;
        }
        let expected: Option<(FailureKind, usize)> = match fault {
            Some(fault) => Some(go_wrong(fault, &blocks, &mut talks, random)?),
            None => None,
        };
        let mut seen: Seen = talks.iter().flat_map(|talk| talk.seen.iter().copied()).collect();
        seen.extend(blocks.iter().map(|block| match block.count {
            Count::Exactly(1) => "conn",
            Count::Exactly(_) => "conn * n",
            Count::Between(..) => "conn * range",
            Count::Any => "conn * any",
        }));
        seen.insert(if let Source::Server(_) = source { "steps in place" } else { "steps in a fragment" });
        seen.insert(["as written", "in async code", "as a closure"][manner.shape]);
        let reactions: Vec<Vec<Reaction>> = reactions(fault, &talks, random, &mut seen);
        if fault.is_some() {
            // A wait panics if the failure comes first.
            talks.iter_mut().for_each(|talk| talk.before.retain(|step| !matches!(step, Action::Await(_))));
        }
        let during = talks.iter().map(|talk| split(&talk.during, may_split, random)).zip(reactions).collect();
        let before: Vec<Vec<Action>> =
            talks.iter().map(|talk| split(&talk.before, may_split, random)).collect();
        let before: Vec<(usize, Action)> = interleave(before, random);
        Some(Self { transport, source, blocks, flag, manner, fault, before, during, expected, seen })
    }
}

fn pick_server(corpus: &Corpus, random: &mut Random) -> Option<(Transport, Source, Vec<Block>)> {
    if random.one_in(4) {
        let index: usize = random.below(corpus.servers.len());
        let (transport, blocks) = corpus.servers[index].clone();
        return Some((transport, Source::Server(index), blocks));
    }
    let total: usize = random.pick(&[1, 1, 2, 3]);
    let (mut indices, mut blocks): (Vec<usize>, Vec<Block>) = Default::default();
    for number in 1..=total {
        let index: usize = random.below(corpus.fragments.len());
        let (count, steps) = (Count::random(random, number == total), corpus.fragments[index].clone());
        if indices.contains(&index) || (waits(&steps) && !count.may_wait()) {
            return None;
        }
        indices.push(index);
        blocks.push(Block { count, steps });
    }
    Some((random.pick(&Transport::ALL), Source::Fragments(indices), blocks))
}

/// How many connections follow a block. A fault in their number starts from the edge of what is allowed.
fn visitors(count: Count, fault: Option<Fault>, random: &mut Random) -> usize {
    let (least, most): (usize, usize) = match count {
        Count::Exactly(count) => (count, count),
        Count::Between(least, most) => (least, most),
        Count::Any => (0, 3),
    };
    match fault {
        Some(Fault::MissingConnection) => least,
        Some(Fault::ExtraConnection) => most,
        _ => random.among(least..=most),
    }
}

/// Puts one fault into right conversations, and returns the failure that it must cause.
fn go_wrong(
    fault: Fault,
    blocks: &[Block],
    talks: &mut Vec<Conversation>,
    random: &mut Random,
) -> Option<(FailureKind, usize)> {
    match fault {
        Fault::MissingConnection => talks.pop().map(|_| (FailureKind::MissingConnection, talks.len())),
        Fault::ExtraConnection if matches!(blocks.last()?.count, Count::Any) => None,
        Fault::ExtraConnection => {
            talks.push(Conversation::default());
            Some((FailureKind::UnexpectedConnection, talks.len() - 1))
        }
        _ => {
            let all = talks.iter().enumerate().flat_map(|(index, talk)| {
                let fitting = talk.mistakes.iter().filter(|mistake| mistake.fault == fault);
                fitting.map(move |mistake| (index, mistake.clone()))
            });
            let mut all: Vec<(usize, Mistake)> = all.collect();
            // Those at a handshake are too few to be left to an even chance.
            let at_handshake = |(_, mistake): &(usize, Mistake)| mistake.verdict == FailureKind::Tls;
            if all.iter().any(at_handshake) && random.one_in(2) {
                all.retain(at_handshake);
            }
            let (index, mistake) = (!all.is_empty()).then(|| random.pick(&all))?;
            let before: Vec<Action> = [&talks[index].before[..mistake.after], &mistake.instead].concat();
            talks[index] = Conversation { before, ..Conversation::default() };
            Some((mistake.verdict, index))
        }
    }
}

fn reactions(
    fault: Option<Fault>,
    talks: &[Conversation],
    random: &mut Random,
    seen: &mut Seen,
) -> Vec<Vec<Reaction>> {
    // Only a client that has done all that is asked may do as it likes. And a reaction must not be
    // able to supply what a wrong client left out.
    let only_reads = |action: &Action| matches!(action, Action::Read(_) | Action::ReadEof);
    let is_free: bool = talks.iter().flat_map(|talk| &talk.during).all(only_reads)
        && !matches!(fault, Some(Fault::Silence | Fault::MissingConnection));
    let react = |(index, talk): (usize, &Conversation)| {
        if !is_free || !talk.eof_needs_verdict || talk.closed {
            return Vec::new();
        }
        let other: usize = random.below(talks.len());
        let (name, reactions): (&str, Vec<Reaction>) = match random.below(5) {
            0 => ("goodbye", vec![Reaction::Goodbye(index)]),
            1 => ("reconnect", vec![Reaction::Reconnect]),
            2 => ("goodbye and reconnect", vec![Reaction::Goodbye(index), Reaction::Reconnect]),
            _ if other != index && !talks[other].closed => {
                ("goodbye on another connection", vec![Reaction::Goodbye(other)])
            }
            _ => ("no reaction", Vec::new()),
        };
        seen.insert(name);
        reactions
    };
    talks.iter().enumerate().map(react).collect()
}

/// Joins writes, and if it `may_split` cuts them anew, with pauses here and there.
fn split(actions: &[Action], may_split: bool, random: &mut Random) -> Vec<Action> {
    let mut joined: Vec<Action> = Vec::new();
    for action in actions.iter().cloned() {
        match (joined.last_mut(), action) {
            (Some(Action::Write(first)), Action::Write(second)) if !may_split || random.one_in(2) => {
                first.0.extend(second.0)
            }
            (_, action) => joined.push(action),
        }
    }
    if !may_split {
        return joined;
    }
    let (longest, pause_odds): (usize, usize) = (random.pick(&[1, 4, 16, 1000]), random.pick(&[8, 1000]));
    let mut result: Vec<Action> = Vec::new();
    for action in joined {
        let Action::Write(Bytes(mut rest)) = action else {
            result.push(action);
            continue;
        };
        while !rest.is_empty() {
            let length: usize = random.among(1..=longest).min(rest.len());
            result.push(Action::Write(Bytes(rest.drain(..length).collect())));
            if random.one_in(pause_odds) {
                result.push(Action::Pause);
            } else if random.one_in(2) {
                result.push(Action::Yield);
            }
        }
    }
    result
}

/// Mixes the connections' actions. They connect in order, since that decides which block each gets.
pub(crate) fn interleave(actions: Vec<Vec<Action>>, random: &mut Random) -> Vec<(usize, Action)> {
    let mut waiting = actions.into_iter().map(Vec::into_iter).enumerate().peekable();
    let (mut open, mut result) = (Vec::new(), Vec::new());
    while waiting.peek().is_some() || !open.is_empty() {
        if let Some((index, actions)) = waiting.next_if(|_| open.is_empty() || random.one_in(6)) {
            result.push((index, Action::Connect));
            open.push((index, actions));
        }
        let turn: usize = random.below(open.len());
        match open[turn].1.next() {
            Some(action) => result.push((open[turn].0, action)),
            None => drop(open.swap_remove(turn)),
        }
    }
    // The server has then had time to come to rest before the verdict.
    if !result.is_empty() && random.one_in(3) {
        result.push((0, Action::Pause));
    }
    result
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:?}, {:?}, flag = {}, {:?}", self.transport, self.source, self.flag, self.manner)?;
        writeln!(f, "{}\n\nthe client, with the fault {:?}:", spell::blocks(&self.blocks), self.fault)?;
        for turn in self.before.chunk_by(|first, second| first.0 == second.0) {
            let actions: Vec<&Action> = turn.iter().map(|(_, action)| action).collect();
            writeln!(f, "  {}: {actions:?}", turn[0].0)?;
        }
        writeln!(f, "  the verdict is asked for")?;
        for (index, (actions, reactions)) in self.during.iter().enumerate() {
            writeln!(f, "  {index}: {actions:?}, and at EOF {reactions:?}")?;
        }
        Ok(())
    }
}
