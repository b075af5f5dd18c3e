use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv eof unclean;
            close clean;
        }
    };
    server.verify();
}
