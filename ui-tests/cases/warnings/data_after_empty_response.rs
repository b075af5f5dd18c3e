#![deny(deprecated)]

use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "GET /events";
            send http 200 headers { "content-type": "text/event-stream" };
            send "data: 1\n\n";
            send http 200, chunk "a";
            recv http ["CONNECT ", ..];
            recv http "GET /";
            send http 404 body "";
            send format!("{}", 1);
        }
    };
    server.verify();
}
