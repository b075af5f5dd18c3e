//! A transcript as text, and the part of it that a report has room for.

use std::fmt::{self, Write};

use super::transcript::{Event, LINE_WIDTH, Transcript};
#[cfg(feature = "ws")]
use super::unmasked::rows;
use crate::text::count;

const CONVERSATION_LIMIT: usize = 4096;
const FIRST_EVENTS: usize = 6;
const LAST_EVENTS: usize = 18;
const EVENT_WIDTH: usize = 72;
const MARKS_OF_A_CUT: [&str; 3] = [" more byte", " not shown", " left out"];

#[cfg(not(feature = "ws"))]
fn rows(events: &[Event], _: usize) -> Vec<Event> {
    events.to_vec()
}

impl fmt::Display for Transcript {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for event in rows(self.events(), LINE_WIDTH) {
            event.write(f, self.is_numbered(), LINE_WIDTH)?;
            writeln!(f)?;
        }
        self.write_omissions(f)
    }
}

/// `focus` is the connection that failed.
pub(super) fn write_conversation(
    out: &mut String,
    transcript: &Transcript,
    focus: Option<usize>,
) -> fmt::Result {
    let rows: Vec<Event> = rows(transcript.events(), EVENT_WIDTH);
    #[cfg(feature = "http")]
    let rows: Vec<Event> = super::heads::without_headers(rows, EVENT_WIDTH);
    let mut events: Vec<&Event> = rows.iter().collect();
    if events.is_empty() {
        return Ok(());
    }
    let start: usize = out.len();
    out.push_str("\nconversation");
    // Busy neighbours must not crowd out the connection that failed.
    let crowded = events.len() > FIRST_EVENTS + LAST_EVENTS && transcript.is_numbered();
    if let Some(focus) =
        focus.filter(|&focus| crowded && events.iter().any(|event| event.connection() == focus))
    {
        events.retain(|event| event.connection() == focus && !event.marks_connections());
        write!(out, " (connection {} only)", focus + 1)?;
    }
    out.push('\n');
    let line = |event: &&Event| {
        let mut line = String::new();
        let _ = event.write(&mut line, transcript.is_numbered(), EVENT_WIDTH);
        line + "\n"
    };
    let (first, rest) = events.split_at(events.len().min(FIRST_EVENTS));
    let first: String = first.iter().map(line).collect();
    let mut room = CONVERSATION_LIMIT.saturating_sub(first.len());
    let fits = |line: &String| room.checked_sub(line.len()).map(|left| room = left).is_some();
    let last: Vec<String> = rest.iter().rev().take(LAST_EVENTS).map(line).take_while(fits).collect();
    out.push_str(&first);
    if last.len() < rest.len() {
        let hidden = rest[..rest.len() - last.len()].iter().map(|event| event.stands_for()).sum();
        writeln!(out, "{:12}...     {} not shown", "", count(hidden, "event"))?;
    }
    out.extend(last.into_iter().rev());
    transcript.write_omissions(out)?;
    if MARKS_OF_A_CUT.iter().any(|mark| out[start..].contains(mark)) {
        out.push_str("  (run the test with `MOCK_SERVER_TRACE=1` to see every byte)\n");
    }
    Ok(())
}
