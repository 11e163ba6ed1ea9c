//! Stored words that every release must read. The file is never regenerated.

use psmc::Scheme;

use crate::rules::{Trial, all_levels, config};
use crate::support::{contexts, from_hex, read, write};

#[test]
fn golden_words_read_and_plain_ones_are_written_again() {
    let mut seen = Vec::new();
    for line in include_str!("../data/golden-levels.csv").lines().skip(1) {
        let fields: Vec<_> = line.split(',').collect();
        let number = |i: usize| fields[i].parse::<u32>().unwrap();
        let scheme = Scheme::ALL.iter().find(|scheme| scheme.to_string() == fields[6]).unwrap();
        let config = config(number(0), number(1), number(2))
            .stuck(number(3))
            .fully_stuck(number(4))
            .cells(number(5))
            .scheme(*scheme)
            .detect(number(7) == 1);
        let (trial, is_plain) = (&mut Trial::new(config), fields[9] == "plain");
        let (payload, stored) = (from_hex(fields[10]), from_hex(fields[11]));
        assert_eq!(trial.codec.info().radius, number(8), "{config:?}");
        let found = trial.read(&stored);
        assert!(found.0 == payload && !found.1.status().is_lost(), "{config:?}");
        for context in &mut contexts(&trial.codec) {
            assert_eq!(read(context, &stored), found, "{context:?}");
            assert!(!is_plain || write(context, &payload, &[]).0 == stored, "{context:?}");
        }
        seen.push(config.levels);
    }
    assert!(all_levels().all(|levels| seen.contains(&levels)));
}
