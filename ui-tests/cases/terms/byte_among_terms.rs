use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send [1, "a"];
        }
    };
    server.verify();
}
