use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            throttle 0 per 1ms { send "a"; }
        }
    };
    server.verify();
}
