//! Collects a server's options, binds it and starts it.

use std::cell::Cell;
use std::fmt::Display;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::control::Control;
use super::engine::Rust;
use super::environment;
use super::mock_server::{Memory, MockServer, Tcp, Udp, Unix};
use crate::clock::Clock;
use crate::program::{Barrier, Block, Plan};
use crate::report::{Failure, Place};
use crate::script::Given;
use crate::server::{Acceptor, Schedule, Server};
use crate::shared::{Counts, Hooks, OnTimeout, Settings, Shared};
use crate::transport::{Listener, listen_for_datagrams, listen_in_memory, listen_on_path, tcp};
use crate::wire::{Arg, Integer};

const DEFAULT_MAX_BUFFER: usize = 64 << 20;
const DEFAULT_CAPACITY: usize = 64 << 10;

thread_local! {
    /// While it is set, the next TCP server that this thread starts listens here, whatever its options say.
    pub(crate) static GIVEN_PORT: Cell<Option<(Box<dyn Listener>, SocketAddr)>> = const { Cell::new(None) };
}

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
    capacity: Option<usize>,
    deadline: Option<Duration>,
    given: Vec<Given>,
}

impl Setup {
    /// The defaults.
    #[track_caller]
    pub fn new(plan: &'static Plan) -> Self {
        let settings = Settings {
            origin: &plan.site,
            timeout: environment::default_timeout(),
            deadline: Duration::ZERO,
            max_buffer: DEFAULT_MAX_BUFFER,
            max_open: None,
            trace: environment::trace(),
            expected_connections: None,
            #[cfg(feature = "__tls")]
            tls: crate::transport::tls::Tls::new(),
        };
        let hooks = Hooks::default();
        let address = (Ipv4Addr::LOCALHOST, 0).into();
        Self { plan, settings, hooks, address, path: None, capacity: None, deadline: None, given: Vec::new() }
    }

    /// `host =`.
    #[track_caller]
    pub fn host<T: Host + ?Sized>(&mut self, host: &T) {
        let host: String = host.to_string();
        match host.parse() {
            Ok(ip) => self.address.set_ip(ip),
            Err(_) if host == "localhost" => {}
            Err(_) => {
                panic!("mock server: `host` is {host:?}, which is neither an IP address nor \"localhost\"")
            }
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

    /// `deadline =`.
    pub fn deadline(&mut self, deadline: &Duration) {
        self.deadline = Some(*deadline);
    }

    /// `max_buffer =`.
    #[track_caller]
    pub fn max_buffer<T: Integer>(&mut self, bytes: &T) {
        self.settings.max_buffer = in_range("max_buffer", bytes.widen(), 1);
    }

    /// `capacity =`.
    #[track_caller]
    pub fn capacity<T: Integer>(&mut self, bytes: &T) {
        self.capacity = Some(in_range("capacity", bytes.widen(), 1));
    }

    /// `max_open =`.
    #[track_caller]
    pub fn max_open<T: Integer>(&mut self, count: &T) {
        self.settings.max_open = Some(in_range("max_open", count.widen(), 1));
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

    /// Takes the plain values of a block.
    pub fn given(&mut self, block: usize) -> &mut Given {
        self.given.resize_with(block + 1, Given::default);
        &mut self.given[block]
    }

    /// Starts on `transport = tcp`. `args` are the values that the blocks' headings name.
    #[track_caller]
    pub fn tcp(self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Tcp> {
        let has = |barrier: Barrier| self.plan.blocks.iter().any(|block| block.barrier() == Some(barrier));
        assert!(
            tcp::CAN_BLACKHOLE || !has(Barrier::Blackhole),
            "mock server: this system cannot leave a TCP connect hanging, so `blackhole` works here only with \
             `transport = memory`"
        );
        let has_barrier: bool = has(Barrier::Refuse) || has(Barrier::Blackhole);
        let bind = || tcp::listen_on_port(self.address, has_barrier, self.capacity);
        let bound = GIVEN_PORT.take().map_or_else(bind, Ok);
        let (listener, address) = listening(&self.address, bound);
        MockServer::new(listening(&address, self.start(listener, Clock::Real, args, rust)), Tcp { address })
    }

    /// Starts on `transport = udp`.
    #[track_caller]
    pub fn udp(self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Udp> {
        let (listener, address) = listening(&self.address, listen_for_datagrams(self.address));
        MockServer::new(listening(&address, self.start(listener, Clock::Real, args, rust)), Udp { address })
    }

    /// Starts on `transport = unix`.
    #[track_caller]
    pub fn unix(self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Unix> {
        let wanted: PathBuf = self.path.clone().unwrap_or_else(std::env::temp_dir);
        let (listener, path) =
            listening(&wanted.display(), listen_on_path(self.path.as_deref(), self.capacity));
        let control = listening(&path.display(), self.start(listener, Clock::Real, args, rust));
        MockServer::new(control, Unix { path })
    }

    /// Starts on `transport = memory`.
    #[track_caller]
    pub fn memory(self, args: &[Arg<'_>], rust: Option<Rust>) -> MockServer<Memory> {
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            panic!(
                "mock server: `transport = memory` runs on the calling tokio runtime, and there is none \
                 here: use `#[tokio::test]`"
            );
        };
        let in_lockstep: bool = self.plan.blocks.iter().any(Block::may_inject);
        let clock = Clock::Runtime(runtime);
        let stamping: Option<Clock> =
            self.plan.blocks.iter().any(Block::may_time_input).then(|| clock.clone());
        let (listener, connector) =
            listen_in_memory(self.capacity.unwrap_or(DEFAULT_CAPACITY), in_lockstep, stamping);
        let control = listening(&"memory", self.start(listener, clock, args, rust));
        MockServer::new(control, Memory { connector })
    }

    #[track_caller]
    fn start(
        self,
        listener: Box<dyn Listener>,
        clock: Clock,
        args: &[Arg<'_>],
        rust: Option<Rust>,
    ) -> io::Result<Control> {
        let blocks: &[Block] = self.plan.blocks;
        let counted =
            Schedule::new(blocks, args).and_then(|schedule| Ok((schedule, Counts::new(blocks, args)?)));
        let expected_connections =
            counted.as_ref().ok().and_then(|(schedule, _)| schedule.expected_connections());
        let ((schedule, counts), bad_count) = match counted {
            Ok(counted) => (counted, None),
            Err(bad_count) => (Default::default(), Some(bad_count)),
        };
        // A paused clock would jump to a deadline that the test knows nothing of.
        let deadline: Duration = match (self.deadline, &clock) {
            (None, Clock::Real) => environment::default_deadline(),
            (deadline, _) => deadline.unwrap_or_default(),
        };
        let settings = Settings { expected_connections, deadline, ..self.settings };
        let shared = Arc::new(Shared::new(settings, counts, self.hooks, clock));
        if let Some((problem, site)) = bad_count {
            shared.fail(&problem, Place::at(Some(site)));
        }
        let acceptor = Arc::new(Acceptor::new(listener, schedule, &shared)?);
        let server = Server { shared, acceptor, given: self.given.into_iter().map(Arc::new).collect() };
        Control::start(server, rust)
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
