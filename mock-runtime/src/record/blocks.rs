//! Gives connections that raced one block, since a replay may accept them in any order.

use super::byte::Byte;
use super::conversation::{Conversation, Party};
use super::steps::{RECV_EOF, Step};

/// How many bytes of a request, past those that tell it apart, go into its arm to finish the line.
const MOST_CONTEXT: usize = 80;

#[derive(Clone)]
pub(super) struct Block {
    pub(super) connections: usize,
    /// What all of them do first.
    pub(super) steps: Vec<Step>,
    /// What they do then, if they differ.
    pub(super) roles: Vec<Role>,
    /// Some of them never send, as the spare connections of a pool.
    pub(super) has_idle: bool,
}

#[derive(Clone)]
pub(super) struct Role {
    /// The start of the first request, which no other role's has.
    pub(super) request: Vec<Byte>,
    pub(super) connections: usize,
    pub(super) steps: Vec<Step>,
}

/// `scripts` has the steps of each conversation.
pub(super) fn blocks(
    conversations: &[Conversation],
    scripts: &[Vec<Step>],
    warnings: &mut Vec<String>,
) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut first: usize = 0;
    while first < scripts.len() {
        let end: usize = first + open_together(&conversations[first..], Conversation::quiet_until);
        if let Some(block) = merge(&scripts[first..end]) {
            blocks.push(block);
            first = end;
            continue;
        }
        // A client may have waited for a greeting before it opened the next, so then their order stands.
        let end: usize = first + open_together(&conversations[first..], Conversation::untouched_until);
        if let Some(block) = merge(&scripts[first..end]) {
            blocks.push(block);
        } else {
            warnings.push(format!(
                "connections {} to {end} were all open before any had sent, and their first requests do not tell \
                 them apart, so a replay fails if they come in another order",
                first + 1
            ));
            blocks.extend(scripts[first..end].iter().map(|steps| alike(1, steps)));
        }
        first = end;
    }
    blocks
}

/// How many of the first conversations were all open before any of them reached its `until`.
fn open_together(conversations: &[Conversation], until: fn(&Conversation) -> u64) -> usize {
    let mut earliest: u64 = u64::MAX;
    let is_in_time = |conversation: &&Conversation| {
        let is_in_time: bool = conversation.opened() < earliest;
        earliest = earliest.min(until(conversation));
        is_in_time
    };
    conversations.iter().take_while(is_in_time).count()
}

fn alike(connections: usize, steps: &[Step]) -> Block {
    Block { connections, steps: steps.to_vec(), roles: Vec::new(), has_idle: false }
}

/// One block for all of these, unless their first requests cannot tell them apart.
fn merge(scripts: &[Vec<Step>]) -> Option<Block> {
    let first: &[Step] = &scripts[0];
    if scripts.iter().all(|steps| steps == first) {
        return Some(alike(scripts.len(), first));
    }
    let greeting: &[Step] = &first[..usize::from(matches!(first, [Step::Turn(Party::Server, _), ..]))];
    let mut block: Block = alike(scripts.len(), greeting);
    for steps in scripts {
        let rest: &[Step] = steps.strip_prefix(greeting)?;
        match rest {
            [Step::Idle(_)] => block.has_idle = true,
            [Step::Source(text), Step::End(_)] if text == RECV_EOF => block.has_idle = true,
            [Step::Turn(Party::Client, request), steps @ ..] => add_role(&mut block.roles, request, steps),
            _ => return None,
        }
    }
    let lengths: Vec<usize> =
        (0..block.roles.len()).map(|role| telling_length(&block.roles, role)).collect::<Option<_>>()?;
    for (role, length) in block.roles.iter_mut().zip(lengths) {
        let rest: Vec<Byte> = role.request.split_off(length);
        if !rest.is_empty() {
            role.steps.insert(0, Step::Turn(Party::Client, rest));
        }
        // Otherwise the `serve` that idle connections need would give this one a second role.
        if block.has_idle && !matches!(role.steps.last(), Some(Step::End(_))) {
            role.steps.push(Step::End("close;"));
        }
    }
    Some(block)
}

fn add_role(roles: &mut Vec<Role>, request: &[Byte], steps: &[Step]) {
    match roles.iter_mut().find(|role| role.request == request && role.steps == steps) {
        Some(role) => role.connections += 1,
        None => roles.push(Role { request: request.to_vec(), connections: 1, steps: steps.to_vec() }),
    }
}

/// How much of a role's request it takes to rule out all others, up to the end of that line.
fn telling_length(roles: &[Role], own: usize) -> Option<usize> {
    let request: &[Byte] = &roles[own].request;
    // In a replay, any but a literal byte may turn out to equal the other.
    let differ = |(one, other): (&Byte, &Byte)| one.is_literal() && other.is_literal() && one != other;
    let mut last_needed: usize = 0;
    for (_, other) in roles.iter().enumerate().filter(|&(position, _)| position != own) {
        last_needed = last_needed.max(request.iter().zip(&other.request).position(differ)?);
    }
    let context: &[Byte] = &request[last_needed..request.len().min(last_needed + MOST_CONTEXT)];
    let line_end: Option<usize> = context.iter().position(|byte| *byte == Byte::Literal(b'\n'));
    Some(last_needed + line_end.map_or(context.len(), |end| end + 1))
}
