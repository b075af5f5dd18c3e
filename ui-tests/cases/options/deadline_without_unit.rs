use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        deadline = 30;
        conn {}
    };
    server.verify();
}
