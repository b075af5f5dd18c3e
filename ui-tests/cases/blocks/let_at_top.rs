use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        let reply = "+OK";
        conn {}
    };
    server.verify();
}
