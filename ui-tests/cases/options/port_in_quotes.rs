use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        port = "4000";
        conn {}
    };
    server.verify();
}
