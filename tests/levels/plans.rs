//! Lengths, guarantees and refusals.

use fastrand::Rng;
use psmc::{Config, Layout, Scheme};

use crate::page::Sizes;
use crate::rules::{all_levels, config};
use crate::support::up_to;

#[test]
fn the_manuals_lengths() {
    for (config, cells) in [
        (config(3, 64, 1), 335),
        (config(3, 64, 2), 345),
        (config(3, 512, 8), 2690),
        (config(6, 1024, 40), 3455),
        (config(12, 2048, 24), 4695),
        (config(5, 256, 4), 908),
        (config(7, 256, 4), 756),
    ] {
        let info = config.plan().unwrap();
        assert_eq!((info.cells, info.stored_bytes, info.scheme), (cells, cells, Scheme::AllOne));
        assert_eq!((info.stuck, info.fully_stuck), (config.levels - 1, 0));
    }
}

#[test]
fn plans_are_those_of_the_page() {
    let (rng, levels, mut refused) = (&mut Rng::with_seed(1), Vec::from_iter(all_levels()), 0);
    for _ in 0..400 {
        let schemes = [Scheme::Auto, Scheme::Layered, Scheme::AllOne, Scheme::None];
        let mut config = config(levels[rng.usize(..26)], 1 + up_to(rng, 9000), up_to(rng, 60))
            .stuck(up_to(rng, 100))
            .fully_stuck(up_to(rng, 4))
            .scheme(schemes[rng.usize(..4)])
            .detect(rng.bool());
        if let (Ok(info), 1..) = (config.plan(), rng.u8(..4)) {
            config.cells = info.cells - 1 + up_to(rng, 500);
        }
        let (info, sizes) = (config.plan(), Sizes::plan(&config));
        let expected = sizes.map(|at| [at.n, at.t, at.phi + at.periods().iter().sum::<usize>()]);
        let mut found =
            info.iter().map(|at| [at.cells, at.radius, at.mask_rows].map(|n| n as usize));
        assert_eq!(found.next(), expected, "{config:?}");
        let Ok(info) = info else {
            refused += 1;
            continue;
        };
        assert!(info.fully_stuck >= config.fully_stuck, "{config:?}");
        assert!(info.stuck >= config.stuck.min(info.cells - info.fully_stuck), "{config:?}");
    }
    assert!((5..100).contains(&refused), "{refused}");
}

/// A controller's ladder trades the mask for radius, and then radius for margin, in the same cells.
#[test]
fn without_a_mask_the_cells_buy_radius() {
    let plain = config(3, 64, 2).cells(373).scheme(Scheme::None);
    for errors in 0..=4 {
        let mut raised = plain;
        raised.errors = errors;
        let info = raised.plan().unwrap();
        assert_eq!((info.cells, info.radius, info.stuck), (373, 4, 4 - errors));
        assert_eq!((info.scheme, info.mask_rows), (Scheme::None, 0));
    }
}

#[test]
fn refusals_say_what_works() {
    let line = config(3, 64, 2);
    for (config, text) in [
        (
            line.layout(Layout::Planes),
            "layout is planes, which needs a power of two as levels, and levels is 3; set layout \
             to levels (PSMC_LAYOUT_LEVELS, Layout::Levels), which has one byte for each cell",
        ),
        (line.layout(Layout::Packed), "layout is packed, which needs a power of two"),
        (
            line.format(Config::ANY_LEVEL),
            "levels is 3; it must be 2, 4, 8, 16 or 32 in this format. The drift format takes 3, in \
             the levels layout",
        ),
        (
            line.scheme(Scheme::Binary),
            "scheme is binary, which needs a power of two as levels, and levels is 3; use auto, \
             layered, all-one or none",
        ),
        (line.scheme(Scheme::ParityCheck), "scheme is parity-check, which needs a power of two"),
        (config(0, 64, 2), "levels is 0; it must be 2 to 32"),
        (config(1, 64, 2), "levels is 1; it must be 2 to 32"),
        (config(33, 64, 2), "levels is 33; it must be 2 to 32"),
        (config(3, 0, 2), "payload_bytes is 0; it must be at least 1"),
        (line.cells(344), "cells is 344; this config needs at least 345"),
        (line.cells(u32::MAX), "cells is 4294967295; at most 32767 would fit with 3 levels"),
        (config(3, 64, u32::MAX), "errors is 4294967295; at most 255 would fit"),
        (line.stuck(u32::MAX), "stuck is 4294967295; at most 761 would fit"),
        (config(6, u32::MAX, 2), "payload_bytes is 4294967295; at most "),
    ] {
        let found = config.plan().unwrap_err().to_string();
        assert!(found.starts_with(text), "{found}");
    }
}
