//! Runs the pattern of one part of a request over that part alone.

use std::borrow::Cow;

use super::flaw::{Flaw, Part};
use super::syntax::flawed;
use crate::wire::extension::Scope;
use crate::wire::operand::Data;
use crate::wire::outcome::{Difference, Halt, View};
use crate::wire::sequence::Sequence;
use crate::wire::term::Term;

/// Names, each with what some value of that name matches, or with nothing if there must be none.
pub(super) type Wanted = &'static [(Data, Option<&'static [Term]>)];

/// The view of a part's bytes, with offsets of its own. `reading` is how the request around it stands.
pub(super) fn view_of<'a, T>(
    bytes: &'a [u8],
    closed: bool,
    reading: &Result<T, Halt>,
    request: &View<'a>,
) -> View<'a> {
    // A check that the pattern has put off must not be overtaken by a fault in later bytes.
    let decisive: bool = request.decisive || !matches!(reading, Err(Halt::NeedMore));
    View { bytes, closed, decisive, ..*request }
}

/// Turns a difference in the part that begins at `start` into a mismatch of the request.
pub(super) fn blame(difference: Option<Difference>, part: Part, start: usize) -> Result<(), Halt> {
    difference.map_or(Ok(()), |difference| Err(flawed(start, Flaw::Differs(part, difference))))
}

/// Matches the first of the values that fits, each of which comes with its offset. If none does, it blames
/// the closest. That there are none shows at the offset `end`.
pub(super) fn first_fit(
    terms: &'static [Term],
    values: &mut dyn Iterator<Item = (usize, Cow<'_, [u8]>)>,
    part: &dyn Fn() -> Part,
    end: usize,
    scope: &mut Scope<'_>,
) -> Result<(), Halt> {
    let captured: usize = scope.captures.len();
    let mut closest: Option<(usize, Difference)> = None;
    for (start, value) in values {
        let Some(difference) = Sequence::compare_whole(terms, &value, scope)? else { return Ok(()) };
        closest = closest
            .filter(|(_, closest)| closest.mismatch.at >= difference.mismatch.at)
            .or(Some((start, difference)));
        scope.captures.truncate(captured);
    }
    Err(match closest {
        Some((start, difference)) => flawed(start, Flaw::Differs(part(), difference)),
        None => flawed(end, Flaw::Missing(part())),
    })
}
