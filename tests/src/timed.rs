//! Workloads at any size whose cost lies in the rules about time. Each checks its own outcome.

use std::collections::VecDeque;
use std::net::TcpStream;
use std::time::Duration;

use mock_runtime::{MockStream, mock_server};
use tokio::io::AsyncWriteExt;

use crate::{PATIENCE, connect, expect};

fn on_paused_clock(test: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.unwrap().block_on(test);
}

/// Has the connections end one by one, while the verdict keeps a `serve` open for them.
pub fn beside_an_idle_serve(count: usize) {
    on_paused_clock(async {
        let server = mock_server! {
            transport = memory;
            conn { serve {} }
            conn * (count) { sleep (Duration::from_millis(conn.index() as u64)); }
        };
        let mut clients: Vec<MockStream> = Vec::new();
        for _ in 0..=count {
            clients.push(server.connect().await.unwrap());
        }
        server.verify_async().await;
    });
}

/// Fills a pool on TCP, and then replaces each connection. The new one opens just before the old one closes.
pub fn pool_turnover(count: usize) {
    let server = mock_server! { timeout = PATIENCE; max_open = count; conn * any { send "hi"; serve {} } };
    let mut pool: VecDeque<TcpStream> = VecDeque::new();
    for _ in 0..2 * count {
        let mut client: TcpStream = connect(&server);
        if pool.len() == count {
            pool.pop_front();
        }
        expect(&mut client, "hi");
        pool.push_back(client);
    }
    server.verify();
}

/// The same on `memory`, where each overlap lasts 20 ms.
pub fn pool_turnover_in_memory(count: usize) {
    on_paused_clock(async {
        let server = mock_server! { transport = memory; max_open = count; conn * any { serve {} } };
        let mut pool: VecDeque<MockStream> = VecDeque::new();
        for _ in 0..2 * count {
            pool.push_back(server.connect().await.unwrap());
            if pool.len() > count {
                tokio::time::sleep(Duration::from_millis(20)).await;
                pool.pop_front();
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        }
        server.verify_async().await;
    });
}

/// Has every connect wait for the end of a `blackhole`.
pub fn connects_at_a_blackhole(count: usize) {
    on_paused_clock(async {
        let server = mock_server! { transport = memory; blackhole 1s; conn * (count) { recv eof; } };
        for connector in std::iter::repeat_n(server.connector(), count) {
            tokio::spawn(async move { drop(connector.connect().await.unwrap()) });
        }
        server.verify_async().await;
    });
}

/// Sends this many lines at once, which an overdue `serve` takes at one a second.
pub fn throttled_backlog(count: usize) {
    on_paused_clock(async {
        let server = mock_server! {
            transport = memory;
            capacity = 16MiB;
            conn { throttle 1000 per 1s { serve { line; } } }
        };
        let mut client: MockStream = server.connect().await.unwrap();
        client.write_all(format!("{:999}\n", "").repeat(count).as_bytes()).await.unwrap();
        server.verify_async().await;
    });
}
