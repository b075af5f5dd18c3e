//! Sweeps of published clients.

use std::net::SocketAddr;

use mock_runtime::{Fault, Sweep, mock_script, mock_server};
use postgres::{NoTls, SimpleQueryMessage};
use redis::{AsyncCommands, Commands};

fn redis_sweep() -> Sweep {
    Sweep::new(|| {
        mock_server! {
            conn {
                recv until "LIB-VER\r\n", line, line;
                send line "+OK", line "+OK";
                recv until "list\r\n", line "$1", line "0", line "$2", line "-1";
                send "*2\r\n$5\r\nhello\r\n$2\r\n42\r\n";
            }
        }
    })
}

#[test]
fn redis() {
    redis_sweep().run(|addr| {
        let mut connection = redis::Client::open(format!("redis://{addr}"))?.get_connection()?;
        Commands::lrange::<_, Vec<String>>(&mut connection, "list", 0, -1)
    });
}

#[tokio::test]
async fn redis_on_tokio() {
    let client = |addr| async move {
        let config =
            redis::AsyncConnectionConfig::new().set_connection_timeout(None).set_response_timeout(None);
        let client = redis::Client::open(format!("redis://{addr}"))?;
        let mut connection = client.get_multiplexed_async_connection_with_config(&config).await?;
        AsyncCommands::lrange::<_, Vec<String>>(&mut connection, "list", 0, -1).await
    };
    redis_sweep().run_async(client).await;
}

fn http_sweep(reply: &'static str) -> Sweep {
    Sweep::new(move || mock_server! { conn { recv http "GET /"; send (reply); } })
}

fn download(addr: SocketAddr) -> Result<String, ureq::Error> {
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    agent.get(format!("http://{addr}/")).call()?.body_mut().read_to_string()
}

#[test]
fn ureq_with_a_length() {
    http_sweep("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello").run(download);
}

#[test]
fn ureq_with_chunks() {
    http_sweep("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nhel\r\n2\r\nlo\r\n0\r\n\r\n")
        .run(download);
}

#[test]
fn ureq_with_changed_bytes_and_early_hints() {
    let sweep = http_sweep("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello").faults([Fault::Corrupt]);
    sweep.unasked("HTTP/1.1 103 Early Hints\r\n\r\n").deny_warnings().run(download);
}

#[test]
fn postgres() {
    let ready = mock_script! { send "Z", prefixed u32be + 4 "I"; };
    let sweep = Sweep::new(move || {
        let ready = ready.clone();
        mock_server! {
            conn {
                recv prefixed u32be + 4;
                send "R", prefixed u32be + 4 u32be 0;
                run (ready);
                recv "Q", prefixed u32be + 4 "SELECT n\0";
                send "T", prefixed u32be + 4 [u16be 1, "n\0", hex "00000000 0000 00000019 ffff ffffffff 0000"];
                for name in ["apple", "pear"] {
                    send "D", prefixed u32be + 4 [u16be 1, prefixed i32be (name)];
                }
                send "C", prefixed u32be + 4 "SELECT 2\0";
                run (ready);
                recv "X", u32be 4;
            }
        }
    });
    sweep.run(|addr| {
        let mut client =
            postgres::Client::configure().hostaddr(addr.ip()).port(addr.port()).user("app").connect(NoTls)?;
        let name = |message| match message {
            SimpleQueryMessage::Row(row) => row.get(0).map(str::to_owned),
            _ => None,
        };
        client
            .simple_query("SELECT n")
            .map(|messages| messages.into_iter().filter_map(name).collect::<Vec<_>>())
    });
}
