use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            every 1s { send "!"; }
        }
    };
    server.verify();
}
