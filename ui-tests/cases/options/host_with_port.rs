use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        host = "127.0.0.1:4000";
        conn {}
    };
    server.verify();
}
