use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        timeout = 1s;
        timeout = 2s;
        conn {}
    };
    server.verify();
}
