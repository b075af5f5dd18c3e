//! Provokes failures, and makes their reports the same on every run.

use mock_runtime::{Failure, FailureKind, MockServer};
use mock_tests::{fails, say};

/// The failure that one client causes by sending `request` and staying.
///
/// A script that is to time out begins with `wait "sent"`, so that the request is there in time.
#[track_caller]
pub(crate) fn provoke(server: MockServer, request: impl AsRef<[u8]>, kind: FailureKind) -> Failure {
    let _client = say(&server, request);
    if kind == FailureKind::Timeout {
        server.signal("sent");
    }
    fails(server, kind)
}

/// Compares a report with the snapshot that is named after the test.
macro_rules! snapshot {
    ($report:expr) => {
        let report = $crate::support::normalise(&$report.to_string());
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(report) });
    };
}
pub(crate) use snapshot;

/// Replaces times, lines, columns and the width of the gutter.
pub(crate) fn normalise(report: &str) -> String {
    let lines: Vec<String> = report.lines().map(normalise_line).collect();
    lines.join("\n")
}

fn normalise_line(line: &str) -> String {
    let text = line.trim_start();
    let after_number = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let line = match after_number.strip_prefix("ms  ") {
        Some(event) => return format!("     0.0ms  {event}"),
        None if after_number.starts_with(" |") => format!("LL{after_number}"),
        None if text.starts_with("-->") => format!("  {text}"),
        None if text.starts_with(['|', '=']) => format!("   {text}"),
        None => line.to_owned(),
    };
    let masks = [(".rs:", "LL"), (".rs:LL:", "CC"), ("line ", "LL"), ("os error ", "NN")];
    masks.into_iter().fold(line.replace("tests\\", "tests/").replace("reports\\", "reports/"), mask_number)
}

fn mask_number(line: String, (prefix, mask): (&str, &str)) -> String {
    let mut pieces = line.split(prefix);
    let mut masked = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        masked.extend([prefix, if rest.len() < piece.len() { mask } else { "" }, rest]);
    }
    masked
}
