//! Expresses any tree in compiled shapes, by moving steps into fragments.

use crate::compiled;
use crate::grammar::Shapes;
use crate::grammar::spell::{self, Form};
use crate::grammar::tree::{Block, Count, Server, Step, Trigger};

/// A server that does the same and can be started. What is in a compiled shape already stays as it is.
pub(crate) fn server(shapes: &Shapes, server: &Server) -> Option<Server> {
    let mut fitted: Server = if compiled::has_server(server) {
        server.clone()
    } else {
        shapes.servers().filter_map(|shape| cover_server(shape, server)).min_by_key(|server| {
            server
                .blocks
                .iter()
                .map(|block| if let Block::Conn(_, steps) = block { cost(steps) } else { 0 })
                .sum::<usize>()
        })?
    };
    for block in &mut fitted.blocks {
        if let Block::Conn(_, steps) = block {
            fit_fragments(shapes, steps)?;
        }
    }
    Some(fitted)
}

/// The steps with each fragment written in place.
pub(crate) fn flatten(steps: &[Step]) -> Vec<Step> {
    let flatten_step = |step: &Step| {
        if let Step::Run(steps) = step {
            return flatten(steps);
        }
        let mut step: Step = step.clone();
        step.bodies_mut().into_iter().for_each(|body| *body = flatten(body));
        vec![step]
    };
    steps.iter().flat_map(flatten_step).collect()
}

fn fit_fragments(shapes: &Shapes, steps: &mut [Step]) -> Option<()> {
    for step in steps {
        if let Step::Run(fragment) = step
            && !compiled::has_fragment(fragment)
        {
            let flat: Vec<Step> = flatten(fragment);
            let covers = shapes.fragments().filter_map(|shape| cover(shape, &flat));
            // A cover that only wraps all the steps in another `run` would get no further.
            let useful = covers.filter(|steps| !steps.contains(&Step::Run(flat.clone())));
            *fragment = useful.min_by_key(|steps| cost(steps))?;
        }
        for body in step.bodies_mut() {
            fit_fragments(shapes, body)?;
        }
    }
    Some(())
}

/// Lower for a cover that has fewer fragments, and less left in them.
fn cost(steps: &[Step]) -> usize {
    let cost_of = |step: &Step| match step {
        Step::Run(steps) => 1 + steps.len().pow(2),
        _ => step.bodies().map(|body| cost(body)).sum(),
    };
    steps.iter().map(cost_of).sum()
}

fn cover_server(shape: &Server, server: &Server) -> Option<Server> {
    if shape.blocks.len() != server.blocks.len() {
        return None;
    }
    let mut covered: Server = server.clone();
    for (shape, block) in shape.blocks.iter().zip(&mut covered.blocks) {
        if let (Block::Conn(shape_count, shape), Block::Conn(count, steps)) = (shape, block) {
            *steps = cover(shape, &flatten(steps))?;
            if let (Count::Between(..), Count::Exactly(exactly)) = (shape_count, *count) {
                *count = Count::Between(exactly, exactly);
            }
        }
    }
    compiled::has_server(&covered).then_some(covered)
}

/// The steps, with some of them moved into fragments so that they have that shape.
fn cover(shape: &[Step], steps: &[Step]) -> Option<Vec<Step>> {
    let Some((first, rest)) = shape.split_first() else { return steps.is_empty().then(Vec::new) };
    let join = |head: Step, taken: usize| Some([vec![head], cover(rest, &steps[taken..])?].concat());
    if matches!(first, Step::Run(_)) {
        let movable: usize = steps.iter().take_while(|step| can_be_in_fragment(step)).count();
        let covers = (0..=movable).filter_map(|taken| join(Step::Run(steps[..taken].to_vec()), taken));
        return covers.min_by_key(|steps| cost(steps));
    }
    let mut step: Step = steps.first().filter(|step| outline(step) == outline(first))?.clone();
    for (shape, body) in first.bodies().zip(step.bodies_mut()) {
        *body = cover(shape, body)?;
    }
    join(step, 1)
}

fn can_be_in_fragment(step: &Step) -> bool {
    let counts = |step: &Step| match step {
        Step::Choose(_, arms) => arms.iter().any(|arm| matches!(arm.trigger, Trigger::Line(_, Some(_)))),
        _ => false,
    };
    !step.breaks_out() && !step.contains(&counts)
}

/// The shape of a step without the steps inside it.
fn outline(step: &Step) -> String {
    let mut step: Step = step.clone();
    step.bodies_mut().into_iter().for_each(Vec::clear);
    spell::fragment(&[step], Form::Table, &mut |_, _| {})
}
