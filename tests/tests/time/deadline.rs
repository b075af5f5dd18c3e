//! The option `deadline`.

use std::sync::{Mutex, mpsc};

use mock_runtime::FailureKind::Timeout;
use mock_runtime::{OnTimeout, mock_server};
use mock_tests::child::{Child, Run};
use mock_tests::paused::{expect, ms, say, timed_verdict, verdict, write};
use mock_tests::{PATIENCE, await_disconnect, connect, exchange, fails, mentions};
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, advance, sleep};

#[test]
fn a_server_that_has_its_verdict_in_time_passes() {
    let server = mock_server! { deadline = PATIENCE; conn { send "hi"; } };
    assert_eq!(exchange(&server, ""), b"hi");
    server.verify();
}

#[test]
fn it_frees_a_client_that_would_wait_for_ever() {
    let server = mock_server! { deadline = 1s; conn { hang; } conn { wait "never"; } conn {} };
    let mut hanging = connect(&server);
    let _waiting = connect(&server);
    await_disconnect(&mut hanging);
    mentions(
        fails(server, Timeout),
        &["`deadline`", "1s after the start", "hang;", "wait \"never\";", "1 connection"],
    );
}

#[test]
fn it_frees_a_client_while_rust_blocks_the_server() {
    let (_release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let server = mock_server! { timeout = 0s; deadline = 1s; conn { code { let _ = released.lock().unwrap().recv(); } } };
    await_disconnect(&mut connect(&server));
    mentions(fails(server, Timeout), &["`deadline`", "released.lock()"]);
}

#[tokio::test(start_paused = true)]
async fn it_counts_from_the_start_whatever_the_scripts_do() {
    let started = Instant::now();
    let server = mock_server! { transport = memory; deadline = 30s; conn { loop { sleep 1s; send "."; } } };
    let _ = say(&server, "").await.read_to_end(&mut Vec::new()).await;
    assert_eq!(started.elapsed(), ms(30_000));
    assert_eq!(verdict(server).await, Err(Timeout));

    let server = mock_server! { transport = memory; timeout = 0s; deadline = 30s; conn {} };
    sleep(ms(10_000)).await;
    assert_eq!(timed_verdict(server).await, (Err(Timeout), 20_000));
}

#[tokio::test(start_paused = true)]
async fn it_holds_after_the_scripts_have_ended() {
    for (delay, expected) in [(29_000, Ok(())), (31_000, Err(Timeout))] {
        let server = mock_server! { transport = memory; deadline = 30s; conn { send "!"; } };
        expect(&mut say(&server, "").await, "!").await;
        advance(ms(delay)).await;
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn on_timeout_can_restart_it() {
    let mut chances = 2;
    let server = mock_server! {
        transport = memory;
        timeout = 0s;
        deadline = 10s;
        on_timeout = |_| {
            chances -= 1;
            if chances >= 0 { OnTimeout::KeepWaiting } else { OnTimeout::Fail }
        };
        conn {}
    };
    assert_eq!(timed_verdict(server).await, (Err(Timeout), 30_000));
}

#[tokio::test(start_paused = true)]
async fn a_variable_may_have_its_name() {
    let deadline = ms(5000);
    let server =
        mock_server! { transport = memory; deadline = deadline; conn { within (deadline) { recv "x"; } } };
    write(&mut say(&server, "").await, "x").await;
    server.verify_async().await;
}

#[test]
fn the_variable_is_a_default_for_servers_on_sockets() {
    let child = Child { variables: &[("MOCK_SERVER_DEADLINE", "200ms")], ..Child::default() };
    let run = child.run(|| {
        let exempt = mock_server! { deadline = 0s; };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        let in_memory = runtime.block_on(async {
            mock_server! { transport = memory; }
        });
        let server = mock_server! { timeout = 0s; conn {} };
        mentions(fails(server, Timeout), &["200ms after the start", "MOCK_SERVER_DEADLINE"]);
        exempt.verify();
        runtime.block_on(in_memory.verify_async());
    });
    run.map(Run::passed);
}

#[test]
fn a_bad_variable_is_named() {
    let child = Child { variables: &[("MOCK_SERVER_DEADLINE", "soon")], ..Child::UNCAPTURED };
    let Some(run) = child.run(|| drop(mock_server! {})) else { return };
    let place = format!("panicked at {}:{}", file!(), line!() - 1);
    mentions(run.failed().stderr, &["MOCK_SERVER_DEADLINE", "\"soon\"", "`0s` for no deadline", &place]);
}
