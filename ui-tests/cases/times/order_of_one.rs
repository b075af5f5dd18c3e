use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve in order { "a" times 1; "b"; }
        }
    };
    server.verify();
}
