//! The default array is never worse than plain BCH in the same cells.

use fastrand::Rng;
use psmc::{Array, ArrayConfig, Config, Controller, Defect, Layout, Medium, Scheme, Status};

use crate::*;

fn plain(config: Config) -> Config {
    config.scheme(Scheme::None).stuck(0).cells(config.plan().unwrap().cells)
}

#[test]
fn no_write_has_less_margin_than_plain_bch() {
    let mut rng = Rng::with_seed(1);
    let configs = [
        LINE,
        SECTOR.stuck(3),
        Config::new(2, 32, 1).format(Config::DRIFT).cells(320),
        Config::new(16, 100, 3)
            .format(Config::DRIFT)
            .cells(240)
            .layout(Layout::Packed)
            .detect(true),
        LINE.scheme(Scheme::Binary),
        Config::new(3, 64, 2).format(Config::DRIFT).cells(373).layout(Layout::Levels),
        Config::new(12, 40, 1).format(Config::DRIFT).cells(110).layout(Layout::Levels),
    ];
    for config in configs {
        let (codec, mut rival) = (codec(config), codec(plain(config)).context().unwrap());
        let (most, mut stored) = (rival.codec().info().radius, vec![0; codec.stored_bytes()]);
        for memory in memories(if config.payload_bytes > 100 { 1 } else { 4 }) {
            let mut array = Array::new(&codec, &memory.endurance(500.0)).unwrap();
            let mut radii = std::collections::BTreeSet::new();
            for word in 0..memory.words {
                loop {
                    let (payload, known) =
                        (random_payload(&codec, &mut rng), array.defects(word).unwrap().to_vec());
                    let written = array.write(word, Some(&payload));
                    let (access, found) = (*array.last_access(), array.defects(word).unwrap());
                    let margin = written.is_ok().then(|| access.radius - access.forced);
                    // On flash, a defect that shows while the word is programmed was not known.
                    if memory.medium == Medium::Rewrite || known == found {
                        let theirs = rival.encode(&payload, found, &mut stored);
                        assert!(
                            margin >= theirs.ok().map(|report| most - report.cells()),
                            "{access:?} in {array:?}"
                        );
                    }
                    let Ok(report) = written else { break };
                    assert_eq!(report.status() == Status::Ok, margin >= Some(config.errors));
                    radii.insert(access.radius);
                    make_writable(&mut array, word);
                }
            }
            assert_eq!(radii.last(), Some(&most));
            assert!(radii.len() > 1, "{array:?}");
        }
    }
}

/// The writes to each of 16 words before the first that is not OK.
fn life_of_a_block(config: Config, memory: ArrayConfig) -> u64 {
    let mut array = Array::new(&codec(config), &memory.acceleration(2e5)).unwrap();
    let mut life = u64::MAX;
    for word in 0..16 {
        let mut is_good = |_: &u64| {
            make_writable(&mut array, word);
            array.write(word, None).is_ok_and(|report| report.status() == Status::Ok)
        };
        life = (0..life).take_while(&mut is_good).count() as u64;
    }
    life
}

#[test]
fn a_block_outlasts_plain_bch() {
    for config in [LINE, SECTOR.stuck(3)] {
        for memory in memories(16) {
            let [ours, theirs] =
                [config, plain(config)].map(|config| life_of_a_block(config, memory));
            assert!(ours as f64 >= 1.2 * theirs as f64, "{ours} against {theirs}: {memory:?}");
        }
    }
}

#[test]
fn a_new_word_is_plain_bch_unless_the_code_is_fixed() {
    let (own, payload) = (codec(LINE), [0x6b; 64]);
    for (is_fixed, codec) in [(false, codec(plain(LINE))), (true, own.clone())] {
        let mut array = Array::new(&own, &ArrayConfig::new(1).fixed_code(is_fixed)).unwrap();
        array.write(0, Some(&payload)).unwrap();
        let (mut stored, mut read) = ([0; 72], [0; 64]);
        array.cells(0, &mut stored).unwrap();
        assert_eq!(
            codec.context().unwrap().decode(&stored, &mut read).unwrap().status(),
            Status::Ok
        );
        assert_eq!((read, array.last_access().radius), (payload, if is_fixed { 2 } else { 6 }));
    }
}

/// Users store words on every rung, so these radii and their codes are frozen.
#[test]
fn the_rungs_are_those_that_the_manual_names() {
    let tlc = Config::new(8, 1024, 40).format(Config::DRIFT).cells(3072).stuck(7);
    let short = Config::new(3, 64, 2).format(Config::DRIFT).cells(373).layout(Layout::Levels);
    let ladders: [(_, &[u32]); 4] = [
        (LINE, &[6, 4, 3, 2]),
        (SECTOR.stuck(3), &[19, 13, 10, 9, 8]),
        (tlc, &[73, 56, 48, 44, 42, 41, 40]),
        (short, &[4, 3, 2]),
    ];
    for (config, radii) in ladders {
        let own = codec(config);
        let mut controller = Controller::new_ladder(&own, Medium::Rewrite).unwrap();
        let payload = random_payload(&own, &mut Rng::with_seed(1));
        let (mut stored, mut read) = (vec![0; own.stored_bytes()], payload.clone());
        for radius in 0..80 {
            let mut errors = config.stuck(0);
            errors.errors = radius;
            let Some(rung) = radii.iter().position(|&listed| listed == radius) else {
                assert!(
                    controller
                        .read(radius, &stored, &mut read)
                        .is_err_and(|error| error.lost().is_none())
                );
                continue;
            };
            let config = if rung == 0 {
                plain(config)
            } else if rung + 1 == radii.len() {
                config
            } else {
                errors
            };
            let defects = [Defect::new(3, 1, 1), Defect::new(90, 2, 2)];
            codec(config).context().unwrap().encode(&payload, &defects, &mut stored).unwrap();
            assert!(
                controller.read(radius, &stored, &mut read).is_ok() && read == payload,
                "{config:?}"
            );
        }
    }
}
