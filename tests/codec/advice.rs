//! A config that cannot be met is refused, and what the message says would fit does fit.

use fastrand::Rng;
use psmc::{Codec, Config, ErrorKind, Scheme};

use crate::support::*;

fn refusal(config: Config) -> String {
    let error = config.plan().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidConfig);
    error.to_string()
}

#[test]
fn messages_name_the_value_and_the_limit() {
    let (line, mut future) = (any_level(4, 64, 2), PROFILES[1]);
    future.format = 4;
    let word = "a word of 4 levels has at most 65535 cells and radius 255";
    let split = "Split the page into a batch of 2 words of 8189 bytes";
    let cases = [
        (future, "format is 4; this release knows any-level (1), drift (2) and ldpc (3)".into()),
        (any_level(0, 64, 2), "levels is 0; it must be 2, 4, 8, 16 or 32".into()),
        (
            any_level(3, 64, 2),
            "levels is 3; it must be 2, 4, 8, 16 or 32 in this format. The drift format takes 3, in \
             the levels layout"
                .into(),
        ),
        (any_level(64, 64, 2), "levels is 64; it must be 2, 4, 8, 16 or 32".into()),
        (any_level(4, 0, 2), "payload_bytes is 0; it must be at least 1".into()),
        (
            any_level(2, 64, 2).scheme(Scheme::Binary),
            "scheme is binary, which needs at least 4 levels, and levels is 2; use parity-check"
                .into(),
        ),
        (
            line.scheme(Scheme::Layered),
            "scheme is layered, which needs the drift format, and format is any-level".into(),
        ),
        (
            line.scheme(Scheme::None),
            "scheme is none, which needs the drift format, and format is any-level".into(),
        ),
        (
            line.detect(true),
            "detect is 1, which needs the drift format, and format is any-level".into(),
        ),
        (
            drift(4, 64, 2).stuck(3).cells(266),
            "cells is 266; this config needs at least 267".into(),
        ),
        (
            drift(4, 64, 2).cells(32_768),
            "cells is 32768; at most 32767 would fit with 4 levels".into(),
        ),
        (line.stuck(3).cells(271), "cells is 271; this config needs at least 272".into()),
        (line.cells(65_536), "cells is 65536; at most 65535 would fit with 4 levels".into()),
        (
            any_level(4, 58, 3).stuck(3).cells(256),
            "cells is 256, which needs a larger locator field and so more check cells; \
             253 or 258 would fit"
                .into(),
        ),
        (any_level(4, 64, 256), format!("errors is 256; at most 255 would fit: {word}")),
        (
            any_level(4, 16_378, 2).stuck(3),
            format!("payload_bytes is 16378; at most 16377 would fit: {word}. {split}"),
        ),
        (
            any_level(4, 16_378, 2).stuck(3).cells(288),
            format!(
                "payload_bytes is 16378; at most 16377 would fit with cells 0: {word}. {split}"
            ),
        ),
    ];
    for (config, message) in cases {
        assert_eq!(refusal(config), message);
        assert_eq!(Codec::new(&config).err(), config.plan().err());
    }
}

fn field<'a>(config: &'a mut Config, name: &str) -> &'a mut u32 {
    match name {
        "payload_bytes" => &mut config.payload_bytes,
        "errors" => &mut config.errors,
        "stuck" => &mut config.stuck,
        "fully_stuck" => &mut config.fully_stuck,
        "cells" => &mut config.cells,
        _ => panic!("{name} is no field"),
    }
}

/// Does what the message says. Each value must fit, and a bound must be tight.
fn follow_advice(mut config: Config) {
    let message = refusal(config);
    println!("{config:?}: {message}");
    let name = message.split(' ').next().unwrap();
    let advice = message.split_once("; ").unwrap().1.split(':').next().unwrap();
    let (values, provisos) = advice.split_once(" with ").unwrap_or((advice, ""));
    for (other, value) in provisos.split(" and ").filter_map(|proviso| proviso.split_once(' ')) {
        if value != "levels" {
            *field(&mut config, other) = value.parse().unwrap();
        }
    }
    let mut fits = |value| {
        *field(&mut config, name) = value;
        config.plan().is_ok()
    };
    let numbers: Vec<u32> = values.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!(!numbers.is_empty() && numbers.iter().all(|&value| fits(value)));
    if values.contains("at most") {
        assert!(!fits(numbers[0] + 1));
    } else if values.contains("at least") {
        assert!(!fits(numbers[0] - 1));
    }
}

#[test]
fn advice_on_huge_values_can_be_followed() {
    let most = u32::MAX;
    for (levels, format) in
        LEVELS.into_iter().flat_map(|levels| FORMATS.map(|format| (levels, format)))
    {
        let small = any_level(levels, 64, 2);
        for config in [
            any_level(levels, most, 2),
            any_level(levels, 1 << 29, 2),
            any_level(levels, 64, most).cells(1000),
            any_level(levels, 8000 * levels.ilog2(), 300),
            any_level(levels, most, 2).cells(most),
            small.stuck(most),
            small.fully_stuck(most).cells(600),
            small.cells(most),
            any_level(levels, most, most).stuck(most).fully_stuck(most).cells(most),
        ] {
            follow_advice(config.format(format));
        }
    }
}

#[test]
fn a_page_that_is_too_long_fits_when_split_as_advised() {
    for config in profiles() {
        for page in [1 << 16, 65_537, 100_000, 1 << 20] {
            let message =
                refusal(Config::new(config.levels, page, config.errors).format(config.format));
            let advice = message.split_once(". Split the page into a batch of ").unwrap().1;
            let numbers: Vec<u32> =
                advice.split(' ').filter_map(|word| word.parse().ok()).collect();
            let [words, bytes] = numbers[..] else { panic!("{message}") };
            assert!((page..page + words).contains(&(words * bytes)), "{message}");
            Config::new(config.levels, bytes, config.errors).format(config.format).plan().unwrap();
        }
    }
}

#[test]
fn advice_on_lengths_can_be_followed() {
    let (rng, mut larger_fields) = (&mut Rng::with_seed(110), 0);
    for _ in 0..3000 {
        let config = any_level(LEVELS[rng.usize(..5)], rng.u32(1..130), rng.u32(..12))
            .stuck(up_to(rng, 30))
            .format(FORMATS[rng.usize(..2)]);
        let fewest = config.plan().unwrap().cells;
        if fewest > 1 {
            follow_advice(config.cells(rng.u32(1..fewest)));
        }
        let symbols = if config.format == Config::DRIFT { config.levels.ilog2() } else { 1 };
        let next_field = config.cells((1u32 << degree_of(&config, fewest)).div_ceil(symbols));
        if next_field.plan().is_err() {
            assert!(refusal(next_field).contains("needs a larger locator field"));
            follow_advice(next_field);
            larger_fields += 1;
        }
    }
    assert!(larger_fields > 20);
}
