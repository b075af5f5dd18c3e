//! What a sweep says when it fails for another reason, and how much it says.

use std::error::Error;
use std::io::{self, Read};
use std::net::TcpStream;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::mentions;

use crate::support::{ask, findings, get, get_up_to_eof, sweep};
use mock_tests::child::Child;

#[test]
fn a_script_that_fails_its_clean_run_is_reported_as_that() {
    let sweep = Sweep::new(|| mock_server! { conn { recv line "GET other"; send "x"; } });
    let report = sweep.try_run(get).unwrap_err().to_string();
    mentions(&report, &["the clean run failed", "mock server:", "GET other"]);
    assert!(!report.contains("finding") && !report.contains("MOCK_SERVER_FAULT"), "{report}");
}

#[test]
fn a_client_that_fails_its_clean_run_is_reported_as_that() {
    let report = sweep().try_run(|addr| get(addr).and(Err::<(), _>(io::Error::other("no good"))));
    mentions(report.unwrap_err(), &["the clean run failed", "returned Err(", "no good"]);
}

#[test]
fn a_server_that_cannot_start_is_reported_as_that() {
    let report = Sweep::new(|| panic!("no fixture")).try_run(get);
    mentions(report.unwrap_err(), &["could not start", "no fixture"]);
}

#[test]
fn findings_are_an_error_whose_debug_is_the_report() {
    let findings: Box<dyn Error + Send + Sync> = sweep().try_run(get_up_to_eof).unwrap_err().into();
    assert_eq!(format!("{findings:?}"), findings.to_string());
}

#[test]
fn a_report_is_bounded_and_escaped() {
    const NASTY: &str = "\x1b[2J\u{202e}\r";
    let sweep = Sweep::new(|| mock_server! { conn { send (NASTY.repeat(30)); } });
    let report = sweep.faults([Fault::Close, Fault::Reset]).try_run(|addr| {
        let mut reply = Vec::new();
        let _ = TcpStream::connect(addr).and_then(|mut stream| stream.read_to_end(&mut reply));
        // No two neighbours end alike, so each finding is a group.
        assert!(reply.len() % 2 == 0, "{}", NASTY.repeat(1000));
        io::Result::Ok(reply.repeat(100))
    });
    let report = report.unwrap_err().to_string();
    mentions(&report, &["more findings under Close", "more findings under Reset", r"\u{202e}"]);
    assert!(report.len() < 16 * 1024, "{} bytes", report.len());
    assert!(report.chars().all(|c| c == '\n' || c == ' ' || c.is_ascii_graphic()), "{report:?}");
}

#[test]
fn a_long_value_is_shown_where_it_differs() {
    let report = findings(Fault::Close, |addr| Ok("x".repeat(2000) + &get_up_to_eof(addr)?));
    mentions(report, &[r#"xxx")"#, "and not", r#"xxxhello\r\n")"#]);
}

#[test]
fn sampling_is_admitted_in_the_findings() {
    let report = sweep().offsets(4).try_run(get_up_to_eof).unwrap_err();
    mentions(report, &["of the 11 offsets of connection 1", ".offsets(4)"]);
}

#[test]
fn sampling_is_admitted_by_a_sweep_that_passes() {
    let Some(run) = Child::UNCAPTURED.run(|| sweep().offsets(4).run(get)) else { return };
    mentions(run.passed().stderr, &["0 findings", "of the 11 offsets of connection 1"]);
}

#[test]
fn a_sweep_with_nothing_to_try_says_so() {
    let body = || Sweep::new(|| mock_server! { conn { recv line; } }).run(|addr| ask(addr).map(drop));
    let Some(run) = Child::UNCAPTURED.run(body) else { return };
    mentions(run.passed().stderr, &["the script sent nothing"]);
}

#[test]
fn neither_a_pass_nor_the_clients_panics_print_anything_but_other_panics_still_do() {
    let body = || {
        sweep().run(get);
        findings(Fault::Close, |addr| Ok(get(addr).expect("hushed")));
        std::panic::catch_unwind(|| panic!("audible")).unwrap_err();
    };
    let Some(run) = Child::UNCAPTURED.run(body) else { return };
    let stderr = run.passed().stderr;
    assert!(
        stderr.contains("audible") && !stderr.contains("hushed") && !stderr.contains("sweep:"),
        "{stderr}"
    );
}

#[test]
fn a_report_is_bounded_however_many_kinds_have_findings() {
    let sweep = Sweep::new(|| mock_server! { conn { send "."; } }).faults([]);
    let sweep = (0..100).fold(sweep, |sweep, _| sweep.unasked("\x1b".repeat(1000)));
    let report = sweep.try_run(|addr| io::read_to_string(TcpStream::connect(addr)?)).unwrap_err().to_string();
    mentions(&report, &["100 findings", "more findings under other faults"]);
    assert!(report.len() < 16 * 1024 && !report.contains('\x1b'), "{report}");
}
