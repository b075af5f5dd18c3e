use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv line [id @ u8, regex r"(?<id>\d+)"];
        }
    };
    server.verify();
}
