//! Adds standing arms to a case, and pings for them. To the steps those are silence, so the model ignores them.

use crate::case::Case;
use crate::grammar::random::Random;
use crate::grammar::tree::{Block, CAPACITY, PING, Server, Step};
use crate::timeline::{Action, CLIENTS};

/// `None` if the server has no place for the arms, or would notice the pings.
pub(crate) fn add(case: &Case, random: &mut Random) -> Option<Case> {
    let mut server: Server = case.server.clone();
    for block in &mut server.blocks {
        let Block::Conn(_, steps) = block else { continue };
        let Some(Step::Run(first)) = steps.first_mut() else { return None };
        let always = Step::Always(random.pick(&[30, 100, 250]));
        *first = vec![Step::Run(vec![always]), Step::Run(std::mem::take(first))];
    }
    let case = Case { server, form: case.form, timeline: with_pings(&case.timeline, random) };
    is_predictable(&case).then_some(case)
}

/// Whether each ping meets a standing arm, between two messages, and no throttle holds back what such arms read.
pub(crate) fn is_predictable(case: &Case) -> bool {
    let mut has_pings: bool = false;
    let mut in_message = [false; CLIENTS];
    for (index, &action) in case.timeline.iter().enumerate() {
        let Action::Write { client, text } = action else { continue };
        if text.starts_with(&PING[..1]) {
            has_pings = true;
            if in_message[client] || !(text == PING || case.timeline[index..].starts_with(&split(client))) {
                return false;
            }
        }
        in_message[client] = !text.ends_with('\n');
    }
    let is_throttle = |step: &Step| matches!(step, Step::Throttle { .. });
    let takes_pings = |block: &Block| match block {
        Block::Conn(_, steps) => {
            begins_with_always(steps) && !steps.iter().any(|step| step.contains(&is_throttle))
        }
        Block::Barrier(..) => true,
    };
    let has_arms = |block: &Block| matches!(block, Block::Conn(_, steps) if begins_with_always(steps));
    !(has_pings || case.server.blocks.iter().any(has_arms)) || case.server.blocks.iter().all(takes_pings)
}

fn begins_with_always(steps: &[Step]) -> bool {
    match steps.first() {
        Some(Step::Run(steps)) => begins_with_always(steps),
        first => matches!(first, Some(Step::Always(_))),
    }
}

fn split(client: usize) -> [Action; 3] {
    [Action::Write { client, text: &PING[..1] }, Action::Settle, Action::Write { client, text: &PING[1..] }]
}

fn with_pings(timeline: &[Action], random: &mut Random) -> Vec<Action> {
    // The model has no writes that block.
    let mut room = [CAPACITY; CLIENTS];
    for action in timeline {
        if let Action::Write { client, text } = action {
            room[*client] -= text.len();
        }
    }
    let mut in_message = [false; CLIENTS];
    let mut clients: usize = 1;
    let mut pinged: Vec<Action> = Vec::new();
    for action in timeline.iter().flat_map(halve_pause) {
        pinged.push(action);
        match action {
            Action::Connect { client, .. } => clients = client + 1,
            Action::Write { client, text } => in_message[client] = !text.ends_with('\n'),
            _ => {}
        }
        let client: usize = random.below(clients);
        if random.one_in(2) && !in_message[client] && room[client] >= PING.len() {
            room[client] -= PING.len();
            if random.one_in(3) {
                pinged.extend(split(client));
            } else {
                pinged.push(Action::Write { client, text: PING });
            }
        }
    }
    pinged
}

/// Makes a place for a ping in the middle of a pause.
fn halve_pause(&action: &Action) -> Vec<Action> {
    match action {
        Action::Sleep(time @ 20..) => {
            vec![Action::Sleep(time / 20 * 10), Action::Sleep(time - time / 20 * 10)]
        }
        _ => vec![action],
    }
}
