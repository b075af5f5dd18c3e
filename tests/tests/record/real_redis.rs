//! A round trip with a real `redis-server`. It runs if `MOCK_TEST_REDIS=1`, and then the program must be there.

use std::env;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, Command, Stdio};

use mock_runtime::{Recorder, mock_server};
use redis::{Commands, RedisResult};

use crate::fixtures::assert_is_fixture;
use crate::peers::without_timeout;

struct Redis(Child);

impl Redis {
    /// `None` if it ended before it was ready, as when the port was taken in the meantime.
    fn start() -> Option<(Self, SocketAddr)> {
        let addr = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let child = Command::new("redis-server")
            .args(["--bind", "127.0.0.1", "--port", &addr.port().to_string()])
            .args(["--save", "", "--requirepass", "hunter2"])
            .current_dir(env!("CARGO_TARGET_TMPDIR"))
            .stdout(Stdio::piped())
            .spawn();
        let mut redis = Self(child.expect("MOCK_TEST_REDIS=1 needs `redis-server` on the path"));
        let mut log = BufReader::new(redis.0.stdout.as_mut().unwrap()).lines();
        log.any(|line| line.unwrap().contains("Ready to accept connections")).then_some((redis, addr))
    }
}

impl Drop for Redis {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn use_redis(addr: SocketAddr) -> RedisResult<()> {
    // The answer to the client's own name and version depends on the server's version.
    let info: redis::ConnectionInfo = format!("redis://:hunter2@{addr}").parse()?;
    let settings = info.redis_settings().clone().set_skip_set_lib_name();
    let mut connection = redis::Client::open(info.set_redis_settings(settings))?.get_connection()?;
    let () = connection.set("greeting", "say \"hello\"")?;
    assert_eq!(connection.get("greeting"), Ok("say \"hello\"".to_owned()));
    assert_eq!(connection.incr("visits", 2), Ok(2));
    assert_eq!(connection.get("absent"), Ok(None::<String>));
    Ok(())
}

#[test]
fn recording_a_real_redis_gives_the_fixture() {
    if env::var_os("MOCK_TEST_REDIS").is_none_or(|value| value != "1") {
        // Straight to the stream, because the harness hides what a passing test prints.
        return writeln!(io::stderr(), "skipped: set MOCK_TEST_REDIS=1 to record a real redis-server")
            .unwrap();
    }
    let (_redis, addr) = (0..5).find_map(|_| Redis::start()).expect("redis-server starts");
    let recorder = Recorder::start(addr).unwrap().redact("hunter2");
    use_redis(recorder.addr()).unwrap();
    assert_is_fixture("redis", &without_timeout(&recorder.finish().unwrap().to_string()));
}

#[test]
fn the_redis_fixture_passes_with_the_same_client() {
    let server = include!("fixtures/redis.rs");
    use_redis(server.addr()).unwrap();
    server.verify();
}
