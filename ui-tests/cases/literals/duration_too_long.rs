use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            sleep 9999999h;
        }
    };
    server.verify();
}
