use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        timeout = 5s
        conn {}
    };
    server.verify();
}
