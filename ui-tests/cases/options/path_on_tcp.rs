use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        path = "mock.sock";
        conn {}
    };
    server.verify();
}
