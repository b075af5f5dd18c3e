use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            timeout 5s;
        }
    };
    server.verify();
}
