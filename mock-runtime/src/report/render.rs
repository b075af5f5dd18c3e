//! Lays a failure out as a report.

use std::fmt::{self, Write};

use super::bytes::{escape, hex, is_text, printable};
use super::failure::{Comparison, Detail, Failure, Place, Site, Standing};
use super::transcript::{Event, Transcript};

/// With the advice and the conversation, which are bounded too, a report stays under 16 KiB.
const DETAILS_LIMIT: usize = 7 * 1024;
const FACT_LIMIT: usize = 2048;
const ADVICE_LIMIT: usize = 2560;
const CONVERSATION_LIMIT: usize = 4096;
const CALLERS_SHOWN: usize = 3;
const FIRST_EVENTS: usize = 6;
const LAST_EVENTS: usize = 18;
const EVENT_WIDTH: usize = 72;
const LABEL_WIDTH: usize = 10;

/// "1 byte" or "2 bytes".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Failure {
    /// The report's first line and its position, to print the moment it happens.
    pub(crate) fn summary(&self) -> String {
        match self.0.place.site {
            Some(site) => format!("{}, at {}", self.headline(), position(site)),
            None => self.headline(),
        }
    }

    fn headline(&self) -> String {
        let place = &self.0.place;
        let subject = match (place.connection, self.0.expected_connections) {
            (None, _) => String::new(),
            (Some(index), Some(total)) if index < total => format!("connection {} of {total} ", index + 1),
            (Some(index), _) => format!("connection {} ", index + 1),
        };
        format!("mock server: {subject}{}", printable(&self.0.problem.headline, 300))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = &self.0;
        let mut out = self.headline() + "\n";
        write_place(&mut out, &facts.place)?;
        let details = facts.problem.details.iter().map(render_detail);
        write_bounded(&mut out, details, DETAILS_LIMIT)?;
        if !facts.problem.advice.is_empty() {
            out.push('\n');
        }
        let advice = facts.problem.advice.iter().map(|advice| format!("help: {}\n", printable(advice, 500)));
        write_bounded(&mut out, advice, ADVICE_LIMIT)?;
        write_conversation(&mut out, &facts.transcript, facts.place.connection)?;
        f.write_str(out.trim_end())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What a server that has not failed was doing when its test panicked.
pub(crate) fn describe_standstill(
    origin: &Site,
    standings: Vec<Standing>,
    transcript: &Transcript,
) -> String {
    let mut out = format!(
        "mock server: stopped with no verdict, because the test panicked\n  --> {}\n",
        position(origin)
    );
    if standings.is_empty() {
        out.push_str("no client had connected\n");
    }
    let lines = standings.into_iter().map(|standing| render_detail(&Detail::Standing(standing)));
    let _ = write_bounded(&mut out, lines, DETAILS_LIMIT);
    let _ = write_conversation(&mut out, transcript, None);
    out
}

fn position(site: &Site) -> String {
    format!("{}:{}:{}", printable(site.file, 200), site.line, site.column)
}

fn step_text(site: &Site) -> String {
    let text = printable(site.text, 160);
    match site.description {
        "" => text,
        description => format!("{text}      ({})", printable(description, 160)),
    }
}

fn write_place(out: &mut String, place: &Place) -> fmt::Result {
    let Some(site) = place.site else { return Ok(()) };
    let gutter = " ".repeat(site.line.to_string().len());
    writeln!(out, "{gutter}--> {}", position(site))?;
    writeln!(out, "{gutter} |\n{} | {}\n{gutter} |", site.line, step_text(site))?;
    for caller in place.callers.iter().take(CALLERS_SHOWN) {
        writeln!(out, "{gutter} = run by `{}` at {}", printable(caller.text, 80), position(caller))?;
    }
    if !place.block.is_empty() && place.block != site.description {
        writeln!(out, "{gutter} = in the block for: {}", printable(place.block, 160))?;
    }
    Ok(())
}

/// Writes whole pieces while they fit in `limit` bytes, and counts the rest.
fn write_bounded(
    out: &mut String,
    mut pieces: impl ExactSizeIterator<Item = String>,
    limit: usize,
) -> fmt::Result {
    let end = out.len() + limit;
    while let Some(piece) = pieces.next() {
        if out.len() + piece.len() > end {
            return writeln!(out, "... and {} more", pieces.len() + 1);
        }
        out.push_str(&piece);
    }
    Ok(())
}

fn labelled(label: &str, text: &str) -> String {
    format!("{label:LABEL_WIDTH$}{text}\n")
}

fn render_detail(detail: &Detail) -> String {
    match detail {
        Detail::Fact(label, text) => render_fact(label, text),
        Detail::Comparison(comparison) => render_comparison(comparison),
        Detail::Arm(site, reason) => {
            let arm = format!("line {}: {}", site.line, step_text(site));
            labelled("arm", &arm) + &labelled("", &format!("  {}", printable(reason, 240)))
        }
        Detail::Standing(Standing { connection, finished: true, .. }) => {
            format!("connection {} has finished its script\n", connection + 1)
        }
        Detail::Standing(Standing { connection, site, .. }) => {
            format!("connection {} stands at {}: {}\n", connection + 1, position(site), step_text(site))
        }
    }
}

fn render_fact(mut label: &str, text: &str) -> String {
    let mut out = String::new();
    for line in text.split('\n') {
        if out.len() >= FACT_LIMIT {
            return out + &labelled("", "...");
        }
        out += &labelled(std::mem::take(&mut label), &printable(line, FACT_LIMIT - out.len()));
    }
    out
}

fn render_comparison(comparison: &Comparison) -> String {
    let Comparison { start, expected, received, mark, remark } = comparison;
    if received.is_empty() && *start == 0 && expected.is_none() {
        return labelled("received", "nothing");
    }
    let as_text = is_text(received) && expected.as_deref().is_none_or(is_text);
    let (before, after) = if as_text { (40, 40) } else { (12, 10) };
    let at = mark.saturating_sub(*start).min(received.len());
    let from = at.saturating_sub(before);
    let lead = if start + from > 0 { "..." } else { "" };
    let (open, spell): (&str, fn(&[u8]) -> String) = if as_text { ("\"", escape) } else { ("hex \"", hex) };
    let row = |label: &str, bytes: &[u8]| {
        let to = bytes.len().min((at + after).max(from + before + after));
        let trail = if to < bytes.len() { "..." } else { "" };
        labelled(label, &format!("{lead}{open}{}\"{trail}", spell(&bytes[from.min(to)..to])))
    };
    let mut out = expected.as_deref().map_or_else(String::new, |expected| row("expected", expected));
    if received.is_empty() && *start == 0 {
        return out + &labelled("received", "nothing");
    }
    out += &row("received", received);
    if !remark.is_empty() {
        let gap = usize::from(!as_text && at > from);
        let column = lead.len() + open.len() + spell(&received[from..at]).len() + gap;
        out += &labelled("", &format!("{:column$}^ {}", "", printable(remark, 300)));
    }
    out
}

fn write_conversation(out: &mut String, transcript: &Transcript, focus: Option<usize>) -> fmt::Result {
    let mut events: Vec<&Event> = transcript.events().iter().collect();
    if events.is_empty() {
        return Ok(());
    }
    out.push_str("\nconversation");
    // Busy neighbours must not crowd out the connection that failed.
    let crowded = events.len() > FIRST_EVENTS + LAST_EVENTS && transcript.is_numbered();
    if let Some(focus) =
        focus.filter(|&focus| crowded && events.iter().any(|event| event.connection == focus))
    {
        events.retain(|event| event.connection == focus);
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
        writeln!(out, "{:12}...     {} not shown", "", count(rest.len() - last.len(), "event"))?;
    }
    out.extend(last.into_iter().rev());
    transcript.write_omissions(out)
}
