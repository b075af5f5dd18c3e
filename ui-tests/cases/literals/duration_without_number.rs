use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            throttle 10 per s { send "a"; }
        }
    };
    server.verify();
}
