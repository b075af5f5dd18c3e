use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        tls = settings();
        conn {}
    };
    server.verify();
}
