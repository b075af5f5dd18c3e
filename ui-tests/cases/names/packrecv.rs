use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            packrecv "0a0b";
        }
    };
    server.verify();
}
