use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        port = 70000;
        conn {}
    };
    server.verify();
}
