use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send hex (digits);
        }
    };
    server.verify();
}
