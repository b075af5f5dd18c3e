use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send take 4;
        }
    };
    server.verify();
}
