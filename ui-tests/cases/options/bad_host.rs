use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        host = "example.com";
        conn {}
    };
    server.verify();
}
