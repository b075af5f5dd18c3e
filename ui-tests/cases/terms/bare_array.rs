use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send [0x0a; 2];
        }
    };
    server.verify();
}
