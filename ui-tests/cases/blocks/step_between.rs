use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        always { "PING"; }
        conn {}
        sleep 200ms;
        conn {}
    };
    server.verify();
}
