use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send 0x05, 0x01, 0x00;
            send bytes [5, 1, 0];
        }
    };
    server.verify();
}
