//! Clients that never answer neither hang a sweep nor get other runs blamed.

use std::io::{self, Read};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::mentions;

use crate::support::{ask, get, read, sweep};

const LIMIT: Duration = Duration::from_secs(1);

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine can report a reset as a clean EOF")]
fn a_spin_at_eof_is_caught_and_leaves_few_threads_running() {
    static TEST_IS_OVER: AtomicBool = AtomicBool::new(false);
    static SPINNING: AtomicUsize = AtomicUsize::new(0);
    let report = sweep().limit(LIMIT).try_run(|addr| {
        SPINNING.fetch_add(1, SeqCst);
        let (mut reply, mut filled) = ([0; 11], 0);
        let outcome = ask(addr).and_then(|mut stream| {
            while filled < reply.len() && !TEST_IS_OVER.load(SeqCst) {
                filled += stream.read(&mut reply[filled..])?;
                thread::yield_now();
            }
            Ok(reply)
        });
        SPINNING.fetch_sub(1, SeqCst);
        outcome
    });
    let spinning = SPINNING.load(SeqCst);
    TEST_IS_OVER.store(true, SeqCst);
    let report = report.unwrap_err().to_string();
    mentions(&report, &["Close at offset", "gave no answer within 1s", "send \"$5", "Close stopped early"]);
    assert!(!report.contains("Split at") && !report.contains("Reset at"), "{report}");
    assert!(!report.contains(".reconnects()"), "{report}");
    assert!((1..=5).contains(&spinning), "{spinning} threads were left");
}

#[test]
fn a_client_with_no_timeout_fails_a_stall_even_inside_within() {
    let sweep = Sweep::new(|| mock_server! { conn { within 500ms { send "abc"; } } });
    let report =
        sweep.faults([Fault::Stall]).limit(LIMIT).try_run(|addr| read::<3>(&mut TcpStream::connect(addr)?));
    let report = report.unwrap_err().to_string();
    mentions(&report, &["3 findings in 3 runs", "Stall at offsets 0..=2", "gave no answer"]);
    assert!(!report.contains("still running") && !report.contains(".reconnects()"), "{report}");
}

#[test]
fn a_client_with_a_timeout_passes_a_stall() {
    static TIMEOUTS: AtomicUsize = AtomicUsize::new(0);
    sweep().faults([Fault::Stall]).run(|addr| {
        let mut stream = ask(addr)?;
        stream.set_read_timeout(Some(LIMIT))?;
        read::<11>(&mut stream).inspect_err(|error| {
            let timed_out = matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut);
            TIMEOUTS.fetch_add(usize::from(timed_out), SeqCst);
        })
    });
    assert_eq!(TIMEOUTS.load(SeqCst), 11);
}

#[test]
fn a_fault_is_given_up_after_many_missing_answers() {
    let sweep = Sweep::new(|| mock_server! { conn { send ([0; 200]); } });
    let sweep = sweep.faults([Fault::Stall]).limit(Duration::from_millis(50));
    let report = sweep.try_run(|addr| read::<200>(&mut TcpStream::connect(addr)?));
    mentions(report.unwrap_err(), &["Stall stopped early", "offsets untried"]);
}

#[test]
fn a_run_that_was_slow_only_once_is_not_blamed() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    sweep().faults([Fault::Close]).limit(LIMIT).run(|addr| {
        if CALLS.fetch_add(1, SeqCst) == 3 {
            thread::sleep(LIMIT + LIMIT / 2);
        }
        get(addr)
    });
    assert!(CALLS.load(SeqCst) > 12, "the slow run was repeated");
}

#[test]
fn a_clean_run_that_hangs_is_reported_as_that() {
    let sweep = Sweep::new(|| mock_server! { conn { hang; } }).limit(LIMIT);
    let report = sweep.try_run(|addr| read::<1>(&mut TcpStream::connect(addr)?));
    mentions(report.unwrap_err(), &["the clean run failed", "gave no answer"]);
}
