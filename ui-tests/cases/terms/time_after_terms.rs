use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv line "PING" timeout = 5s;
            send line "PING" every 1s;
        }
    };
    server.verify();
}
