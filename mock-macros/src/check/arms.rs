//! Arms that their step does not take, or that an earlier arm always shadows.

use super::outline::Outline;
use super::patterns;
use crate::error::{Error, Errors};
use crate::tree::{Arm, Choosing, Repeat, Step, Trigger, Value};

pub(super) fn arms(step: &Step, (mode, arms): (Choosing, &[Arm]), whole: bool, errors: &mut Errors) {
    if arms.is_empty() && matches!(mode, Choosing::Once | Choosing::Unordered) {
        errors.add(step.site.span, "this choice has no arms; add one such as `line \"PING\" => { .. }`");
    }
    let outline = if whole { Outline::of_datagram } else { Outline::of };
    let outlines: Vec<Outline<'_>> = arms.iter().map(|arm| outline(arm.terms())).collect();
    for (position, arm) in arms.iter().enumerate() {
        patterns::pattern(arm.terms(), &step.args, whole, errors);
        if let Some(message) = misplaced(mode, &arm.trigger) {
            errors.add(arm.site.span, message);
            continue;
        }
        if let Some(times) = &arm.times
            && let Some(message) = miscounted(mode, &arm.trigger, &times.count)
        {
            errors.add(times.extent, message);
        }
        // In `unordered`, an arm is out of the way once it has been taken.
        let mut earlier =
            arms.iter().zip(&outlines).take(if mode == Choosing::Unordered { 0 } else { position });
        if let Some((first, _)) = earlier.find(|&first| shadows(first, (arm, &outlines[position]))) {
            let message = "this arm is never taken, because an earlier one always matches first; \
                           put the longer or more exact one first";
            errors
                .push(Error::new(arm.site.span, message).because(first.site.span, "this arm matches first"));
        }
    }
}

fn misplaced(mode: Choosing, trigger: &Trigger) -> Option<&'static str> {
    Some(match (mode, trigger) {
        (_, Trigger::Pattern(_)) => return None,
        (Choosing::Standing, Trigger::Every(Value::Fixed(0))) => {
            "`every 0s` would never stop; give it an interval such as `1s`"
        }
        (Choosing::Standing, Trigger::Every(_)) => return None,
        (Choosing::Standing, Trigger::After(_)) => {
            "`always` has no `after` arm; write `every 1s => { .. }` for a heartbeat that comes whatever the \
             client sends, or move this arm into a `serve` to act on silence"
        }
        (Choosing::Standing, _) => {
            "`always` takes only patterns and `every`; put this arm into a `recv { .. }` or `serve`"
        }
        (_, Trigger::Every(_)) => {
            "`every` stands only in `always`; put `always { every 1s => { .. } }` before this step, or to act \
             only on silence, write `after 1s => { .. }`"
        }
        (Choosing::Unordered, _) => "`unordered` takes only patterns, each of which must come once",
        (Choosing::Serve, Trigger::Otherwise) => {
            "`_` consumes nothing, so `serve` would take it for ever; \
             to accept any message, write its pattern with no content, such as `line`, `http` or `ws text`"
        }
        (Choosing::Serve, Trigger::Eof { .. }) => {
            "a `serve` with no `break` ends by itself when the client closes, so move this arm's steps \
             after it; or write `loop { recv { .. eof => { break; } } }`"
        }
        _ => return None,
    })
}

fn miscounted(mode: Choosing, trigger: &Trigger, count: &Repeat) -> Option<&'static str> {
    Some(match (mode, trigger, count) {
        (Choosing::Unordered, ..) => {
            "`unordered` takes each arm once; write the arm several times, or count it in a `serve`"
        }
        (_, Trigger::Pattern(_), Repeat { least: Value::Fixed(0), most: Some(Value::Fixed(0)), .. }) => {
            "this arm could never be taken; remove it, since a message that fits no arm fails the test"
        }
        (_, Trigger::Pattern(_), _) => return None,
        _ => "`times` counts messages, so only an arm with a pattern can have it; remove it",
    })
}

fn shadows(earlier: (&Arm, &Outline<'_>), later: (&Arm, &Outline<'_>)) -> bool {
    match (&earlier.0.trigger, &later.0.trigger) {
        _ if earlier.0.guard.is_some() => false,
        _ if earlier.0.times.as_ref().is_some_and(|times| times.count.most.is_some() || times.is_ordered) => {
            false
        }
        (Trigger::Pattern(_), Trigger::Pattern(_)) => earlier.1.shadows(later.1),
        (Trigger::Eof { clean: first }, Trigger::Eof { clean: second }) => !first || *second,
        (Trigger::Wait(first @ Value::Fixed(_)), Trigger::Wait(second)) => first == second,
        (Trigger::Otherwise, Trigger::Otherwise) => true,
        _ => false,
    }
}
