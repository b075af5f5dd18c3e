//! Sweeps of WebSocket clients.

use std::error::Error;
use std::net::{SocketAddr, TcpStream};

use futures_util::{SinkExt, StreamExt};
use mock_runtime::{Fault, Sweep, mock_server};
use tokio_tungstenite::tungstenite::{self, Message};
use tokio_websockets::ClientBuilder;

type Prices = Result<Vec<String>, Box<dyn Error + Send + Sync>>;

fn feed() -> Sweep {
    Sweep::new(|| {
        mock_server! {
            conn {
                recv http "GET /";
                send ws accept;
                recv ws text "prices";
                send ws text "10", ws text "11", ws close 1000;
                drain;
            }
        }
    })
}

/// A client that is not `careful` takes any error for the end of the feed.
fn prices(addr: SocketAddr, careful: bool) -> Prices {
    let mut client = tungstenite::client(format!("ws://{addr}"), TcpStream::connect(addr)?)?.0;
    client.send(Message::text("prices"))?;
    let mut prices: Vec<String> = Vec::new();
    loop {
        match client.read() {
            Ok(Message::Text(price)) => prices.push(price.to_string()),
            Err(error) if careful => return Err(error.into()),
            _ => return Ok(prices),
        }
    }
}

#[test]
fn tungstenite_survives_and_a_careless_client_does_not() {
    feed().run(|addr| prices(addr, true));
    let findings = feed().faults([Fault::Close]).try_run(|addr| prices(addr, false)).unwrap_err();
    mock_tests::mentions(findings, &["send ws text \"10\""]);
}

#[tokio::test]
async fn tokio_websockets_survives() {
    let client = |addr: SocketAddr| async move {
        let mut client = ClientBuilder::new().uri(&format!("ws://{addr}"))?.connect().await?.0;
        client.send(tokio_websockets::Message::text("prices")).await?;
        let mut prices: Vec<String> = Vec::new();
        while let Some(price) = client.next().await.ok_or("no close came")??.as_text() {
            prices.push(price.to_owned());
        }
        Prices::Ok(prices)
    };
    feed().run_async(client).await;
}
