//! From the shared flags to the library's configs, and from its refusals back to flags.

use psmc::{Config, Info, Layout};

use crate::args::{Code, Request};
use crate::failure::Failure;
use crate::sweep::{Skipped, Sweep, last_true};

const MAX_CONFIGS: usize = 10_000;

/// Why a config without stuck cells may behave unlike the scheme that it names.
pub const NO_MASK: &str = "With --stuck 0 and --fully-stuck 0 the shortest code has no mask, whatever \
    --scheme says. Ask for stuck cells, or give spare ones with --cells.";

/// What a user should know of a config for which [`takes_binary`] holds.
pub const BINARY: &str = "--scheme auto takes the binary scheme here, which masks only cells that \
    lost one level. With deeper wear or fully stuck cells it can do worse than plain BCH: then use \
    --scheme parity-check, or --code drift.";

impl Code {
    pub fn of(config: &Config) -> Self {
        match config.format {
            Config::DRIFT => Self::Drift,
            Config::LDPC => Self::Ldpc,
            _ => Self::AnyLevel,
        }
    }

    pub fn format(self) -> u32 {
        match self {
            Self::Drift => Config::DRIFT,
            Self::AnyLevel => Config::ANY_LEVEL,
            Self::Ldpc => Config::LDPC,
        }
    }
}

impl Request {
    /// The combinations of the swept flags that have a code, for a command that needs its radius.
    pub fn configs(&self, skipped: &mut Skipped) -> Result<Vec<Config>, Failure> {
        self.needs_radius()?;
        self.planned(skipped, |config| Ok(config.plan()?))
    }

    /// Refuses the format that has none.
    pub fn needs_radius(&self) -> Result<(), Failure> {
        let advice = "is ldpc, which has no radius, and this command needs one; give drift or \
            any-level, or measure it with psmc simulate";
        if self.code == Some(Code::Ldpc) { Err(Failure::flag("--code", advice)) } else { Ok(()) }
    }

    /// The combinations of the swept flags that have a `plan`.
    pub fn planned(
        &self,
        skipped: &mut Skipped,
        plan: fn(&Config) -> Result<Info, Failure>,
    ) -> Result<Vec<Config>, Failure> {
        let mut configs = Vec::new();
        for config in self.combinations()? {
            crate::stop::check()?;
            configs.extend(skipped.keep(plan(&config), || flags(&config)).map(|_| config));
        }
        Ok(configs)
    }

    /// Every combination of the swept flags.
    pub fn combinations(&self) -> Result<Vec<Config>, Failure> {
        let needed = |flag, fits| Failure::flag(flag, format!("is needed; give {fits}"));
        let levels = self.levels.as_ref().ok_or(needed("--levels", "2 to 32"))?;
        let payload =
            self.payload.as_ref().ok_or(needed("--payload", "a size, such as 512 or 4K"))?;
        type Setter = fn(&mut Config, u32);
        let sweeps: [(&str, &Sweep, Setter); 6] = [
            ("--levels", levels, |config, value| config.levels = value),
            ("--payload", payload, |config, value| config.payload_bytes = value),
            ("--errors", &self.errors, |config, value| config.errors = value),
            ("--stuck", &self.stuck, |config, value| config.stuck = value),
            ("--fully-stuck", &self.fully_stuck, |config, value| config.fully_stuck = value),
            ("--cells", &self.cells, |config, value| config.cells = value),
        ];
        let format = self.code.unwrap_or(Code::Drift).format();
        let mut configs = vec![
            Config::new(0, 0, 0).format(format).scheme(self.scheme.into()).detect(self.detect),
        ];
        for (flag, sweep, set) in sweeps {
            if configs.len() * sweep.values().len() > MAX_CONFIGS {
                let advice = format!("makes over {MAX_CONFIGS} codes in all; sweep fewer values");
                return Err(Failure::flag(flag, advice));
            }
            let vary = |mut config: Config| {
                sweep.values().iter().map(move |&value| {
                    set(&mut config, value);
                    config
                })
            };
            configs = configs.into_iter().flat_map(vary).collect();
        }
        Ok(configs.into_iter().map(|config| config.layout(usual_layout(config.levels))).collect())
    }
}

/// The fastest layout that these levels have.
pub fn usual_layout(levels: u32) -> Layout {
    if levels.is_power_of_two() { Layout::Planes } else { Layout::Levels }
}

/// What a cell stores, which need not be whole.
pub fn bits_a_cell(levels: u32) -> f64 {
    libm::log2(levels.into())
}

/// The bits of a cell's Gray label.
pub fn label_bits(levels: u32) -> u32 {
    levels.next_power_of_two().ilog2()
}

/// The flags that tell a config from the others of a sweep.
pub fn flags(config: &Config) -> String {
    let Config { levels, payload_bytes, errors, stuck, fully_stuck, cells, .. } = *config;
    let values = [levels, payload_bytes, errors, stuck, fully_stuck, cells];
    let names = ["--levels", "--payload", "--errors", "--stuck", "--fully-stuck", "--cells"];
    let set = names.into_iter().zip(values).filter(|&(_, value)| value != 0);
    Vec::from_iter(set.map(|(flag, value)| format!("{flag} {value}"))).join(" ")
}

/// The chance that a cell drifts, which is one error among its bits.
pub fn cell_rate(levels: u32, rber: f64) -> Result<f64, Failure> {
    let rate = crate::table::rounded(rber * bits_a_cell(levels));
    let bits = (100.0 * bits_a_cell(levels)).ceil() / 100.0;
    let advice =
        || format!("is {rber}; a drifted cell is one bit of {bits}, so at most 1/{bits} fits");
    if rate <= 1.0 { Ok(rate) } else { Err(Failure::flag("--rber", advice())) }
}

/// The shortest BCH code for the request's kind of error with this radius, and no mask.
pub fn plain(request: &Config, radius: u32) -> Config {
    let config = Config::new(request.levels, request.payload_bytes, radius);
    let config = match Code::of(request) {
        Code::AnyLevel => config.format(Config::ANY_LEVEL),
        Code::Drift | Code::Ldpc => config.format(Config::DRIFT).scheme(psmc::Scheme::None),
    };
    config.detect(request.detect).layout(usual_layout(request.levels))
}

/// Such a code with the largest radius that fits these cells. It may have no plan at all.
pub fn plain_in(request: &Config, cells: u32) -> Config {
    let fits = |radius| plain(request, radius).plan().is_ok_and(|info| info.cells <= cells);
    plain(request, largest_radius(request, cells, fits))
}

/// The largest radius from the request's errors on for which `fits` holds, or those errors.
pub fn largest_radius(request: &Config, cells: u32, fits: impl Fn(u32) -> bool) -> u32 {
    let most = cells * request.levels.ilog2() / 2;
    request.errors + last_true(most as usize, |extra| fits(request.errors + extra as u32)) as u32
}

/// Whether the planner of --code any-level was left to choose, and took the binary scheme.
pub fn takes_binary(config: &Config, info: &Info) -> bool {
    Code::of(config) == Code::AnyLevel
        && config.scheme == psmc::Scheme::Auto
        && info.scheme == psmc::Scheme::Binary
}

/// Whether the config leaves the planner no reason, and no room, to make a mask. Levels that are no
/// power of two always get their shift cell.
pub fn is_maskless(config: &Config) -> bool {
    config.levels.is_power_of_two()
        && config.stuck == 0
        && config.fully_stuck == 0
        && config.cells == 0
        && config.scheme != psmc::Scheme::None
}

impl From<psmc::Error> for Failure {
    fn from(error: psmc::Error) -> Self {
        let text = error.to_string();
        let Some(field) = error.field() else { return Self::Io(text) };
        let advice = text.strip_prefix(field).unwrap_or(&text).to_owned();
        let advice = PHRASES.iter().fold(advice, |text, [theirs, ours]| text.replace(theirs, ours));
        Self::Usage(flag_of(field) + &advice)
    }
}

/// How the library's advice names fields beside the one at fault, and how the tool does.
const PHRASES: [[&str; 2]; 13] = [
    ["payload_bytes", "--payload"],
    ["fully_stuck", "--fully-stuck"],
    ["field_bits", "--field-bits"],
    ["levels is", "--levels is"],
    ["format is", "--code is"],
    ["the drift format", "--code drift"],
    ["The drift format", "--code drift"],
    ["in this format", "with this --code"],
    ["format ldpc", "--code ldpc"],
    ["format drift (2)", "--code drift"],
    ["comes from cells", "comes from --cells"],
    ["set layout to levels (PSMC_LAYOUT_LEVELS, Layout::Levels)", "give --layout levels"],
    ["is 1, which needs --code", "needs --code"],
];

/// The flag that sets a field of the library's configs.
fn flag_of(field: &str) -> String {
    match field {
        "payload_bytes" => "--payload".to_owned(),
        "format" => "--code".to_owned(),
        _ => format!("--{}", field.replace('_', "-")),
    }
}
