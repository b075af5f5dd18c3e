//! Shapes that hold one construct each, with an empty `run` wherever steps may stand.
//! Nearly any script can be put together from them, so a case can shrink to them.

use super::tree::{Arm, Barrier, Block, Choice, Count, Ending, Repeat, Server, Step, Times, Trigger, Until};

pub(super) const LINE: Trigger = Trigger::Line("", None);
pub(super) const COUNTED: Trigger = Trigger::Line("", Some(Times { least: 0, most: 0, is_ordered: false }));
const ORDERED: Trigger = Trigger::Line("", Some(Times { least: 0, most: 0, is_ordered: true }));
pub(super) const AFTER: Trigger = Trigger::After(0);
pub(super) const WAIT: Trigger = Trigger::Wait("");
pub(super) const HOLE: Step = Step::Run(Vec::new());

pub(super) const ENDINGS: [Ending; 5] =
    [Ending::Drain, Ending::Ignore, Ending::Close, Ending::Reset, Ending::Hang];

pub(super) const BARRIERS: [Block; 4] = [
    Block::Barrier(Barrier::Refuse, Until::Elapsed(0)),
    Block::Barrier(Barrier::Blackhole, Until::Elapsed(0)),
    Block::Barrier(Barrier::Refuse, Until::Signal),
    Block::Barrier(Barrier::Blackhole, Until::Signal),
];

pub(super) const LAST_BARRIERS: [Block; 2] =
    [Block::Barrier(Barrier::Refuse, Until::Never), Block::Barrier(Barrier::Blackhole, Until::Never)];

pub(super) const COUNTS: [Count; 3] = [Count::Exactly(0), Count::AtLeast(0), Count::Between(0, 0)];

pub(super) fn fragments() -> Vec<Vec<Step>> {
    let mut steps: Vec<Step> = vec![
        Step::Recv(""),
        Step::RecvEof,
        Step::Send(0),
        Step::Sleep(0),
        Step::Quiet(0),
        Step::Timeout(0),
        Step::Signal(""),
        Step::Wait(""),
        Step::Code(0),
        Step::Flush,
        Step::Shutdown,
        Step::Within { limit: 0, steps: vec![HOLE], otherwise: None },
        Step::Within { limit: 0, steps: vec![HOLE], otherwise: Some(vec![HOLE]) },
        Step::Throttle { bytes: 0, interval: 0, steps: vec![HOLE] },
        Step::Choose(Choice::Unordered, arms(&[LINE])),
        Step::Choose(Choice::Unordered, arms(&[LINE, LINE])),
        Step::Choose(Choice::Recv, arms(&[LINE, LINE])),
        Step::Choose(Choice::Serve, arms(&[LINE, LINE])),
        Step::Repeat(Repeat::Loop, vec![Step::Send(0), Step::Sleep(0)]),
        Step::Repeat(Repeat::Loop, vec![Step::Send(0), HOLE]),
    ];
    steps.extend(ENDINGS.map(Step::End));
    for repeat in [Repeat::Loop, Repeat::While, Repeat::EndlessFor, Repeat::For(0)] {
        steps.push(Step::Repeat(repeat, vec![HOLE]));
    }
    for others in [&[][..], &[AFTER], &[WAIT], &[AFTER, WAIT]] {
        let with_line: Vec<Arm> = arms(&[&[LINE], others].concat());
        let with_break =
            |arms: &[Arm]| [&[Arm { trigger: LINE, steps: vec![HOLE, Step::Break] }], arms].concat();
        steps.extend([
            Step::Choose(Choice::Recv, with_line.clone()),
            Step::Choose(Choice::Recv, arms(&[&[LINE, Trigger::Eof], others].concat())),
            Step::Choose(Choice::Serve, arms(others)),
            Step::Choose(Choice::Serve, with_break(&arms(others))),
            Step::Choose(Choice::Serve, with_break(&with_line)),
            Step::Choose(Choice::Serve, with_line),
        ]);
    }
    for trigger in [AFTER, WAIT] {
        let leaving = Arm { trigger, steps: vec![HOLE, Step::Break] };
        steps.push(Step::Choose(Choice::Serve, [arms(&[LINE]), vec![leaving]].concat()));
    }
    let sequences = [vec![], vec![Step::Send(0), Step::Flush], vec![HOLE; 2], vec![HOLE; 3]];
    sequences.into_iter().chain(steps.into_iter().map(|step| vec![step])).collect()
}

pub(super) fn servers() -> Vec<Server> {
    let one = |steps: &[Step]| Block::Conn(Count::Exactly(0), steps.to_vec());
    let plain: Block = one(&[HOLE]);
    let mut layouts: Vec<Vec<Block>> = Vec::new();
    for count in COUNTS {
        let last = Block::Conn(count, vec![HOLE]);
        layouts.push(vec![last.clone()]);
        layouts.push(vec![plain.clone(), last.clone()]);
        layouts.push(vec![plain.clone(), plain.clone(), last.clone()]);
    }
    let mut servers: Vec<Server> = layouts.drain(..).flat_map(with_and_without_max_open).collect();
    for barrier in BARRIERS {
        for count in &COUNTS[..2] {
            let last = Block::Conn(*count, vec![HOLE]);
            layouts.push(vec![barrier.clone(), last.clone()]);
            layouts.push(vec![plain.clone(), barrier.clone(), last]);
        }
    }
    for barrier in BARRIERS.into_iter().chain(LAST_BARRIERS) {
        layouts.push(vec![plain.clone(), barrier]);
    }
    // A fragment cannot count, so these choices stand in the server itself.
    for (choice, triggers) in [
        (Choice::Recv, &[COUNTED][..]),
        (Choice::Serve, &[COUNTED]),
        (Choice::Serve, &[COUNTED, LINE, AFTER]),
        (Choice::Serve, &[ORDERED, ORDERED, LINE]),
    ] {
        let steps = [HOLE, Step::Choose(choice, arms(triggers)), HOLE];
        for count in &COUNTS[..2] {
            let last = Block::Conn(*count, steps.to_vec());
            layouts.push(vec![last.clone()]);
            layouts.push(vec![plain.clone(), last]);
        }
        layouts.push(vec![one(&steps), plain.clone()]);
    }
    servers.extend(layouts.into_iter().map(|blocks| Server {
        timeout: 0,
        deadline: 0,
        max_open: None,
        blocks,
    }));
    servers
}

fn arms(triggers: &[Trigger]) -> Vec<Arm> {
    triggers.iter().map(|&trigger| Arm { trigger, steps: vec![HOLE] }).collect()
}

fn with_and_without_max_open(blocks: Vec<Block>) -> [Server; 2] {
    [None, Some(0)].map(|max_open| Server { timeout: 0, deadline: 0, max_open, blocks: blocks.clone() })
}
