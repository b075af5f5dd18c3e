use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn * many {
            within 1 { sned "a"; }
            if conn.index() == { sleep 1; }
            serve { lien "PING" => { send hex "0g"; } }
        }
    };
    server.verify();
}
