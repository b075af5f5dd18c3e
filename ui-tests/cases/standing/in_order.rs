use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            always in order { "a" times 1; "b" times 1; }
        }
    };
    server.verify();
}
