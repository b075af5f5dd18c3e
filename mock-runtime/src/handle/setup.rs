//! Collects a server's options, binds it and starts it.

use std::fmt::Display;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::addresses::{Memory, Unix};
use super::engine::{Engine, Rust};
use super::environment;
use super::mock_server::{MockServer, Tcp};
use super::server::Server;
use crate::board::{Board, Hooks, OnTimeout, Settings};
use crate::clock::Clock;
use crate::driver::{Door, Driver, Schedule};
use crate::program::Plan;
use crate::report::{Failure, FailureKind, Place, Problem, Site};
use crate::transport::{Listener, listen_in_memory, listen_on_path, listen_on_port};
use crate::wire::{Arg, Integer};

const DEFAULT_MAX_BUFFER: usize = 64 << 20;
const DEFAULT_CAPACITY: usize = 64 << 10;

/// What the option `host` takes.
#[diagnostic::on_unimplemented(message = "`host` takes text or an IP address, not `{Self}`")]
pub trait Host: Display {}

impl Host for str {}
impl Host for String {}
impl Host for IpAddr {}
impl Host for Ipv4Addr {}
impl Host for Ipv6Addr {}
impl<T: Host + ?Sized> Host for &T {}

/// A server whose options are being evaluated. A bad value panics, at the line of the macro.
pub struct Setup {
    plan: &'static Plan,
    settings: Settings,
    hooks: Hooks,
    address: SocketAddr,
    path: Option<PathBuf>,
    capacity: usize,
    schedule: Schedule,
    bad_block: Option<(&'static Site, String)>,
}

impl Setup {
    /// The defaults.
    #[track_caller]
    pub fn new(plan: &'static Plan) -> Self {
        let settings = Settings {
            origin: &plan.site,
            timeout: environment::default_timeout(),
            max_buffer: DEFAULT_MAX_BUFFER,
            trace: environment::trace(),
            expected_connections: None,
            #[cfg(feature = "__tls")]
            tls: crate::transport::tls::Tls::new(),
        };
        let (hooks, address, schedule) =
            (Hooks::default(), (Ipv4Addr::LOCALHOST, 0).into(), Schedule::empty());
        Self {
            plan,
            settings,
            hooks,
            address,
            path: None,
            capacity: DEFAULT_CAPACITY,
            schedule,
            bad_block: None,
        }
    }

    /// `host =`.
    #[track_caller]
    pub fn host<T: Host + ?Sized>(&mut self, host: &T) {
        match host.to_string() {
            host if host == "localhost" => {}
            host => match host.parse() {
                Ok(ip) => self.address.set_ip(ip),
                Err(_) => panic!(
                    "mock server: `host` is {host:?}, which is neither an IP address nor \"localhost\""
                ),
            },
        }
    }

    /// `port =`.
    #[track_caller]
    pub fn port<T: Integer>(&mut self, port: &T) {
        self.address.set_port(in_range("port", port.widen(), 0));
    }

    /// `timeout =`.
    pub fn timeout(&mut self, timeout: &Duration) {
        self.settings.timeout = *timeout;
    }

    /// `max_buffer =`.
    #[track_caller]
    pub fn max_buffer<T: Integer>(&mut self, bytes: &T) {
        self.settings.max_buffer = in_range("max_buffer", bytes.widen(), 1);
    }

    /// `capacity =`.
    #[track_caller]
    pub fn capacity<T: Integer>(&mut self, bytes: &T) {
        self.capacity = in_range("capacity", bytes.widen(), 1);
    }

    /// `path =`.
    pub fn path<T: AsRef<Path> + ?Sized>(&mut self, path: &T) {
        self.path = Some(path.as_ref().to_owned());
    }

    /// `tls =`.
    #[cfg(feature = "__tls")]
    pub fn tls(&mut self, tls: &crate::transport::tls::Tls) {
        self.settings.tls = tls.clone();
    }

    /// `on_timeout =`.
    pub fn on_timeout(&mut self, hook: impl FnMut(&Failure) -> OnTimeout + Send + 'static) {
        self.hooks.on_timeout = Some(Box::new(hook));
    }

    /// `on_error =`.
    pub fn on_error(&mut self, hook: impl FnOnce(&Failure) + Send + 'static) {
        self.hooks.on_error = Some(Box::new(hook));
    }

    /// Takes the values that the blocks' headings name.
    fn schedule(&mut self, args: &[Arg<'_>]) {
        match Schedule::new(self.plan.blocks, args) {
            Ok(schedule) => self.schedule = schedule,
            Err(bad_block) => self.bad_block = Some(bad_block),
        }
        self.settings.expected_connections = self.schedule.expected_connections();
    }

    /// Starts on `transport = tcp`.
    #[track_caller]
    pub fn tcp(mut self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Tcp> {
        self.schedule(args);
        let wanted = self.address;
        let (listener, address) = listening(&wanted, listen_on_port(wanted, self.schedule.refuses()));
        MockServer::new(listening(&address, self.start(listener, Clock::Real, rust)), Tcp { address })
    }

    /// Starts on `transport = unix`.
    #[track_caller]
    pub fn unix(mut self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Unix> {
        self.schedule(args);
        let wanted = self.path.clone().unwrap_or_else(std::env::temp_dir);
        let (listener, path) = listening(&wanted.display(), listen_on_path(self.path.as_deref()));
        MockServer::new(listening(&path.display(), self.start(listener, Clock::Real, rust)), Unix { path })
    }

    /// Starts on `transport = memory`.
    #[track_caller]
    pub fn memory(mut self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Memory> {
        self.schedule(args);
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            panic!(
                "mock server: `transport = memory` runs on the calling tokio runtime, and there is none here: use `#[tokio::test]`"
            );
        };
        let (listener, connector) = listen_in_memory(self.capacity);
        MockServer::new(
            listening(&"memory", self.start(listener, Clock::Runtime(runtime), rust)),
            Memory { connector },
        )
    }

    fn start(self, listener: Box<dyn Listener>, clock: Clock, rust: Option<Rust>) -> io::Result<Server> {
        let board = Arc::new(Board::new(self.settings, self.hooks, clock));
        let mut door = Door::new(listener, self.schedule);
        door.try_advance(&board)?;
        if let Some((block, reason)) = self.bad_block {
            board.fail(
                Problem::new(FailureKind::Code, "a block has an impossible count").fact("reason", reason),
                Place::at(block),
            );
        }
        let door = Arc::new(Mutex::new(door));
        let engine = Engine::start(Driver { board: board.clone(), door: door.clone() }, rust)?;
        Ok(Server::new(board, door, engine))
    }
}

#[track_caller]
fn in_range<T: TryFrom<i128>>(option: &str, value: i128, least: i128) -> T {
    match T::try_from(value) {
        Ok(fitting) if value >= least => fitting,
        _ => panic!("mock server: {value} is out of range for `{option}`"),
    }
}

#[track_caller]
fn listening<T>(place: &dyn Display, result: io::Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("mock server: cannot listen on {place}: {error}"),
    }
}
