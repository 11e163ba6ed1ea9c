//! Codecs with their references, kept between executions.
//!
//! Only what is immutable is kept, under the config that it was built from, and building takes no
//! choice from the input. A context has a history, so each execution makes its own. An input thus
//! does the same alone as in a run.

use std::cell::{LazyCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use psmc::internal::{Probe, Route};
use psmc::{Backend, BchConfig, Codec, Config, Context, ErrorKind, Options, Scheme};

use crate::configs::{self, is_affordable};
use crate::input::Input;
use crate::reference::Reference;
use crate::support::{LAYOUTS, VARIETY, drift, profiles};

const KEPT: usize = 600;

/// Beside the profiles: spare cells at real sizes, and the longest words and the largest radius.
const LARGE: [Config; 7] = [
    drift(4, 512, 8).cells(2176),
    drift(4, 512, 8).cells(2176).scheme(Scheme::Binary),
    Config::new(4, 512, 8)
        .format(Config::ANY_LEVEL)
        .stuck(3)
        .cells(2176)
        .scheme(Scheme::ParityCheck),
    Config::new(2, 8000, 6).format(Config::ANY_LEVEL),
    Config::new(16, 30_000, 3).format(Config::ANY_LEVEL).stuck(3),
    drift(4, 8000, 5).stuck(3),
    Config::new(4, 100, 255).format(Config::ANY_LEVEL),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Own(Config),
    Foreign(BchConfig),
}

pub struct Kit {
    pub codec: Codec,
    pub reference: LazyCell<Reference, Box<dyn FnOnce() -> Reference>>,
}

thread_local! {
    /// The most recently used comes first.
    static KITS: RefCell<VecDeque<(Request, Rc<Kit>)>> = RefCell::default();
}

impl Kit {
    /// A code of format 1 or 2, unless its config is refused or too large.
    pub fn own(input: &mut Input) -> Option<Rc<Self>> {
        let config = match input.up_to(31) {
            1 => input.pick(&profiles().chain(LARGE).collect::<Vec<_>>()),
            2..8 => input.pick(&VARIETY),
            // One byte stands for a whole config, which few mutations then change.
            8..20 => return Self::of(Request::Own(configs::config(&mut input.seeded()))),
            _ => return Self::of(Request::Own(configs::config(input))),
        };
        Self::of(Request::Own(config.layout(input.pick(&LAYOUTS))))
    }

    /// [`Kit::own`], or another controller's code.
    pub fn any(input: &mut Input) -> Option<Rc<Self>> {
        match input.up_to(7) {
            1 => Self::of(Request::Foreign(configs::bch_config(input))),
            2 => Self::of(Request::Foreign(configs::bch_config(&mut input.seeded()))),
            _ => Self::own(input),
        }
    }

    pub fn of(request: Request) -> Option<Rc<Self>> {
        KITS.with_borrow_mut(|kits| {
            let kit = match kits.iter().position(|(known, _)| *known == request) {
                Some(at) => kits.remove(at)?.1,
                None => {
                    let codec = match request {
                        Request::Own(config) => build(&config),
                        Request::Foreign(config) => build_foreign(&config),
                    }?;
                    let copy = codec.clone();
                    let reference = LazyCell::new(Box::new(move || Reference::new(&copy)) as _);
                    Rc::new(Self { codec, reference })
                }
            };
            kits.push_front((request, kit.clone()));
            kits.truncate(KEPT);
            Some(kit)
        })
    }

    /// How many rounds to make of a check: `most` for a short word, and down to one for a long one.
    pub fn rounds(&self, most: usize) -> usize {
        let cost = configs::cost(self.codec.config(), self.codec.info());
        (most * 2000 / cost as usize).clamp(1, most)
    }

    /// A context on any backend, which may have a forced route, and workers that must take part.
    pub fn context(&self, input: &mut Input) -> (Context, Probe) {
        let backend = input.pick(&Backend::available().collect::<Vec<_>>());
        context_on(input, &self.codec, backend)
    }
}

pub fn context_on(input: &mut Input, codec: &Codec, backend: Backend) -> (Context, Probe) {
    let route = input.one_in(2).then(|| input.pick(&Route::ALL));
    let probe = Probe { route, general_kernels: input.one_in(4), workers: input.one_in(16) };
    let threads = if probe.workers { 2 + input.index(2) } else { 1 };
    let options = Options::new().backend(backend).threads(threads);
    (Context::probed(codec, &options, probe).unwrap(), probe)
}

/// Asserts that the plan keeps the config's promise, and that building agrees with planning.
fn build(config: &Config) -> Option<Codec> {
    let info = match config.plan() {
        Ok(info) => info,
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::InvalidConfig, "{config:?}");
            assert_eq!(Codec::new(config).unwrap_err().to_string(), error.to_string());
            return None;
        }
    };
    // The reference has no LDPC codes.
    if config.format == Config::LDPC {
        return None;
    }
    assert!(
        info.radius >= config.errors
            && info.stuck + info.fully_stuck <= info.cells
            && info.fully_stuck >= config.fully_stuck.min(info.cells)
            && info.stuck >= config.stuck.min(info.cells - info.fully_stuck)
            && [0, info.cells].contains(&config.cells),
        "{config:?} got {info:?}"
    );
    // The reference knows only powers of two. `digits` has the other levels.
    (config.levels.is_power_of_two() && is_affordable(config, &info)).then(|| {
        let codec = Codec::new(config).unwrap_or_else(|error| panic!("{config:?}: {error}"));
        assert_eq!(*codec.info(), info);
        codec
    })
}

/// Asserts that a polynomial is refused as not primitive exactly if it is not.
fn build_foreign(config: &BchConfig) -> Option<Codec> {
    match Codec::new_bch(config) {
        Ok(codec) => {
            let polynomial = codec.bch_config().unwrap().polynomial;
            assert!(configs::is_primitive(polynomial), "{config:?}");
            assert!([0, polynomial].contains(&config.polynomial), "{config:?}");
            is_affordable(codec.config(), codec.info()).then_some(codec)
        }
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::InvalidConfig, "{config:?}");
            let is_blamed = error.to_string().contains("not primitive");
            assert!(!(is_blamed && configs::is_primitive(config.polynomial)), "{config:?}");
            None
        }
    }
}
