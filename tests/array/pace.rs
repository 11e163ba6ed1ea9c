//! The counters against a slow model, and the two options that change the pace of wear.

use fastrand::Rng;
use psmc::{
    Array, ArrayConfig, Config, Controller, Defect, Findings, Layout, Medium, Status, Wear,
};

use crate::*;

/// One word's cells, one at a time, behind the controller for users' own cells.
struct SlowWord {
    memory: ArrayConfig,
    controller: Controller,
    findings: Findings,
    levels: Vec<u8>,
    cycles: Vec<f64>,
}

impl SlowWord {
    fn write(&mut self, payload: &[u8]) -> bool {
        let (memory, levels) = (self.memory, self.controller.codec().config().levels);
        let nearest = |cell: usize, cycles: f64, level: u8| {
            let past =
                memory.losses(levels, 0, cell as u32).filter(|loss| loss.cycles as f64 <= cycles);
            past.last().map_or(level, |loss| {
                level.clamp(loss.defect.min_level as u8, loss.defect.max_level as u8)
            })
        };
        if memory.medium == Medium::Erase {
            for (cell, (level, cycles)) in self.levels.iter_mut().zip(&mut self.cycles).enumerate()
            {
                *cycles += memory.acceleration;
                *level = nearest(cell, *cycles, 0);
            }
        }
        let mut cost = memory.acceleration;
        let program = |wanted: &[u8], held: &mut [u8]| {
            for cell in 0..held.len() {
                if held[cell] != wanted[cell] {
                    let reached = nearest(cell, self.cycles[cell], wanted[cell]);
                    if memory.medium == Medium::Rewrite && reached != held[cell] {
                        self.cycles[cell] += cost;
                    }
                    held[cell] = reached;
                }
            }
            cost = 1.0;
        };
        self.controller.write(payload, &mut self.findings, &mut self.levels, program).is_ok()
    }
}

#[test]
fn the_counters_agree_with_a_count_of_each_cell() {
    let mut rng = Rng::with_seed(1);
    for (levels, cells) in [(2, 190), (3, 128), (4, 100), (8, 64), (32, 41)] {
        let codec = codec(
            Config::new(levels, 20, 1).format(Config::DRIFT).cells(cells).layout(Layout::Levels),
        );
        for (memory, acceleration) in memories(1).flat_map(|memory| [(memory, 1.0), (memory, 2.5)])
        {
            let memory = memory
                .endurance(300.0 * acceleration)
                .variation(0.2)
                .wear_step(0.1)
                .acceleration(acceleration);
            let mut array = Array::new(&codec, &memory).unwrap();
            let mut slow = SlowWord {
                memory,
                controller: Controller::new_ladder(&codec, memory.medium).unwrap(),
                findings: Findings::default(),
                levels: vec![0; cells as usize],
                cycles: vec![0.0; cells as usize],
            };
            // With few whole cells left, only the slow word's controller must avoid an erased look.
            while array.totals().defects < u64::from(cells) / 2 {
                let payload = random_payload(&codec, &mut rng);
                make_writable(&mut array, 0);
                let is_stored = array.write(0, Some(&payload)).is_ok();
                assert_eq!(slow.write(&payload), is_stored);
                if !is_stored {
                    break;
                }
                assert_eq!(crate::levels(&array, 0), levels_of(&codec, &slow.levels), "{array:?}");
                assert_eq!(array.defects(0).unwrap(), slow.findings.defects());
                assert_eq!(array.last_access(), slow.controller.last_access());
            }
            assert!(array.totals().writes > 100 && array.totals().defects > 2, "{array:?}");
        }
    }
}

/// The mean of the writes that lines stand for before their first that is not OK.
fn mean_life(memory: ArrayConfig, store: usize) -> f64 {
    let (mut array, mut rng) = (Array::new(&codec(LINE), &memory).unwrap(), Rng::with_seed(1));
    for word in 0..memory.words {
        let (mut payload, mut read) = ([0; 64], [0; 64]);
        loop {
            rng.fill(&mut payload[rng.clone().usize(..64 / store) * store..][..store]);
            make_writable(&mut array, word);
            if !array.write(word, Some(&payload)).is_ok_and(|report| report.status() == Status::Ok)
            {
                break;
            }
            if memory.rotation > 0 {
                assert!(array.read(word, Some(&mut read)).is_ok() && read == payload);
            }
        }
    }
    memory.acceleration * array.totals().writes as f64 / memory.words as f64
}

#[test]
fn acceleration_gives_the_life_of_making_every_write() {
    for memory in memories(16) {
        let [every, few] =
            [1.0, 8.0].map(|pace| mean_life(memory.endurance(4000.0).acceleration(pace), 64));
        assert!((few / every - 1.0).abs() < 0.02, "{few} against {every}: {memory:?}");
    }
}

#[test]
fn rotation_spreads_the_wear_of_small_stores() {
    let memory = ArrayConfig::new(6).wear(Wear::Full);
    for memory in [memory.endurance(2000.0).rotation(100), memory.acceleration(5e5).rotation(4096)]
    {
        let [rotated, still] = [memory, memory.rotation(0)].map(|memory| mean_life(memory, 8));
        assert!(rotated > 1.2 * still, "{rotated} against {still}: {memory:?}");
    }
}

#[test]
fn cells_keep_their_numbers_while_the_word_rotates() {
    let stuck = [Defect::new(3, 0, 0), Defect::new(280, 2, 2)];
    for memory in memories(1) {
        let mut array = Array::new(&codec(LINE), &memory.variation(0.0).rotation(3)).unwrap();
        array.load_defects(0, &stuck).unwrap();
        let mut seen = std::collections::BTreeSet::new();
        for _ in 0..60 {
            let mut read = [0; 64];
            make_writable(&mut array, 0);
            array.write(0, Some(&[0x1e; 64])).unwrap();
            assert!(array.read(0, Some(&mut read)).is_ok() && read == [0x1e; 64]);
            let held = levels(&array, 0);
            assert_eq!((held[3], held[280]), (0, 2));
            seen.insert(held);
        }
        assert_eq!(array.defects(0).unwrap(), stuck);
        assert!(seen.len() > 20);
    }
}
