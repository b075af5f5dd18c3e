//! Lays a failure out as a report.

use std::fmt::{self, Write};

use super::conversation::write_conversation;
use super::description::{Description, Detail};
use super::problem::{Place, Standing};
use super::transcript::{Transcript, lossy_reset};
use crate::program::Site;
use crate::text::{count, printable};

/// With the advice and the conversation, which are bounded too, a report stays under 16 KiB.
const DETAILS_LIMIT: usize = 6 * 1024;
const FACT_LIMIT: usize = 2048;
const ADVICE_LIMIT: usize = 2560;
const CALLERS_SHOWN: usize = 3;
const LABEL_WIDTH: usize = 10;
const ROWS_IN_SUMMARY: usize = 4;

fn headline(description: &Description) -> String {
    format!("mock server: {}", printable(&description.headline, 340))
}

pub(super) fn summary(description: &Description, place: &Place) -> String {
    let rows = description.details.iter().flat_map(|detail| match detail {
        Detail::Fact("request", _) | Detail::Message(_) | Detail::Standing(_) => Vec::new(),
        Detail::Fact(label, text) => vec![(*label, text.clone())],
        Detail::Comparison(comparison) => comparison.rows(),
        Detail::Arm(site, reason) => vec![("", format!("`{}` {reason}", site.text))],
    });
    let mut line: String = headline(description);
    line.extend(place.site.map(|site| format!(", at {}", position(site))));
    for (label, text) in rows.take(ROWS_IN_SUMMARY) {
        line += &format!("; {}", printable(format!("{label} {text}").trim_start_matches([' ', '^']), 440));
    }
    line
}

/// What to print when a reset destroys bytes.
pub(crate) fn describe_loss(standing: &Standing, lost: usize) -> String {
    format!(
        "mock server: connection {} at {} {}",
        standing.connection + 1,
        position(standing.site),
        lossy_reset(lost)
    )
}

pub(super) fn report(
    description: &Description,
    place: &Place,
    transcript: &Transcript,
) -> Result<String, fmt::Error> {
    let mut out = headline(description) + "\n";
    let gutter = gutter_width(place, &description.details);
    write_place(&mut out, place, &description.details, gutter)?;
    let mut conversation = String::new();
    write_conversation(&mut conversation, transcript, place.connection)?;
    let is_new = |detail: &&Detail| !matches!(detail, Detail::Message(text) if conversation.contains(text));
    let details = description.details.iter().filter(is_new).map(|detail| render_detail(detail, gutter));
    write_bounded(&mut out, details.collect(), DETAILS_LIMIT)?;
    if !description.advice.is_empty() {
        out.push('\n');
    }
    let advice = description.advice.iter().map(|advice| format!("help: {}\n", printable(advice, 500)));
    write_bounded(&mut out, advice.collect(), ADVICE_LIMIT)?;
    Ok(out + &conversation)
}

/// What a server that has not failed was doing when its test panicked.
pub(crate) fn describe_panicked_test(
    origin: &Site,
    standings: &[Standing],
    transcript: &Transcript,
) -> String {
    let origin = position(origin);
    let mut out = format!("mock server: had found nothing wrong when the test panicked ({origin})\n");
    if standings.is_empty() {
        out.push_str("no client had connected\n");
    }
    let _ = write_bounded(&mut out, standings.iter().map(render_standing).collect(), DETAILS_LIMIT);
    let _ = write_conversation(&mut out, transcript, None);
    out
}

/// A failure that a panicking test has not asked for.
pub(crate) fn describe_failure_of_panicked_test(report: &str, is_close: bool) -> String {
    let doubt: &str = "mock server: the test panicked, which drops its client, so look at that panic first: \
                       the close below may be only an effect of it\n";
    [if is_close { doubt } else { "" }, report].concat()
}

fn position(site: &Site) -> String {
    format!("{}:{}:{}", printable(site.file, 200), site.line, site.column)
}

fn step_text(site: &Site) -> String {
    let text = printable(site.text, 560);
    match site.description {
        "" => text,
        description => format!("{text}      ({})", printable(description, 160)),
    }
}

/// The width of the longest line number that stands beside quoted source.
fn gutter_width(place: &Place, details: &[Detail]) -> usize {
    let arms = details
        .iter()
        .filter_map(|detail| if let Detail::Arm(site, _) = detail { Some(*site) } else { None });
    arms.chain(place.site).map(|site| site.line.to_string().len()).max().unwrap_or(0)
}

fn quote(site: &Site, gutter: usize) -> String {
    format!("{:gutter$} |\n{:gutter$} | {}\n", "", site.line, step_text(site))
}

fn write_place(out: &mut String, place: &Place, details: &[Detail], gutter: usize) -> fmt::Result {
    let Some(site) = place.site else { return Ok(()) };
    let margin = " ".repeat(gutter);
    writeln!(out, "{margin}--> {}", position(site))?;
    if !details.iter().any(|detail| matches!(detail, Detail::Arm(arm, _) if std::ptr::eq(*arm, site))) {
        writeln!(out, "{}{margin} |", quote(site, gutter))?;
    }
    // The outermost `run` is the one in the test, so it is always named.
    let skipped = CALLERS_SHOWN - 1..place.callers.len().saturating_sub(1);
    for (depth, caller) in place.callers.iter().enumerate() {
        if !skipped.contains(&depth) {
            writeln!(out, "{margin} = run by `{}` at {}", printable(caller.text, 80), position(caller))?;
        } else if depth == skipped.start {
            writeln!(out, "{margin} = ... {}", count(skipped.len(), "more fragment"))?;
        }
    }
    if !place.block.is_empty() && place.block != site.description {
        writeln!(out, "{margin} = in the block for: {}", printable(place.block, 160))?;
    }
    Ok(())
}

/// Writes whole pieces while they fit in `limit` bytes, and counts the rest.
fn write_bounded(out: &mut String, pieces: Vec<String>, limit: usize) -> fmt::Result {
    let end = out.len() + limit;
    for (written, piece) in pieces.iter().enumerate() {
        if out.len() + piece.len() > end {
            return writeln!(out, "... and {} more", pieces.len() - written);
        }
        out.push_str(piece);
    }
    Ok(())
}

fn labelled(label: &str, text: &str) -> String {
    format!("{label:LABEL_WIDTH$}{text}\n")
}

fn render_detail(detail: &Detail, gutter: usize) -> String {
    match detail {
        Detail::Fact(label, text) => render_fact(label, text),
        Detail::Message(text) => render_fact("message", text),
        Detail::Comparison(comparison) => {
            comparison.rows().iter().map(|(label, text)| labelled(label, text)).collect()
        }
        Detail::Arm(site, reason) => {
            format!("{}{:gutter$} | ^ {}\n", quote(site, gutter), "", printable(reason, 240))
        }
        Detail::Standing(standing) => render_standing(standing),
    }
}

fn render_standing(&Standing { connection, site, finished }: &Standing) -> String {
    if finished {
        format!("connection {} has finished its script\n", connection + 1)
    } else {
        format!("connection {} stands at {}: {}\n", connection + 1, position(site), step_text(site))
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
