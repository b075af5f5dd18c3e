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

/// Asserts that a client which sends `request` and stays follows the script.
#[track_caller]
pub(crate) fn passes(server: MockServer, request: impl AsRef<[u8]>) {
    let _client = say(&server, request);
    server.verify();
}

/// Asserts that a report has none of these pieces of text in it.
#[track_caller]
pub(crate) fn omits(report: impl ToString, pieces: &[&str]) {
    let report: String = report.to_string();
    for piece in pieces {
        assert!(!report.contains(piece), "{piece:?} is in:\n{report}");
    }
}

/// A request with a few headers, and this body.
pub(crate) fn request(first_line: &str, body: &str) -> String {
    let headers: &str = "Host: example.com\r\nUser-Agent: a client with a long name\r\n";
    format!("{first_line} HTTP/1.1\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

/// A server with one connection.
macro_rules! server {
    ($($step:tt)*) => { mock_runtime::mock_server! { conn { $($step)* } } };
}
pub(crate) use server;

/// The same for steps that time out soon after the request has come.
macro_rules! impatient {
    ($($step:tt)*) => { mock_runtime::mock_server! { conn { wait "sent"; timeout = 20ms; $($step)* } } };
}
pub(crate) use impatient;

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
