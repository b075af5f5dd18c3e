use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve code echo(conn).await;
        }
    };
    server.verify();
}
