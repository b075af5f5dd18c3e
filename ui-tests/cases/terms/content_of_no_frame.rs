use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv until "\0" json { "a": 1 };
            recv take 4 "abcd";
            recv u16be json { "a": 1 };
            send u16be "abc";
            recv parse (unslip) [hex "01", ..];
            recv line [.. "END"];
        }
    };
    server.verify();
}
