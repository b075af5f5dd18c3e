use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send ws accept;
            recv ws text json { "a": 1 };
            send ws close 1000;
        }
    };
    server.verify();
}
