//! Puts a matcher to work on a connection's pending bytes.

use crate::buffered::Connection;
use crate::report::Result;
use crate::shared::Running;
use crate::wire::{Arg, Halt, Matcher, Term, check_args};

const LONG_MESSAGE: usize = 16 * 1024;

/// Makes the matcher of a pattern. It `streams` unless it is one of several.
pub(super) fn prepare<'a>(
    Connection { reader, reporter, .. }: &mut Connection,
    terms: &'static [Term],
    args: &'a [Arg<'a>],
    streams: bool,
) -> Result<Matcher<'a>> {
    if !args.is_empty() {
        check_args(terms, args)?;
    }
    reader.note_protocol(terms);
    Ok(Matcher::new(terms, args, reporter.shared.settings.max_buffer, streams))
}

/// Shows a matcher pending bytes, which begin at offset `base` of its message.
pub(super) fn scan(
    matcher: &mut Matcher<'_>,
    Connection { reader, reporter, .. }: &Connection,
    bytes: &[u8],
    base: usize,
    decisive: bool,
) -> std::result::Result<usize, Halt> {
    let ended: bool = reader.end().is_some();
    if reader.has_datagrams() {
        return if reader.has_input() { matcher.cover(bytes) } else { Err(Halt::NeedMore) };
    }
    matcher.resume(reader.bookmark());
    if bytes.len() < LONG_MESSAGE || matcher.may_run_rust() {
        return matcher.advance(bytes, base, ended, decisive);
    }
    reporter.shared.heartbeat.set_running(Running::Matcher);
    let outcome = matcher.advance(bytes, base, ended, decisive);
    reporter.shared.heartbeat.set_running(Running::Connection(reporter.status.index));
    outcome
}
