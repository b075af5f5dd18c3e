//! `Fault::Held`.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::tls_client::secure;
use mock_tests::{mentions, repeat};

use crate::support::{TIMEOUT, echo, line, open, read, two_calls};

fn held() -> Sweep {
    echo().faults([Fault::Held]).deny_warnings()
}

#[test]
fn only_it_finds_a_reply_that_is_handed_to_the_next_call_with_nothing_tuned() {
    let others = [Fault::Split, Fault::Late, Fault::Stall, Fault::Close, Fault::Reset];
    echo().faults(others).each().run(|addr| two_calls(addr, true));
    let report = held().each().try_run(|addr| two_calls(addr, true)).unwrap_err();
    mentions(report, &["Held at offsets 0..=1", r#"call 2 gave Ok("a"), not Ok("b")"#, "=held:1:0@"]);
}

#[test]
fn the_repaired_pool_passes_repeatedly() {
    repeat(|| held().reconnects().each().run(|addr| two_calls(addr, false)));
}

#[test]
fn the_rest_is_held_under_tls_and_past_the_scripts_own_limits() {
    let sweep = Sweep::new(|| {
        mock_server! {
            conn {
                starttls;
                recv "a";
                timeout = 50ms;
                within 500ms { send "A"; }
                timeout = 30s;
                recv "b";
                send "B";
            }
        }
    });
    let report = sweep.faults([Fault::Held]).each().try_run(|addr| {
        let socket = TcpStream::connect(addr)?;
        socket.set_read_timeout(Some(TIMEOUT))?;
        let mut stream = secure(socket);
        Ok(vec![b"a", b"b"]
            .into_iter()
            .map(|call| stream.write_all(call).and_then(|()| read::<1>(&mut stream)))
            .collect())
    });
    mentions(report.unwrap_err(), &["1 finding in 2 runs", "call 2 gave Ok([65]), not Ok([66])"]);
}

#[test]
fn a_request_that_had_already_come_does_not_end_the_hold() {
    static TIMEOUTS: AtomicUsize = AtomicUsize::new(0);
    // One byte at a time, so that the second request is still unread.
    let sweep = Sweep::new(|| mock_server! { conn { throttle 1 per 1ms { recv "a"; } send "A"; recv "b"; } });
    sweep.faults([Fault::Held]).run(|addr| {
        let mut stream = TcpStream::connect(addr)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.write_all(b"ab")?;
        read::<1>(&mut stream).inspect_err(|_| _ = TIMEOUTS.fetch_add(1, SeqCst))
    });
    assert_eq!(TIMEOUTS.load(SeqCst), 1);
}

#[test]
fn a_client_with_no_timeout_is_not_judged_and_most_runs_are_skipped() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let patient = |addr: SocketAddr| {
        RUNS.fetch_add(1, SeqCst);
        line(&open(addr, &"x".repeat(100))?)
    };
    let sweep = echo().faults([Fault::Held]).limit(TIMEOUT);
    sweep.run(patient);
    assert!(RUNS.load(SeqCst) < 20, "{RUNS:?}");
    let report = sweep.deny_warnings().try_run(patient).unwrap_err();
    mentions(
        report,
        &["1 finding in", "outwaited `Held`", "shorter than `.limit(..)`", "Held stopped early"],
    );
}

#[test]
fn a_client_that_half_closes_gets_the_rest() {
    held().run(|addr| {
        let mut stream = open(addr, "a")?;
        stream.shutdown(Shutdown::Write)?;
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        io::Result::Ok(reply)
    });
}

#[test]
fn a_client_has_its_whole_limit_after_the_hold_and_no_more() {
    let sweep =
        Sweep::new(|| mock_server! { conn { send "a"; hang; } }).faults([Fault::Held]).limit(TIMEOUT * 3);
    let client = |hangs: bool| {
        move |addr| {
            let mut stream = TcpStream::connect(addr)?;
            stream.set_read_timeout(Some(TIMEOUT * 2))?;
            read::<1>(&mut stream).or_else(|_| {
                stream.set_read_timeout(None)?;
                stream.write_all(b"?")?;
                thread::sleep(TIMEOUT * 3 / 2);
                if hangs { read::<2>(&mut stream).map(|[first, _]| [first]) } else { read::<1>(&mut stream) }
            })
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| sweep.clone().deny_warnings().run(client(false)));
        mentions(sweep.try_run(client(true)).unwrap_err(), &["Held at offset 0", "gave no answer"]);
    });
}
