//! Lays the findings of a sweep out as a report.

use std::time::Duration;

use super::baseline::{Answer, WrongCall};
use super::case::{Case, Kind};
use super::groups::{by_cause, step};
use super::offsets::Outputs;
use super::options::{Options, PAUSE};
use super::replay::SweepId;
use super::tally::{Finding, Tally};
use super::trial::Trial;
use crate::program::Site;
use crate::report::FailureKind;
use crate::text::{count, excerpt, printable};

/// Shared evenly by the kinds that have findings. With the notes, a report stays under 16 KiB.
const GROUPS_LIMIT: usize = 10 * 1024;
const NOTES_LIMIT: usize = 2 * 1024;
const VALUE_WIDTH: usize = 240;
/// How many characters of a value come before its first difference from the baseline.
const VALUE_LEAD: usize = 60;
const FAILURE_LIMIT: usize = 900;
const BYTES_AROUND: usize = 16;
/// How many ranges of offsets a group lists for each fault.
const MOST_RANGES: usize = 8;

pub(super) struct Account<'a> {
    pub(super) baseline: &'a str,
    pub(super) outputs: &'a Outputs,
    pub(super) tally: &'a Tally,
    pub(super) id: SweepId,
    pub(super) options: &'a Options,
    /// The note that `.offsets` has capped the sweep.
    pub(super) sampling: Option<String>,
}

impl Account<'_> {
    pub(super) fn render(&self) -> String {
        let findings: &[Finding] = self.tally.findings();
        let warnings: Vec<String> = self.tally.warnings(self.options);
        let denied: usize = if self.options.denies_warnings { warnings.len() } else { 0 };
        let mut out: String =
            format!("{} in {}\n", count(findings.len() + denied, "finding"), count(self.tally.runs(), "run"));
        if !findings.is_empty() {
            out += &row("baseline", &printable(self.baseline, VALUE_WIDTH));
            out += &self.findings(findings);
            out.push('\n');
        }
        out.extend(warnings.iter().map(|warning| format!("warning: {warning}\n")));
        let end: usize = out.len() + NOTES_LIMIT;
        for note in self.sampling.iter().chain(&self.tally.notes()) {
            out.extend((out.len() < end).then(|| format!("note: {note}\n")));
        }
        if denied > 0 {
            out += "help: `.deny_warnings()` makes each warning a finding\n";
        }
        if findings.iter().any(|finding| finding.trial.keeps_connecting) {
            out += "help: after a fault, connects are refused and the client keeps trying, so add `.reconnects()`\n";
        }
        out
    }

    fn findings(&self, findings: &[Finding]) -> String {
        let groups: Vec<Vec<&Finding>> = by_cause(findings, self.outputs);
        let kinds: Vec<&[Vec<&Finding>]> =
            groups.chunk_by(|one, next| one[0].case.kind == next[0].case.kind).collect();
        let mut out = String::new();
        for (position, groups) in kinds.iter().enumerate() {
            let text: String = self.groups(groups, GROUPS_LIMIT / kinds.len());
            if position > 0 && out.len() + text.len() > GROUPS_LIMIT + GROUPS_LIMIT / 10 {
                let more: usize = kinds[position..].iter().copied().flatten().map(Vec::len).sum();
                return format!("{out}\n... and {} under other faults\n", count(more, "more finding"));
            }
            out += &text;
        }
        out
    }

    /// The report if a second clean run, after the one on `port`, has given another value.
    pub(super) fn unstable(&self, port: u16, again: &Trial) -> String {
        let mut out: String =
            "1 finding: two clean runs differ, so no run with a fault can be judged\n".to_owned();
        out += &row("first", &format!("returned {}", printable(self.baseline, VALUE_WIDTH)));
        out += &row("second", &self.deed(again, self.options.limit));
        out += &script_failure(again);
        let help: String = match &again.answer {
            Answer::Other(value, _) if holds(self.baseline, port) && holds(value, again.port) => {
                format!(
                    "they hold the server's port ({port}, then {}), so leave that out of the value",
                    again.port
                )
            }
            _ => "the client must do the same each time, so keep counters, times and random ids out of its \
                  value, and capture them in the script"
                .to_owned(),
        };
        format!("{out}\nhelp: {help}")
    }

    /// The groups that begin under one fault, in about `room` bytes.
    fn groups(&self, groups: &[Vec<&Finding>], room: usize) -> String {
        let mut out = String::new();
        for (position, group) in groups.iter().enumerate() {
            let text: String = self.group(group);
            if position > 0 && out.len() + text.len() > room {
                let more: String = count(groups[position..].iter().map(Vec::len).sum(), "more finding");
                return format!("{out}\n... and {more} under {}\n", group[0].case.kind);
            }
            out += &text;
        }
        out
    }

    fn group(&self, group: &[&Finding]) -> String {
        let first: &Finding = group[0];
        let last: &Finding = group[group.len() - 1];
        let mut out: String = "\n".to_owned();
        out.extend(group.chunk_by(|one, next| one.case.kind == next.case.kind).map(heading));
        if first.failed_before_fault() {
            out += "the script failed before it came to the fault, so nothing was tested\n";
            out += &row("  client", &self.deed(&first.trial, self.options.limit_under(first.case.kind)));
        } else {
            out += &(source(step(first, self.outputs)) + &self.example(first));
        }
        out += &script_failure(&first.trial);
        if group.len() > 1 && !first.failed_before_fault() {
            if !std::ptr::eq(step(first, self.outputs), step(last, self.outputs)) {
                out += &source(step(last, self.outputs));
            }
            out += &self.example(last);
        }
        out.extend(self.help(group).map(|help| row("help", &help)));
        out + &row("replay", &self.id.setting(first.case))
    }

    fn help(&self, group: &[&Finding]) -> Option<String> {
        let may_end_at_eof = |Finding { case, trial, .. }: &&Finding| {
            let is_last_turn: bool = self.outputs[&case.connection].closes_after(case.offset);
            let is_close: bool = matches!(case.kind, Kind::Close | Kind::CloseNotify);
            trial.struck.filter(|_| is_close && is_last_turn).map(|connection| (case.kind, connection))
        };
        if let Some((kind, connection)) = group.iter().find_map(may_end_at_eof) {
            return Some(format!(
                "the server closes after this turn, so the message may end at EOF; if it does, no client can tell \
                 that it was cut, so add `.spare(Fault::{kind}, {connection})`"
            ));
        }
        let Finding { case, trial, .. } = group.first().filter(|first| !first.failed_before_fault())?;
        match (case.kind, trial.failure.as_ref()?.kind()) {
            (Kind::Unasked(_), FailureKind::Mismatch | FailureKind::UnexpectedData) => Some(
                "if the client rightly answers that message, give the script an `always` arm for it"
                    .to_owned(),
            ),
            (Kind::Split | Kind::SplitRecord(_), FailureKind::Timeout) => {
                Some(format!("the script's timeouts must leave room for the pause of {PAUSE:?}"))
            }
            _ => None,
        }
    }

    fn example(&self, Finding { case, trial, .. }: &Finding) -> String {
        let (before, after) = self.outputs[&case.connection].bytes().split_at(case.offset);
        let show = |bytes: &[u8]| excerpt(bytes, 3 * BYTES_AROUND);
        let skipped: usize = before.len().saturating_sub(BYTES_AROUND);
        let kept: usize = after.len().min(BYTES_AROUND);
        let dots = |elided| if elided { "..." } else { "" };
        let cut = format!(
            "{}{} <{}> {}{}",
            dots(skipped > 0),
            show(&before[skipped..]),
            case.kind,
            show(&after[..kept]),
            dots(kept < after.len())
        );
        let deed: String = self.deed(trial, self.options.limit_under(case.kind));
        let mut out: String = row(&format!("at {}", case.offset), &cut);
        match case.kind {
            Kind::Unasked(message) => out += &row("  message", &show(&self.options.unasked[message])),
            Kind::Corrupt(change) => {
                out += &row("  change", &format!("{:#04x} became {:#04x}", after[0], change.apply(after[0])));
            }
            _ => {}
        }
        if let Some(struck) = trial.struck.filter(|&struck| struck != case.connection) {
            out += &row("", &format!("(in this run, it was connection {} that sent so far)", struck + 1));
        }
        out + &row("  client", &deed)
    }

    fn deed(&self, trial: &Trial, limit: Duration) -> String {
        deed(trial, self.baseline, limit)
    }
}

/// Where a group's findings under one fault are, with a line for each connection.
fn heading(findings: &[&Finding]) -> String {
    let follows = |one: &&Finding, next: &&Finding| {
        one.run + 1 == next.run && one.case.connection == next.case.connection
    };
    let ranges: Vec<&[&Finding]> = findings.chunk_by(follows).take(MOST_RANGES).collect();
    let mut out = String::new();
    for ranges in ranges.chunk_by(|one, next| one[0].case.connection == next[0].case.connection) {
        let spell = |range: &&[&Finding]| match range {
            [first, .., last] => format!("{}..={}", first.case.offset, last.case.offset),
            _ => range[0].case.offset.to_string(),
        };
        let Case { kind, connection, .. } = ranges[0][0].case;
        let noun: &str = if let [[_]] = ranges { "offset" } else { "offsets" };
        let list: String = ranges.iter().map(spell).collect::<Vec<String>>().join(", ");
        out += &format!("{kind} at {noun} {list} of connection {}\n", connection + 1);
    }
    match findings.len() - ranges.iter().map(|range| range.len()).sum::<usize>() {
        0 => out,
        more => format!("{out}... and {} under {}\n", count(more, "more finding"), findings[0].case.kind),
    }
}

fn source(Site { file, line, column, text, description }: &Site) -> String {
    let out = row("  -->", &format!("{}:{line}:{column}", printable(file, 200)))
        + &row("step", &printable(text, 160));
    if description.is_empty() { out } else { out + &row("", &format!("({})", printable(description, 160))) }
}

pub(super) fn clean_run_failure(trial: &Trial, limit: Duration) -> String {
    let head =
        "the clean run failed, so no fault was tried\n".to_owned() + &row("client", &deed(trial, "", limit));
    match &trial.failure {
        Some(failure) => format!("{head}\n{failure}"),
        None => {
            head + "\nhelp: with no fault, the script must pass and each call of the client must \
                    return `Ok` within `.limit(..)`"
        }
    }
}

fn row(label: &str, text: &str) -> String {
    format!("{label:9} {text}\n")
}

/// What the client did, on one line or more.
fn deed(trial: &Trial, baseline: &str, limit: Duration) -> String {
    let mut lines: Vec<String> = vec![match &trial.answer {
        Answer::First(text) | Answer::Error(text) => format!("returned {}", printable(text, VALUE_WIDTH)),
        Answer::Other(text, _) => format!("returned {}", contrast(text, baseline)),
        Answer::Baseline | Answer::Resumed => "returned the baseline".to_owned(),
        Answer::Panic(panic) => printable(&panic.to_string(), 2 * VALUE_WIDTH),
        Answer::Missing => format!("gave no answer within {limit:?}"),
    }];
    if let Answer::Other(_, Some(call)) = &trial.answer {
        lines.push(wrong_call(call));
    }
    lines.extend(
        trial.caught.iter().map(|panic| format!("after it {}", printable(&panic.to_string(), VALUE_WIDTH))),
    );
    lines.join(&format!("\n{:10}", ""))
}

fn wrong_call(WrongCall { in_sequence, index, value, expected, owner }: &WrongCall) -> String {
    let noun: &str = if *in_sequence { "message" } else { "call" };
    let gave: String = format!("{noun} {} gave {}", index + 1, printable(value, 2 * VALUE_LEAD));
    let Some(expected) = expected else {
        return format!(
            "{gave}, but the clean run {} {}",
            if *in_sequence { "had" } else { "made" },
            count(*index, noun)
        );
    };
    let owner = owner.map(|owner| format!("; that is the value of {noun} {}", owner + 1));
    format!("{gave}, not {}{}", printable(expected, 2 * VALUE_LEAD), owner.unwrap_or_default())
}

/// Whether a value's text has the port in it, as digits or as a list of their bytes.
fn holds(value: &str, port: u16) -> bool {
    let digits: String = port.to_string();
    value.contains(&digits) || value.contains(format!("{:?}", digits.as_bytes()).trim_matches(['[', ']']))
}

/// A value, from shortly before the place where its text leaves the baseline's.
fn contrast(value: &str, baseline: &str) -> String {
    let common = value.chars().zip(baseline.chars()).take_while(|(ours, theirs)| ours == theirs).count();
    if common < VALUE_WIDTH - VALUE_LEAD {
        return printable(value, VALUE_WIDTH);
    }
    let window =
        |text: &str| printable(&text.chars().skip(common - VALUE_LEAD).collect::<String>(), 2 * VALUE_LEAD);
    format!("...{}\n{}", window(value), row("", &format!("and not  ...{}", window(baseline))).trim_end())
}

/// The head of the script's own report, which is escaped already.
fn script_failure(trial: &Trial) -> String {
    let report: String = trial.failure.as_ref().map(ToString::to_string).unwrap_or_default();
    let mut out = String::new();
    let mut label: &str = "  script";
    for line in report.lines().take_while(|line| !line.is_empty()) {
        if out.len() + line.len() > FAILURE_LIMIT {
            break;
        }
        out += &row(std::mem::take(&mut label), line);
    }
    out
}
