use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send ws accept { "sec-websocket-protocol": "chat" };
            send ws upgrade;
            accept;
            send ws pung;
            recv text "a";
            ping;
        }
    };
    server.verify();
}
