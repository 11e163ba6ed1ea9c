//! Configs of both formats and of other controllers' codes, from a line to the longest word.

use psmc::{BchConfig, Config, Info, Scheme};

use crate::input::Input;
use crate::support::{FORMATS, LAYOUTS, LEVELS, SCHEMES};

/// Mostly a small config that can be met. Now and then a field has any value at all.
pub fn config(input: &mut Input) -> Config {
    let (bytes, errors) = size(input);
    let scale = if input.one_in(16) { 8 } else { 1 };
    let mut config = Config::new(input.pick(&LEVELS), bytes, errors)
        .format(input.pick(&FORMATS))
        .stuck(input.spread(24 * scale))
        .layout(input.pick(&LAYOUTS));
    let is_drift = config.format == Config::DRIFT;
    if input.one_in(16) {
        config.levels = input.up_to(33);
    }
    config.detect = input.one_in(if is_drift { 4 } else { 64 });
    if input.one_in(4) {
        config.fully_stuck = input.up_to(4 * scale);
    }
    if input.one_in(2) {
        let knows_all = is_drift || input.one_in(16);
        config.scheme = input.pick(if knows_all { Scheme::ALL } else { &SCHEMES });
    }
    if input.one_in(2) {
        config.cells = config.plan().map_or(0, |info| info.cells) + input.spread(64 * scale);
    }
    spoil(
        input,
        [
            &mut config.format,
            &mut config.levels,
            &mut config.payload_bytes,
            &mut config.errors,
            &mut config.stuck,
            &mut config.fully_stuck,
            &mut config.cells,
        ],
    );
    config
}

/// Like [`config`], for another controller's code.
pub fn bch_config(input: &mut Input) -> BchConfig {
    let (bytes, errors) = size(input);
    let mut config = BchConfig::new(bytes, errors.max(1))
        .lsb_first(input.one_in(2))
        .erased_is_codeword(input.one_in(2));
    if !input.one_in(4) {
        config.field_bits = ((8 * bytes).ilog2() + 1 + input.spread(11)).clamp(5, 16);
    }
    if config.field_bits > 0 && input.one_in(2) {
        let (top, start) = (1 << config.field_bits, input.up_to(u16::MAX.into()) | 1);
        let mut candidates = (start..).step_by(2).map(|low| top | (low % top));
        config.polynomial = candidates.find(|&polynomial| is_primitive(polynomial)).unwrap();
    }
    let BchConfig { payload_bytes, errors, field_bits, polynomial, .. } = &mut config;
    spoil(input, [payload_bytes, errors, field_bits, polynomial]);
    config
}

/// Whether the polynomial has a degree m from 5 to 16, and x has order 2^m − 1 modulo it.
pub fn is_primitive(polynomial: u32) -> bool {
    let Some(degree @ 5..=16) = polynomial.checked_ilog2() else { return false };
    let times_x = |a: u32| (a << 1).min((a << 1) ^ polynomial);
    let times = |a, b: u32| (0..degree).rev().fold(0, |sum, i| times_x(sum) ^ (a * (b >> i & 1)));
    let power_of_x = |exponent: u32| {
        (0..degree).rev().fold(1, |power, i| times(times(power, power), 1 + (exponent >> i & 1)))
    };
    let order = (1 << degree) - 1;
    let divisors = (2..order.min(256)).filter(|divisor| order % divisor == 0);
    power_of_x(order) == 1
        && divisors.flat_map(|divisor| [divisor, order / divisor]).all(|e| power_of_x(e) != 1)
}

/// The bytes of a payload, and the errors.
fn size(input: &mut Input) -> (u32, u32) {
    let (bytes, errors) = match input.up_to(63) {
        1 => (input.spread(40_000), input.spread(12)),
        2 => (input.spread(64), input.spread(255)),
        3..7 => (input.spread(2048), input.spread(64)),
        _ => (input.spread(64), input.up_to(7)),
    };
    (1 + bytes, errors)
}

fn spoil<const N: usize>(input: &mut Input, fields: [&mut u32; N]) {
    for field in fields {
        if input.one_in(64) {
            let any = input.spread(u32::MAX);
            *field = input.pick(&[any, any, u32::MAX - any]);
        }
    }
}

/// About the products that the reference takes to decode one word.
pub fn cost(config: &Config, info: &Info) -> u32 {
    let symbols = if config.format == Config::DRIFT { config.levels.ilog2() } else { 1 };
    (info.cells * symbols + 8 * info.radius) * (info.radius + 4)
}

/// Whether the tables, and the reference's answers, take no more than a few seconds.
pub fn is_affordable(config: &Config, info: &Info) -> bool {
    cost(config, info) <= 1_500_000
        && u64::from(info.cells) * u64::from(info.mask_rows).pow(2) <= 80_000_000
}
