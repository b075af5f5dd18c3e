use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv ws;
            recv ws txt "a";
            send ws json { "a": 1 };
        }
    };
    server.verify();
}
