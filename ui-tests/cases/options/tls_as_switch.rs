use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        tls = true;
        conn {}
    };
    server.verify();
}
