//! Makes a case smaller for as long as the server and the model still disagree on it.

use crate::case::Case;
use crate::check::{Disagreement, check};
use crate::grammar::Shapes;
use crate::grammar::spell::Form;
use crate::grammar::tree::{Arm, Block, Choice, Count, Ending, Server, Step, Trigger};
use crate::spins::may_spin;
use crate::timeline::Action;
use crate::{fit, pings};

pub(crate) fn shrink(
    shapes: &Shapes,
    mut case: Case,
    mut disagreement: Disagreement,
) -> (Case, Disagreement) {
    loop {
        let servers =
            simpler_servers(&case.server).into_iter().filter_map(|server| fit::server(shapes, &server));
        let smaller = simpler_timelines(&case.timeline)
            .into_iter()
            .map(|timeline| Case { timeline, ..case.clone() })
            .chain([Case { form: Form::Table, ..case.clone() }])
            .chain(servers.map(|server| Case { server, ..case.clone() }))
            .chain(without_one_connection(shapes, &case))
            .filter(|other| size(other) < size(&case) && !may_spin(&other.server))
            .filter(pings::is_predictable)
            .filter_map(|other| check(&other).map(|found| (other, found)))
            // Otherwise a grave fault could shrink into an unrelated slight one.
            .find(|(_, found)| found.is_wrong_kind || !disagreement.is_wrong_kind);
        match smaller {
            Some(found) => (case, disagreement) = found,
            None => return (case, disagreement),
        }
    }
}

/// Every simplification that is kept lowers this, so shrinking ends.
fn size(case: &Case) -> usize {
    let block_size = |block: &Block| match block {
        Block::Conn(Count::Exactly(count), steps) => 20 + count + steps_size(steps),
        Block::Conn(Count::Between(count, _) | Count::AtLeast(count), steps) => {
            24 + count + steps_size(steps)
        }
        Block::Barrier(..) => 20,
    };
    let action_size = |action: &Action| match action {
        Action::Advance(_) => 12,
        Action::Settle => 8,
        Action::Connect { patience: 1.., .. } | Action::Read { patience: 1.., .. } => 11,
        _ => 10,
    };
    case.server.blocks.iter().map(block_size).sum::<usize>()
        + case.timeline.iter().map(action_size).sum::<usize>()
        + 20 * usize::from(case.server.max_open.is_some())
        + usize::from(case.form != Form::Table)
        + usize::from(case.server.deadline > 0)
}

fn steps_size(steps: &[Step]) -> usize {
    let arm_size = |arm: &Arm| {
        10 + 5 * usize::from(matches!(arm.trigger, Trigger::Line(_, Some(_)))) + steps_size(&arm.steps)
    };
    let step_size = |step: &Step| match step {
        Step::Run(steps) => 1 + steps_size(steps),
        Step::Choose(_, arms) => 20 + arms.iter().map(arm_size).sum::<usize>(),
        _ => 20 + step.bodies().map(|body| 10 + steps_size(body)).sum::<usize>(),
    };
    steps.iter().map(step_size).sum()
}

fn simpler_timelines(timeline: &[Action]) -> Vec<Vec<Action>> {
    let mut timelines: Vec<Vec<Action>> = (0..timeline.len()).map(|end| timeline[..end].to_vec()).collect();
    for (index, &action) in timeline.iter().enumerate() {
        timelines.push(replace(timeline, index, &[]));
        let simpler: Vec<Action> = match action {
            Action::Advance(time) => vec![Action::Sleep(time)],
            Action::Sleep(_) => vec![Action::Settle],
            Action::Connect { client, .. } => vec![Action::Connect { client, patience: 0 }],
            Action::Read { client, patience } => {
                vec![Action::Read { client, patience: 0 }, Action::Sleep(patience)]
            }
            _ => Vec::new(),
        };
        timelines.extend(simpler.into_iter().map(|action| replace(timeline, index, &[action])));
        let joined: Action = match timeline[index..] {
            [Action::Sleep(first), Action::Sleep(second), ..] => Action::Sleep(first + second),
            [Action::Advance(first), Action::Advance(second), ..] => Action::Advance(first + second),
            _ => continue,
        };
        timelines.push([&timeline[..index], &[joined], &timeline[index + 2..]].concat());
    }
    timelines
}

/// A connect seldom can go unless its block takes one fewer as well.
fn without_one_connection<'a>(shapes: &'a Shapes, case: &'a Case) -> impl Iterator<Item = Case> {
    let servers =
        fewer_connections(&case.server).into_iter().filter_map(|server| fit::server(shapes, &server));
    servers.flat_map(move |server| {
        let connects =
            (0..case.timeline.len()).filter(|&index| matches!(case.timeline[index], Action::Connect { .. }));
        connects.map(move |index| Case {
            server: server.clone(),
            form: case.form,
            timeline: replace(&case.timeline, index, &[]),
        })
    })
}

fn fewer_connections(server: &Server) -> Vec<Server> {
    let mut servers: Vec<Server> = Vec::new();
    for (index, block) in server.blocks.iter().enumerate() {
        let with = |blocks: &[Block]| Server { blocks: replace(&server.blocks, index, blocks), ..*server };
        servers.push(with(&[]));
        let Block::Conn(count, steps) = block else { continue };
        let counts: Vec<Count> = match *count {
            Count::Exactly(count) => vec![Count::Exactly(count.saturating_sub(1))],
            Count::Between(..) => (1..=3).map(Count::Exactly).collect(),
            Count::AtLeast(least) => {
                (1..=3).map(Count::Exactly).chain([Count::AtLeast(least.saturating_sub(1))]).collect()
            }
        };
        servers.extend(counts.into_iter().map(|count| with(&[Block::Conn(count, steps.clone())])));
    }
    servers
}

fn simpler_servers(server: &Server) -> Vec<Server> {
    let mut servers: Vec<Server> = fewer_connections(server);
    servers.push(Server { max_open: None, ..server.clone() });
    servers.push(Server { deadline: 0, ..server.clone() });
    // Not every shape on the way to one or two blocks is compiled.
    for (index, first) in server.blocks.iter().enumerate() {
        let pairs = server.blocks[index + 1..].iter().map(|second| vec![first.clone(), second.clone()]);
        for blocks in pairs.chain([vec![first.clone()]]) {
            servers.push(Server { blocks: blocks.clone(), max_open: None, ..*server });
            servers.push(Server { blocks: blocks.iter().map(hanging).collect(), ..*server });
            servers.push(Server { blocks, ..*server });
        }
    }
    for (index, block) in server.blocks.iter().enumerate() {
        let Block::Conn(count, steps) = block else { continue };
        for steps in [Vec::new(), fit::flatten(steps)].into_iter().chain(simpler_steps(steps)) {
            servers.push(Server {
                blocks: replace(&server.blocks, index, &[Block::Conn(*count, steps)]),
                ..*server
            });
        }
    }
    servers
}

fn hanging(block: &Block) -> Block {
    match block {
        Block::Conn(count, _) => Block::Conn(*count, vec![Step::End(Ending::Hang)]),
        barrier => barrier.clone(),
    }
}

fn simpler_steps(steps: &[Step]) -> Vec<Vec<Step>> {
    let mut lists: Vec<Vec<Step>> = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        lists.push(replace(steps, index, &[]));
        for body in step.bodies() {
            let kept: Vec<Step> = body.iter().filter(|step| !step.breaks_out()).cloned().collect();
            lists.push(replace(steps, index, &kept));
        }
        lists.extend(simpler_step(step).into_iter().map(|step| replace(steps, index, &[step])));
    }
    lists
}

fn simpler_step(step: &Step) -> Vec<Step> {
    let mut simpler: Vec<Step> = Vec::new();
    match step {
        Step::Within { limit, steps, otherwise: Some(_) } => {
            simpler.push(Step::Within { limit: *limit, steps: steps.clone(), otherwise: None });
        }
        Step::Choose(choice, arms) => {
            for (index, arm) in arms.iter().enumerate() {
                simpler.push(Step::Choose(*choice, replace(arms, index, &[])));
                if let Trigger::Line(word, Some(_)) = arm.trigger {
                    let uncounted = Arm { trigger: Trigger::Line(word, None), steps: arm.steps.clone() };
                    simpler.push(Step::Choose(*choice, replace(arms, index, &[uncounted])));
                }
                if let Trigger::Line(word, _) = arm.trigger
                    && (*choice != Choice::Serve || step.has_break())
                {
                    simpler.push(Step::Recv(word));
                }
            }
        }
        _ => {}
    }
    for (index, body) in step.bodies().enumerate() {
        for body in simpler_steps(body) {
            let mut changed: Step = step.clone();
            *changed.bodies_mut()[index] = body;
            simpler.push(changed);
        }
    }
    simpler
}

fn replace<T: Clone>(items: &[T], index: usize, replacement: &[T]) -> Vec<T> {
    [&items[..index], replacement, &items[index + 1..]].concat()
}
