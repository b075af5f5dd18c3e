//! The redis client sends another key than the script expects, and the report is printed.

use mock_runtime::mock_server;
use redis::Commands;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let server = mock_server! {
        conn {
            /// the client names itself, in two commands
            for _ in 0..2 {
                recv line "*4", line "$6", line "CLIENT", line, line, line, line, line, line;
                send line "+OK";
            }
            /// the profile is looked up by its id
            recv line "*2", line "$3", line "GET", line "$6", line "user:1";
            send line "$5", line "hello";
        }
    };

    let mut connection = redis::Client::open(server.url("redis"))?.get_connection()?;
    let reply = connection.get::<_, String>("user:2");
    println!("the client saw: {}\n", reply.expect_err("the mock closes at the first wrong byte"));

    println!("{}", server.try_verify().expect_err("the key is not the one in the script"));
    Ok(())
}
