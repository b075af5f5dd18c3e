//! Rewrites a script so that the macro gives it each of its shapes. None of this changes its meaning.

use super::spell;
use super::tree::{Arm, Block, Step, Term};

/// A value that is not plain, so that the script is more than a table.
const VALUE: &str = "signal format!(\"be{}\", \"gun\");";

/// An expression that gives the script as written, in `async` code or as a closure, by the variable `shape`.
/// `start` makes the call of a macro from the blocks, and from a step that is to come first.
pub(crate) fn by_shape(blocks: &[Block], start: impl Fn(&[Block], &str) -> String) -> String {
    let as_closure = |flag: bool| {
        let rewrite =
            |block: &Block| Block { count: block.count, steps: without_statements(&block.steps, flag) };
        start(&blocks.iter().map(rewrite).collect::<Vec<Block>>(), VALUE)
    };
    let written: String = start(blocks, "");
    let mut arms: String = format!("(2, false) => {},", as_closure(false));
    if as_closure(true) == as_closure(false) {
        arms = arms.replacen("false", "_", 1);
    } else {
        arms += &format!("(2, true) => {},", as_closure(true));
    }
    let is_async = |block: &Block| spell::body(&block.steps).contains("for _") || written.contains("if flag");
    if !blocks.iter().any(is_async) {
        arms += &format!("(1, _) => {},", start(blocks, "code {}"));
    }
    format!("match (shape, flag) {{ {arms} _ => {written} }}")
}

/// Unrolls each `for`, decides each `if`, puts fragments in place, and makes each echo an expression.
fn without_statements(steps: &[Step], flag: bool) -> Vec<Step> {
    let inside = |body: &[Step]| without_statements(body, flag);
    let arms = |arms: &[Arm]| {
        arms.iter().map(|arm| Arm { trigger: arm.trigger.clone(), body: inside(&arm.body) }).collect()
    };
    let rewrite = |step: &Step| -> Vec<Step> {
        vec![match step {
            Step::For(rounds, body) => return vec![inside(body); *rounds].concat(),
            Step::If(then, otherwise) => return inside(if flag { then } else { otherwise }),
            Step::Run(body) => return inside(body),
            Step::Choose(all) => Step::Choose(arms(all)),
            Step::Unordered(all) => Step::Unordered(arms(all)),
            Step::Serve(all) => Step::Serve(arms(all)),
            Step::Loop(body) => Step::Loop(inside(body)),
            Step::Within(body) => Step::Within(inside(body)),
            Step::Abandon(body) => Step::Abandon(inside(body)),
            Step::Throttle(quota, body) => Step::Throttle(*quota, inside(body)),
            Step::Send(terms) => match &terms[..] {
                [Term::Echo(name)] => Step::Send(vec![Term::Echo(format!("{name}.to_vec()"))]),
                _ => step.clone(),
            },
            _ => step.clone(),
        }]
    };
    steps.iter().flat_map(rewrite).collect()
}
