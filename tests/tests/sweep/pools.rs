//! Sweeps of published clients that pool or reconnect.

use std::net::SocketAddr;
use std::time::Duration;

use mock_runtime::{Fault, Sweep, mock_server};
use redis::AsyncCommands;
use redis::aio::{ConnectionManager, ConnectionManagerConfig};

const TIMEOUT: Duration = Duration::from_secs(1);
const FAULTS: [Fault; 5] = [Fault::Split, Fault::Late, Fault::Held, Fault::Close, Fault::Reset];
const KEYS: [&str; 3] = ["a", "b", "c"];

#[tokio::test]
async fn redis_with_its_connection_manager() {
    let sweep = Sweep::new(|| {
        mock_server! {
            conn {
                serve {
                    "*2\r\n$3\r\nGET\r\n$1\r\n", line key @ .. => { send line "$1", line (key); }
                    "*4\r\n$6\r\nCLIENT\r\n", line, line, line, line, line, line => { send line "+OK"; }
                }
            }
        }
    });
    let client = |addr: SocketAddr| async move {
        let config = ConnectionManagerConfig::new()
            .set_response_timeout(Some(TIMEOUT))
            .set_connection_timeout(Some(TIMEOUT))
            .set_max_delay(Duration::from_millis(5));
        let client = redis::Client::open(format!("redis://{addr}"))?;
        let mut manager = ConnectionManager::new_with_config(client, config).await?;
        let mut calls: Vec<redis::RedisResult<String>> = Vec::new();
        for key in KEYS {
            calls.push(manager.get(key).await);
        }
        Ok(calls)
    };
    sweep.faults(FAULTS).late_by(TIMEOUT * 3 / 2).offsets(16).reconnects().each().run_async(client).await;
}

#[test]
fn ureq_with_its_pool() {
    let sweep = Sweep::new(|| {
        mock_server! { conn { serve { http ["GET /", key @ ..] => { send http 200 body (key); } } } }
    });
    sweep.faults(FAULTS).late_by(TIMEOUT * 3 / 2).offsets(16).reconnects().each().run(|addr| {
        let agent =
            ureq::Agent::config_builder().proxy(None).timeout_global(Some(TIMEOUT)).build().new_agent();
        let call = |key: &str| agent.get(format!("http://{addr}/{key}")).call()?.body_mut().read_to_string();
        Ok(KEYS.map(call).into())
    });
}
