//! `.each()` and `Fault::Late`.

use std::io::{self, Write};
use std::net::TcpStream;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::{mentions, repeat};

use crate::support::{TIMEOUT, echo, line, two_calls};

fn late() -> Sweep {
    echo().faults([Fault::Late]).late_by(TIMEOUT * 3 / 2)
}

#[test]
fn only_the_two_together_find_a_reply_that_is_handed_to_the_next_call() {
    echo().each().run(|addr| two_calls(addr, true));
    late().run(|addr| two_calls(addr, true)?.into_iter().collect::<io::Result<Vec<String>>>());
    let report = late().each().try_run(|addr| two_calls(addr, true)).unwrap_err();
    mentions(report, &["Late at offset", r#"call 2 gave Ok("a"), not Ok("b"); that is the value of call 1"#]);
}

#[test]
fn the_repaired_pool_passes_repeatedly() {
    repeat(|| {
        late()
            .faults([Fault::Split, Fault::Late, Fault::Close])
            .reconnects()
            .each()
            .run(|addr| two_calls(addr, false))
    });
}

#[test]
fn a_client_may_wait_for_a_late_reply_whatever_the_limit_and_the_deadline() {
    let sweep = Sweep::new(|| mock_server! { conn { within 1s { send line "a"; } } });
    let sweep = sweep.faults([Fault::Late]).late_by(TIMEOUT * 3 / 2).limit(TIMEOUT);
    sweep.run(|addr| io::Result::Ok(line(&TcpStream::connect(addr)?).unwrap()));
}

#[test]
fn late_by_alone_does_not_turn_the_fault_on() {
    let report =
        echo().late_by(TIMEOUT).try_run(|addr| io::Result::Ok(two_calls(addr, false)?.remove(0).ok()));
    assert!(!report.unwrap_err().to_string().contains("Late"));
}

/// The report for a client whose calls are changed if one has failed.
fn after_a_failure(fault: Fault, change: fn(&mut Vec<io::Result<String>>)) -> Option<String> {
    let outcome = echo().faults([fault]).each().try_run(move |addr| {
        let mut calls = two_calls(addr, false)?;
        if calls.iter().any(Result::is_err) {
            change(&mut calls);
        }
        Ok(calls)
    });
    outcome.err().map(|findings| findings.to_string())
}

#[test]
fn after_a_fault_the_list_may_be_shorter_but_not_longer() {
    assert_eq!(after_a_failure(Fault::Close, |calls| calls.truncate(1)), None);
    assert_eq!(after_a_failure(Fault::Close, Vec::clear), None);
    let report = after_a_failure(Fault::Close, |calls| calls.push(Err(io::Error::other("again"))));
    mentions(report.unwrap(), &["call 3 gave Err(", "the clean run made 2 calls"]);
    let report = after_a_failure(Fault::Reset, |calls| calls[1] = Ok(String::new()));
    mentions(report.unwrap(), &[r#"call 2 gave Ok(""), not Ok("b")"#]);
}

#[test]
fn every_call_must_be_ok_in_the_clean_run_and_under_a_split() {
    let failing = |addr| {
        two_calls(addr, false).map(|calls| calls.into_iter().chain([Err(io::Error::other("no"))]).collect())
    };
    mentions(echo().each().try_run(failing).unwrap_err(), &["the clean run failed"]);

    let report = echo().faults([Fault::Split]).each().try_run(|addr| {
        let mut stream = TcpStream::connect(addr)?;
        // A client that is kept from running can miss a pause, so there are many.
        stream.write_all(format!("{}\r\n", "a".repeat(62)).as_bytes())?;
        let is_whole: bool = io::Read::read(&mut stream, &mut [0; 64])? == 64;
        io::Result::Ok(is_whole.then_some(Ok(())).into_iter().collect())
    });
    mentions(report.unwrap_err(), &["Split at offset", "returned Ok([])"]);
}

#[tokio::test]
async fn it_has_the_async_methods_too() {
    echo().each().run_async(|addr| async move { two_calls(addr, false) }).await;
    let careless = |addr| async move {
        io::Result::Ok(two_calls(addr, false)?.into_iter().map(|call| Ok(call.unwrap_or_default())).collect())
    };
    mentions(echo().each().try_run_async(careless).await.unwrap_err(), &["call 1 gave"]);
}
