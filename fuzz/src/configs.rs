//! Configs: any is planned, and those that are quick to build are built.

use psmc::{Codec, Config, ErrorKind, Info};

use crate::input::Input;
use crate::support::{LAYOUTS, LEVELS, SCHEMES};

/// Mostly a small config that can be met. Now and then a field has any value at all.
pub fn config(input: &mut Input) -> Config {
    let scale = if input.one_in(32) { 8 } else { 1 };
    let (levels, bytes) = (input.pick(&LEVELS), 1 + input.spread(64 * scale * scale));
    let mut config = Config::new(levels, bytes, input.up_to(7 * scale))
        .stuck(input.spread(24 * scale))
        .layout(input.pick(&LAYOUTS));
    if input.one_in(4) {
        config.fully_stuck = input.up_to(4 * scale);
    }
    if input.one_in(2) {
        config.scheme = input.pick(&SCHEMES);
    }
    if input.one_in(2) {
        config.cells = config.plan().map_or(0, |info| info.cells) + input.spread(64 * scale);
    }
    for field in [
        &mut config.format,
        &mut config.levels,
        &mut config.payload_bytes,
        &mut config.errors,
        &mut config.stuck,
        &mut config.fully_stuck,
        &mut config.cells,
    ] {
        if input.one_in(64) {
            let any = input.spread(u32::MAX);
            *field = input.pick(&[any, any, u32::MAX - any]);
        }
    }
    config
}

/// Whether the tables, and the reference's answers, are quick enough to compute for every input.
pub fn is_affordable(info: &Info) -> bool {
    let rows = u64::from(info.mask_rows + info.radius + 4);
    u64::from(info.cells) * rows * rows <= 3_000_000
}

/// The codec of a [`config`], unless that is refused or too large. Asserts that the plan keeps the
/// config's promise, and that building agrees with planning.
pub fn codec(input: &mut Input) -> Option<Codec> {
    let config = config(input);
    let info = match config.plan() {
        Ok(info) => info,
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::InvalidConfig, "{config:?}");
            assert_eq!(Codec::new(&config).unwrap_err().to_string(), error.to_string());
            return None;
        }
    };
    assert!(
        info.radius >= config.errors
            && info.stuck >= config.stuck
            && info.fully_stuck >= config.fully_stuck
            && [0, info.cells].contains(&config.cells),
        "{config:?} got {info:?}"
    );
    is_affordable(&info).then(|| {
        let codec = Codec::new(&config).unwrap_or_else(|error| panic!("{config:?}: {error}"));
        assert_eq!(*codec.info(), info);
        codec
    })
}
