//! `MOCK_SERVER_FAULT`.

use std::net::TcpStream;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::mentions;
use mock_tests::tls_client::secure;

use crate::support::{TIMEOUT, findings, get, get_up_to_eof, read, sweep};
use mock_tests::child::Child;

/// What `body` prints with the variable set. `None` in the child itself.
fn printed_with(value: &str, body: impl FnOnce()) -> Option<String> {
    let child = Child { variables: &[("MOCK_SERVER_FAULT", value)], ..Child::UNCAPTURED };
    child.run(body).map(|run| run.passed().stderr)
}

#[test]
fn the_value_in_a_finding_replays_that_one_run_of_that_one_sweep() {
    let report = findings(Fault::Close, get_up_to_eof);
    let value = report.split("MOCK_SERVER_FAULT=").nth(1).unwrap().lines().next().unwrap();
    let body = || {
        eprintln!("{report}");
        eprintln!("{}", findings(Fault::Close, |addr| Ok(get(addr).ok())));
    };
    let Some(printed) = printed_with(value, body) else { return };
    mentions(&printed, &["1 finding in 1 run\n", "Close at offset 4 of connection 1"]);
    mentions(&printed, &["11 findings in 11 runs", "is for another sweep"]);
}

#[test]
fn a_replay_prints_the_clients_panic_and_a_pass_admits_that_it_was_one_run() {
    let body = || {
        findings(Fault::Reset, |addr| Ok(get(addr).expect("audible")));
        sweep().run(get);
    };
    let Some(printed) = printed_with("reset:1:2", body) else { return };
    assert_eq!(printed.matches("audible").count(), 1, "{printed}");
    mentions(printed, &["0 findings in 1 run", "MOCK_SERVER_FAULT=reset:1:2 is set"]);
}

#[test]
fn a_bad_value_is_named() {
    for value in [
        "nonsense",
        "cloze:1:0",
        "close:0:0",
        "close:1",
        "close:1:4@xyz",
        "close:1:11",
        "close:2:0",
        "unasked-message-1:1:0",
        "split-record-body:1:0",
    ] {
        let body = || eprintln!("{}", sweep().try_run(get).unwrap_err());
        let Some(printed) = printed_with(value, body) else { return };
        mentions(printed, &[&format!("MOCK_SERVER_FAULT={value} names no run")]);
    }
}

#[test]
fn each_kind_of_run_can_be_named() {
    let sweep = Sweep::new(|| mock_server! { conn { starttls; send "a"; } }).unasked("?");
    let kinds = ["split-record-header", "split-record-body", "held", "corrupt-high-bit", "unasked-message-1"];
    for kind in kinds {
        let value = format!("{kind}:1:0");
        let client = |addr| {
            let socket = TcpStream::connect(addr)?;
            socket.set_read_timeout(Some(TIMEOUT))?;
            read::<1>(&mut secure(socket)).map(drop)
        };
        let Some(printed) = printed_with(&value, || sweep.run(client)) else { return };
        mentions(printed, &["0 findings in 1 run", &format!("{value} is set")]);
    }
}
