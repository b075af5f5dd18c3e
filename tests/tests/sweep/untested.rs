//! A sweep that has tested nothing does not pass.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::{mentions, repeat};

use crate::support::{get, line, open, read, sweep};

#[test]
fn a_script_that_fails_before_its_fault_is_a_finding_with_that_failure() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let sweep = Sweep::new(|| mock_server! { conn { recv line "ID 0"; send line "ok"; } });
    let faults = [Fault::Split, Fault::Late, Fault::Stall, Fault::Close, Fault::Reset];
    // It answers before the script has seen its request.
    let report = sweep
        .faults(faults)
        .try_run(|addr| open(addr, &format!("ID {}", CALLS.fetch_add(1, SeqCst))).map(drop));
    let report: String = report.unwrap_err().to_string();
    mentions(
        &report,
        &["20 findings in 20 runs", "failed before it came to the fault", r#"recv line "ID 0""#],
    );
    assert_eq!(report.matches("MOCK_SERVER_FAULT=").count(), 1, "{report}");
}

#[test]
fn a_second_clean_run_that_fails_is_the_one_finding() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let sweep = Sweep::new(|| mock_server! { conn { recv line "ID 0"; send line "ok"; } });
    let report = sweep.try_run(|addr| line(&open(addr, &format!("ID {}", CALLS.fetch_add(1, SeqCst)))?));
    mentions(
        report.unwrap_err(),
        &["1 finding: two clean runs differ", r#"Ok("ok")"#, "Err(", r#"recv line "ID 0""#],
    );
}

#[test]
fn a_value_that_changes_is_the_one_finding_and_the_port_is_named_only_if_it_is_why() {
    let report = sweep().try_run(|addr| get(addr).map(|_| format!("from {addr}"))).unwrap_err().to_string();
    mentions(&report, &["1 finding", "they hold the server's port"]);
    assert_eq!(report.matches("from 127.0.0.1:").count(), 2, "{report}");

    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let report =
        sweep().try_run(|addr| get(addr).map(|_| CALLS.fetch_add(1, SeqCst))).unwrap_err().to_string();
    mentions(&report, &["1 finding", "returned Ok(0)"]);
    assert!(!report.contains("server's port") && !report.contains("Split at"), "{report}");
}

#[test]
fn a_client_that_connects_only_once_does_not_pass() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let cached = |addr: SocketAddr| {
        if CALLS.fetch_add(1, SeqCst) == 0 {
            line(&open(addr, "GET")?)?;
        }
        io::Result::Ok(())
    };
    let sweep = Sweep::new(|| mock_server! { conn * any { recv line; send line "ok"; } });
    mentions(sweep.try_run(cached).unwrap_err(), &["in 12 runs the script never came", "nothing was tested"]);
}

/// The pool hands out its first connection in the clean run, and its second from then on.
fn pooled(takes_eof_for_an_end: bool) -> impl Fn(SocketAddr) -> io::Result<String> {
    let runs = AtomicUsize::new(0);
    move |addr| {
        let chosen = runs.fetch_add(1, SeqCst).min(1);
        let connect = |_| TcpStream::connect(addr).and_then(|stream| line(&stream).map(|_| stream));
        let mut pool = (0..2).map(connect).collect::<io::Result<Vec<_>>>()?;
        pool[chosen].write_all(b"GET\r\n")?;
        let mut reply = String::new();
        BufReader::new(&pool[chosen]).read_line(&mut reply)?;
        if takes_eof_for_an_end || reply.ends_with('\n') { Ok(reply) } else { Err(io::Error::other("cut")) }
    }
}

fn pool() -> Sweep {
    Sweep::new(
        || mock_server! { conn * 2 { send line "hi"; serve { line "GET" => { send line "value"; } } } },
    )
}

#[test]
fn a_fault_follows_the_reply_to_another_connection_of_the_pool() {
    let report = pool().faults([Fault::Close]).try_run(pooled(true)).unwrap_err();
    mentions(report, &["7 findings in 15 runs", "Close at offsets 4..=10", "it was connection 2 that"]);
    // It does not follow to a connection that is spared.
    let spared = pool().faults([Fault::Close]).spare(Fault::Close, 1).deny_warnings();
    mentions(
        spared.try_run(pooled(true)).unwrap_err(),
        &["1 finding in 11 runs", "in 7 runs the script never came"],
    );
}

#[test]
fn the_repaired_pool_meets_every_fault_repeatedly() {
    repeat(|| pool().deny_warnings().run(pooled(false)));
}

#[test]
fn a_fault_does_not_follow_to_another_block() {
    let runs = AtomicUsize::new(0);
    let sweep = Sweep::new(|| {
        mock_server! {
            conn { send "."; serve { line => { send line "value"; } } }
            conn { send "."; serve { line => { send line "value"; } } }
        }
    });
    let report = sweep.faults([Fault::Close]).deny_warnings().try_run(move |addr| {
        let chosen = runs.fetch_add(1, SeqCst).min(1);
        let mut streams = [TcpStream::connect(addr)?, TcpStream::connect(addr)?];
        streams.iter_mut().try_for_each(|stream| read::<1>(stream).map(drop))?;
        streams[chosen].write_all(b"\r\n")?;
        line(&streams[chosen])
    });
    mentions(report.unwrap_err(), &["in 7 runs the script never came", "give its pool one connection"]);
}
