use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send hex [0x0a, 0x0b];
        }
    };
    server.verify();
}
