//! Words how far a step had come: for a choice, how each arm stands to the bytes, and which is closest.

#[cfg(feature = "http")]
use super::http;
use super::message::{briefly, compare, explain, from, show, suspect, suspect_unfinished, unfinished};
use super::{cause, counts, guard, values};
use crate::program::Site;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{ArmState, Awaited, Message};
use crate::text::count;
use crate::wire::{Difference, Mismatch, Reason};

type Arms = [(&'static Site, ArmState)];

pub(super) fn awaited(text: Description, awaited: &Awaited) -> Description {
    match awaited {
        Awaited::Parser(message) => text.with(show(message)),
        Awaited::Pattern(message, wants) => unfinished(text, message, wants),
        Awaited::Choice(message, arms) => list_arms(lead(text, message, arms), message, arms),
        Awaited::Reading(Some(unsent)) => text.fact("unsent", &count(*unsent, "byte")),
        Awaited::Reading(None) => text.fact("unsent", "the last TLS records"),
        _ => text,
    }
}

/// Adds the bytes, beside what the closest arm expects.
fn lead(text: Description, message: &Message, arms: &Arms) -> Description {
    use ArmState::{FalseGuard, TooEarly, TooLate, UsedUp};

    let failed = arms.iter().rev().filter_map(|(site, state)| match state {
        ArmState::Mismatch(mismatch) => Some((*site, &**mismatch)),
        _ => None,
    });
    // While an arm still waits for more, it is closer than any that has failed.
    let closest =
        failed.max_by_key(|(_, mismatch)| closeness(mismatch)).filter(|_| text.kind == FailureKind::Mismatch);
    let Some((site, mismatch)) = closest else { return suspect(text.with(show(message)), message, None) };
    let text: Description = text.suspect(cause::placeholder(site.text, mismatch).as_deref());
    let has_match: bool =
        arms.iter().any(|(_, state)| matches!(state, FalseGuard(_) | UsedUp(..) | TooEarly(_) | TooLate(..)));
    let bytes: Detail = match mismatch {
        Mismatch { at: at @ 1.., reason: Reason::Expected(rest), .. } => {
            compare(message, *at, Some(rest), format!("the closest arm differs here, at byte {at}"))
        }
        _ if !has_match && closeness(mismatch) != [0] => {
            return explain(text.fact("closest", &counts::arm(site)), message, mismatch);
        }
        #[cfg(feature = "http")]
        Mismatch { reason: Reason::Http(start, ..), .. } => {
            Detail::Fact("request", http::request(from(message, *start)))
        }
        _ => show(message),
    };
    suspect(text.with(bytes), message, Some(mismatch))
}

/// How much fits of the message, then of the part that differs, and so on. A greater list is a closer arm.
fn closeness(mismatch: &Mismatch) -> Vec<usize> {
    let mut inside: Vec<usize> = Vec::new();
    if let Some(part) = mismatch.part() {
        inside = closeness(&part.mismatch);
        inside[0] += common_end(part);
    }
    #[cfg(feature = "json")]
    if let Reason::Json(unequal) = &mismatch.reason {
        inside.push(super::json::closeness(unequal));
    }
    [vec![mismatch.at], inside].concat()
}

/// So that the right path with another method counts for something.
fn common_end(Difference { mismatch, bytes, .. }: &Difference) -> usize {
    let Reason::Expected(literal) = &mismatch.reason else { return 0 };
    literal
        .rest
        .iter()
        .rev()
        .zip(bytes.iter().rev())
        .take_while(|(expected, received)| expected == received)
        .count()
}

fn list_arms(mut text: Description, message: &Message, arms: &Arms) -> Description {
    let guards: usize = arms.iter().filter(|(_, state)| matches!(state, ArmState::FalseGuard(_))).count();
    for (site, state) in arms {
        text = text.with(Detail::Arm(site, standing(state)));
        match state {
            ArmState::FalseGuard(guarded) => text.details.extend(guard::captures(guarded, guards)),
            ArmState::Needs(wants) => text = suspect_unfinished(text, message, wants),
            #[cfg(feature = "http")]
            ArmState::Closed => text = text.suspect(http::awaits_continue(&message.0)),
            _ => {}
        }
    }
    text
}

fn standing(state: &ArmState) -> String {
    match state {
        ArmState::Mismatch(mismatch) => briefly(mismatch),
        ArmState::FalseGuard(_) => "matches, but its `if` is false".into(),
        ArmState::UsedUp(taken, due) => {
            format!(
                "matches, but is used up: it has been taken {}{}",
                count(*taken, "time"),
                counts::due(*due)
            )
        }
        ArmState::TooEarly(due) => format!("matches, but came too early{}", counts::due(Some(due))),
        ArmState::TooLate(later, due) => {
            format!("matches, but came too late, after {}{}", counts::arm(later), counts::due(*due))
        }
        ArmState::BytesCame => "applies only while no bytes are pending".into(),
        ArmState::Closed => "the client closed first".into(),
        ArmState::ClosedUncleanly => "the close was not clean".into(),
        ArmState::AlreadyTaken => "has come already".into(),
        ArmState::Needs((need, _)) => format!("still needs {}", values::need(need)),
        ArmState::Behind => "waits until the arms above are ruled out".into(),
        ArmState::NotCome => "has not come".into(),
    }
}
