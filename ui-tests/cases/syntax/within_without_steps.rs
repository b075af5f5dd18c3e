use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            within 5s;
        }
    };
    server.verify();
}
