//! The stored forms are frozen. These files are never regenerated: if a test here fails, the code is
//! wrong.

use psmc::{Codec, Config, Scheme, Status};

use crate::support::*;

fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().skip(1).map(|line| line.split(',').collect())
}

fn config(row: &[&str]) -> Config {
    let number = |i: usize| row[i].parse().unwrap();
    let scheme = *Scheme::ALL.iter().find(|scheme| scheme.to_string() == row[6]).unwrap();
    any_level(number(0), number(1), number(2))
        .stuck(number(3))
        .fully_stuck(number(4))
        .cells(number(5))
        .scheme(scheme)
}

fn drift_config(row: &[&str]) -> Config {
    config(row).format(Config::DRIFT).detect(row[7] == "1")
}

/// Every backend reads each word and writes the plain ones. Returns the number of words.
fn check_words(csv: &str, config: fn(&[&str]) -> Config) -> usize {
    let mut words = 0;
    for row in rows(csv) {
        let [layout, state, payload, stored] = *row.last_chunk().unwrap();
        let layout = LAYOUTS.into_iter().find(|known| known.to_string() == layout).unwrap();
        let codec = Codec::new(&config(&row).layout(layout)).unwrap();
        let (payload, stored) = (from_hex(payload), from_hex(stored));
        for mut context in contexts(&codec) {
            let mut read = vec![0; payload.len()];
            let report = context.decode(&stored, &mut read).unwrap();
            assert_eq!(read, payload, "{codec:?}");
            if state == "plain" {
                let mut written = vec![0; stored.len()];
                context.encode(&payload, &[], &mut written).unwrap();
                assert_eq!((report.status(), &written), (Status::Ok, &stored), "{codec:?}");
            }
        }
        words += 1;
    }
    words
}

#[test]
fn backends_read_the_golden_words_and_write_the_plain_ones() {
    assert_eq!(check_words(include_str!("../data/golden.csv"), config), 220);
}

#[test]
fn backends_read_and_write_the_golden_words_of_format_2() {
    assert_eq!(check_words(include_str!("../data/golden-drift.csv"), drift_config), 180);
}

#[test]
fn plans_of_format_2_are_pinned() {
    let mut plans = 0;
    for row in rows(include_str!("../data/plans-drift.csv")) {
        let plan = drift_config(&row).plan().map_or(",,".into(), |info| {
            format!("{},{},{}", info.cells, info.radius, info.mask_rows)
        });
        assert_eq!(plan, row[8..11].join(","), "{row:?}");
        plans += 1;
    }
    assert_eq!(plans, 1505);
}

#[test]
fn plans_are_pinned() {
    let mut plans = 0;
    for row in rows(include_str!("../data/plans.csv")) {
        let plan = config(&row).plan().map_or(",,,,,".into(), |info| {
            let psmc::Info { cells, radius, mask_rows, scheme, stuck, fully_stuck, .. } = info;
            format!("{cells},{radius},{mask_rows},{scheme},{stuck},{fully_stuck}")
        });
        let mut pinned: Vec<String> = row[7..].iter().map(|&column| column.into()).collect();
        if let [Ok(cells), Ok(stuck), Ok(fully_stuck)] = [7, 11, 12].map(|i| row[i].parse::<u32>())
        {
            // The file gives the code's strength. `Info` counts only cells that the word has.
            let fully_stuck = fully_stuck.min(cells);
            pinned[4] = stuck.min(cells - fully_stuck).to_string();
            pinned[5] = fully_stuck.to_string();
        }
        // The file names the scheme that was asked for, also where the code has no mask.
        if pinned[2] == "0" && plan.contains("none") {
            pinned[3] = "none".into();
        }
        assert_eq!(plan, pinned.join(","), "{row:?}");
        plans += 1;
    }
    assert_eq!(plans, 1580);
}
