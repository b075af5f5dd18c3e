//! A sweep says what it did not test, and says nothing if it tested everything.

use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream};

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::child::Child;
use mock_tests::tls_client::secure;
use mock_tests::{PATIENCE, mentions};

use crate::support::{Calls, TIMEOUT, echo, get, line, open, read, sweep, two_calls};

fn late() -> Sweep {
    echo().faults([Fault::Late]).deny_warnings()
}

#[test]
fn plain_cargo_test_shows_a_warning_with_the_name_of_its_test() {
    let body = || {
        sweep().faults([Fault::CloseNotify]).run(get);
        sweep().faults([Fault::Late]).run(|addr| get(addr).map(Vec::from));
    };
    let Some(run) = Child::default().run(body) else { return };
    let parts = [
        "warning: no fault was tried",
        "fault sweep of sweep::warnings::plain_cargo_test_shows_a_warning_with_the_name_of_its_test: 0 findings",
        "warning: the client outwaited `Late`",
    ];
    mentions(run.passed().stderr, &parts);
}

#[test]
fn a_cap_on_the_offsets_is_no_warning() {
    let Some(run) = Child::default().run(|| sweep().offsets(4).deny_warnings().run(get)) else { return };
    assert_eq!(run.passed().stderr, "");
}

#[test]
fn each_reason_for_trying_no_fault_names_its_fix() {
    let silent = Sweep::new(|| mock_server! { conn { recv line; } });
    for (sweep, fix) in [
        (silent, "needs a `send`"),
        (sweep().faults([]), "give `.faults(..)` a fault"),
        (sweep().offsets(0), "more than 0"),
        (sweep().faults([Fault::Close]).spare(Fault::Close, 0), "`.spare(..)` left none"),
        (sweep().faults([Fault::CloseNotify]), "use `Fault::Close`"),
    ] {
        let report = sweep.deny_warnings().try_run(|addr| open(addr, "GET k").and_then(io::read_to_string));
        mentions(report.unwrap_err(), &["1 finding in 0 runs", fix, "`.deny_warnings()`"]);
    }
}

#[test]
fn a_delay_that_is_too_short_or_too_long_is_named() {
    let report = late().each().try_run(|addr| two_calls(addr, true)).unwrap_err().to_string();
    mentions(&report, &["1 finding", "outwaited `Late`", "`Fault::Held`", "raise `.late_by(200ms)`"]);
    let report =
        late().late_by(PATIENCE).each().try_run(|addr| two_calls(addr, true)).unwrap_err().to_string();
    mentions(
        &report,
        &["1 finding", "never saw the bytes of `Late`", "`Fault::Held`", "lower `.late_by(30s)`"],
    );
}

#[test]
fn a_pipeline_that_outwaits_the_delay_is_named_too() {
    let report = late().try_run(|addr| {
        let stream = open(addr, "a\r\nb")?;
        io::Result::Ok([line(&stream)?, line(&stream)?])
    });
    mentions(report.unwrap_err(), &["outwaited `Late`"]);
}

#[test]
fn a_reader_of_a_stream_that_is_gone_too_soon_is_named() {
    let sweep = Sweep::new(|| mock_server! { conn { send "ab"; } }).faults([Fault::Late]).late_by(PATIENCE);
    let report = sweep.deny_warnings().each().in_sequence().try_run(|addr| {
        let mut stream = TcpStream::connect(addr)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        Ok(vec![read::<1>(&mut stream), read::<1>(&mut stream)])
    });
    mentions(report.unwrap_err(), &["never saw the bytes"]);
}

#[test]
fn a_client_that_drops_its_connection_after_a_timeout_needs_no_late_bytes() {
    late().late_by(PATIENCE).each().run(|addr| two_calls(addr, false));
    late().late_by(PATIENCE).reconnects().each().run(|addr| two_calls(addr, false));
}

#[test]
fn neither_a_goodbye_nor_a_close_notify_is_a_further_call() {
    let sweep = Sweep::new(|| mock_server! { conn { starttls; send "greeting"; drain; } });
    sweep.faults([Fault::Late]).late_by(PATIENCE).deny_warnings().run(|addr| {
        let mut stream = secure(TcpStream::connect(addr)?);
        stream.sock.set_read_timeout(Some(TIMEOUT))?;
        let reply = read::<8>(&mut stream);
        stream.write_all(b"QUIT")?;
        stream.conn.send_close_notify();
        stream.flush().and(reply)
    });
}

#[test]
fn a_client_that_sees_the_late_bytes_and_skips_them_gets_no_warning() {
    late().late_by(TIMEOUT * 3 / 2).each().run(|addr: SocketAddr| -> Calls {
        let mut stream = TcpStream::connect(addr)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        let call = |word: &str| {
            stream.write_all(format!("{word}\r\n").as_bytes())?;
            while !line(&stream)?.contains(word) {}
            Ok(word.to_owned())
        };
        Ok(["a", "b"].map(call).into())
    });
}

#[test]
fn a_copy_that_cannot_answer_a_retry_is_named_and_one_that_can_is_not() {
    let ordered =
        Sweep::new(|| mock_server! { conn { recv line "a"; send line "a"; recv line "b"; send line "b"; } });
    let client = |addr| two_calls(addr, false);
    let report = ordered.faults([Fault::Close]).reconnects().deny_warnings().each().try_run(client);
    mentions(
        report.unwrap_err(),
        &["1 finding", "in 3 runs a copy of the script could not answer", "`serve`"],
    );
    echo().faults([Fault::Close]).reconnects().deny_warnings().each().run(client);
}
