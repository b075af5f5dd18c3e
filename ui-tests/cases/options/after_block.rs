use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {}
        port = 4000;
    };
    server.verify();
}
