//! `run_async` and `try_run_async`.

use std::io;
use std::net::SocketAddr;
use std::rc::Rc;
use std::sync::Mutex;
use std::time::Duration;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::mentions;
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;

fn sweep() -> Sweep {
    Sweep::new(|| mock_server! { conn { send u16be 513; } })
}

async fn get(addr: SocketAddr) -> io::Result<u16> {
    TcpStream::connect(addr).await?.read_u16().await
}

#[tokio::test(start_paused = true)]
async fn a_correct_client_passes_even_with_paused_time() {
    sweep().run_async(get).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_sweep_can_be_spawned_though_its_client_is_not_send() {
    let client = |addr| async move {
        let number = Rc::new(1);
        get(addr).await.map(|value| value + *number)
    };
    tokio::spawn(async move { sweep().run_async(client).await }).await.unwrap();
}

#[test]
fn a_bug_is_found_under_another_executor() {
    let client = |addr| async move { io::Result::Ok(get(addr).await.unwrap_or(0)) };
    let report = futures_executor::block_on(sweep().try_run_async(client)).unwrap_err();
    mentions(report, &["4 findings in 6 runs", "Close at offsets 0..=1", "Reset at", r#"hex "02""#, "Ok(0)"]);
}

#[tokio::test]
#[should_panic(expected = "Close at offsets 0..=1")]
async fn run_async_panics_with_the_findings() {
    sweep().run_async(|addr| async move { io::Result::Ok(get(addr).await.unwrap()) }).await;
}

#[tokio::test]
async fn a_future_that_never_ends_is_dropped() {
    let client = |addr| async move {
        let result = get(addr).await;
        if result.is_err() { std::future::pending().await } else { result }
    };
    let sweep = sweep().faults([Fault::Close]).limit(Duration::from_millis(100));
    let report = sweep.try_run_async(client).await.unwrap_err().to_string();
    mentions(&report, &["Close at offsets 0..=1", "gave no answer"]);
    assert!(!report.contains("still running"), "{report}");
}

#[test]
fn a_future_that_blocks_its_thread_is_left_behind() {
    static GATE: Mutex<()> = Mutex::new(());
    let _closed = GATE.lock();
    let client = |addr| async move { get(addr).await.inspect_err(|_| drop(GATE.lock())) };
    let sweep = sweep().faults([Fault::Close]).limit(Duration::from_millis(100));
    let report = futures_executor::block_on(sweep.try_run_async(client)).unwrap_err();
    mentions(report, &["Close at offset", "gave no answer", "still running"]);
}
