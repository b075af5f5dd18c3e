//! Where a report is printed, and that nothing else is.

use mock_runtime::mock_server;
use mock_tests::{exchange, expect, mentions, say};

use crate::support::{request, server, snapshot};
use mock_tests::child::Child;

fn fail_the_verdict() {
    let server = mock_server! { conn { recv "ping"; } };
    let _client = say(&server, "pang");
    server.verify();
}

const REPORT: [&str; 3] = ["sent unexpected bytes, at", "expected  \"ping\"", "client  \"pang\""];

#[test]
fn under_cargo_test_the_report_is_in_the_tests_own_output() {
    let Some(run) = Child::default().run(fail_the_verdict) else { return };
    let run = run.failed();
    let (before, own_output) = run.stdout.split_once(" stdout ----").expect("the output was captured");
    mentions(own_output, &REPORT);
    assert!(!before.contains("mock server") && run.stderr.is_empty(), "{before}{}", run.stderr);
}

#[test]
fn without_capture_the_report_is_on_standard_error() {
    let Some(run) = Child::UNCAPTURED.run(fail_the_verdict) else { return };
    mentions(run.failed().stderr, &REPORT);
}

#[test]
fn a_passing_test_prints_nothing() {
    let run = Child::UNCAPTURED.run(|| {
        let server = mock_server! { conn { recv "ping"; code { conn.send("pong").await? } } };
        exchange(&server, "ping");
        server.verify();
        drop(mock_server! {});
        mock_server! { conn {} }.abort();
    });
    let Some(run) = run else { return };
    let run = run.passed();
    let from_the_harness =
        |line: &str| line.is_empty() || line.starts_with("test ") || line == "running 1 test";
    assert!(
        run.stdout.lines().all(from_the_harness) && run.stderr.is_empty(),
        "{}{}",
        run.stdout,
        run.stderr
    );
}

#[test]
fn a_test_that_panics_by_itself() {
    let run = Child::UNCAPTURED.run(|| {
        let _client;
        let server = mock_server! { conn { recv "ping"; send "pong"; recv "bye"; } };
        _client = say(&server, "ping");
        expect(&mut &_client, "PONG");
    });
    let Some(run) = run else { return };
    let output = run.failed().stderr;
    snapshot!(output[output.find("mock server:").expect("the server says where it stood")..]);
}

#[test]
fn a_close_that_the_tests_panic_may_have_caused_says_so() {
    let run = Child::UNCAPTURED.run(|| {
        let server = mock_server! { conn { send "hello"; recv "bye"; } };
        let mut client = say(&server, "");
        expect(&mut client, "HELLO");
    });
    let Some(run) = run else { return };
    mentions(run.failed().stderr, &["closed where bytes were expected", "drops its client"]);
}

#[test]
fn the_line_that_comes_first_has_what_was_expected_and_received() {
    let run = Child::UNCAPTURED.run(|| {
        for (server, sent) in [
            (server!(recv "ping"), "pang".to_owned()),
            (server!(recv u8 1), "\x02".to_owned()),
            (server!(recv json { "a": 1 }), r#"{"a":2}"#.to_owned()),
            (server!(serve { http "GET /a"; http "PUT /b"; }), request("PUT /c", "")),
            (server!(recv { "A"; "B"; }), "C".to_owned()),
            (
                server!(recv all @ line; code { Err(format!("{all}\nforged"))? }),
                "\x1b\u{202e}".repeat(5000) + "\n",
            ),
        ] {
            let _client = say(&server, sent);
            server.try_verify().unwrap_err();
        }
    });
    let Some(run) = run else { return };
    let output: String = run.passed().stderr;
    let lines: Vec<&str> = output.lines().collect();
    let facts = [
        "; expected \"ping\"; received \"pang\"",
        "; received hex \"02\"; at byte 0: expected u8 1, found 2",
        "; path $.a; expected 1; received 2",
        "; expected \"PUT /b\"; received \"PUT /c\"",
        "; received \"C\"; `\"A\"` differs",
        "; error \\u{1b}\\u{202e}",
    ];
    assert_eq!(lines.len(), facts.len(), "{output}");
    for (line, facts) in lines.into_iter().zip(facts) {
        mentions(line, &[facts]);
        assert!(line.len() < 1000 && line.is_ascii() && !line.contains('\x1b'), "{line}");
    }
}
