//! From the shared flags to the library's configs, and from its refusals back to flags.

use psmc::{Config, ErrorKind, Info};

use crate::args::{Request, Scheme};
use crate::failure::Failure;
use crate::sweep::Sweep;

const MAX_CONFIGS: usize = 10_000;

/// The library's names for the fields of a config, each with its flag.
const FLAGS: [(&str, &str); 7] = [
    ("levels", "--levels"),
    ("payload_bytes", "--payload"),
    ("errors", "--errors"),
    ("stuck", "--stuck"),
    ("fully_stuck", "--fully-stuck"),
    ("cells", "--cells"),
    ("scheme", "--scheme"),
];

/// The schemes that a user can ask for by name.
pub const SCHEMES: [psmc::Scheme; 3] =
    [psmc::Scheme::AllOne, psmc::Scheme::ParityCheck, psmc::Scheme::Binary];

/// Why a config without stuck cells may behave unlike the scheme that it names.
pub const NO_MASK: &str = "With --stuck 0 and --fully-stuck 0 the shortest code has no mask, whatever \
    --scheme says. Ask for stuck cells, or give spare ones with --cells.";

impl Request {
    /// Every combination of the swept flags. Each can be planned.
    pub fn configs(&self) -> Result<Vec<Config>, Failure> {
        let needed = |flag, fits| Failure::flag(flag, format!("is needed; give {fits}"));
        let levels = self.levels.as_ref().ok_or(needed("--levels", "2, 4, 8, 16 or 32"))?;
        let payload =
            self.payload.as_ref().ok_or(needed("--payload", "a size, such as 512 or 4K"))?;
        let scheme = match self.scheme {
            Scheme::Auto => psmc::Scheme::Auto,
            Scheme::AllOne => psmc::Scheme::AllOne,
            Scheme::ParityCheck => psmc::Scheme::ParityCheck,
            Scheme::Binary => psmc::Scheme::Binary,
        };
        type Setter = fn(&mut Config, u32);
        let sweeps: [(&str, &Sweep, Setter); 6] = [
            ("--levels", levels, |config, value| config.levels = value),
            ("--payload", payload, |config, value| config.payload_bytes = value),
            ("--errors", &self.errors, |config, value| config.errors = value),
            ("--stuck", &self.stuck, |config, value| config.stuck = value),
            ("--fully-stuck", &self.fully_stuck, |config, value| config.fully_stuck = value),
            ("--cells", &self.cells, |config, value| config.cells = value),
        ];
        let mut configs = vec![Config::new(0, 0, 0).scheme(scheme)];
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
        for config in &configs {
            config.plan()?;
        }
        Ok(configs)
    }
}

/// Whether the config leaves the planner no reason, and no room, to make a mask.
pub fn is_maskless(config: &Config) -> bool {
    config.stuck == 0 && config.fully_stuck == 0 && config.cells == 0
}

/// The scheme that a code really has. The library repeats the config's if there is no mask.
pub fn scheme_name(info: &Info) -> String {
    if info.mask_rows == 0 { "no-mask".to_owned() } else { info.scheme.to_string() }
}

impl From<psmc::Error> for Failure {
    fn from(error: psmc::Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidConfig => Self::Usage(with_flags(&error.to_string())),
            _ => Self::Io(error.to_string()),
        }
    }
}

/// Puts flags for field names. A name counts only before `is` or a number: `4 levels` is prose.
fn with_flags(message: &str) -> String {
    let mut words: Vec<_> = message.split(' ').collect();
    for i in 1..words.len() {
        let is_value = words[i] == "is" || words[i].starts_with(|c: char| c.is_ascii_digit());
        if let Some((_, flag)) = FLAGS.iter().find(|(field, _)| is_value && *field == words[i - 1])
        {
            words[i - 1] = flag;
        }
    }
    // The one refusal without a field is a failed search for mask rows, which more cells cure.
    let prefix = if words[0].starts_with("--") { "" } else { "--cells: " };
    format!("{prefix}{}", words.join(" "))
}
