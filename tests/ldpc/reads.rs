//! Reads of format 3: their strength, that a success is true, and the calls around them.

use fastrand::Rng;
use psmc::{Batch, Codec, Config, Context, Correction, Defect, Layout, Options, Report, Status};

use crate::channel::Channel;
use crate::support::*;

/// How hard and soft reads end, each at its own raw bit error rate, with so many cells fully stuck.
fn outcomes(config: Config, rates: [f64; 2], stuck: u32, words: usize) -> [Outcomes; 2] {
    let (rng, context) = (&mut Rng::with_seed(1), &mut in_levels(config));
    let unmasked =
        if config.fully_stuck == 0 { f64::from(stuck) / f64::from(config.cells) } else { 0.0 };
    let [hard, soft] = rates.map(|rate| Channel::new(config.levels as usize, rate, 7, unmasked));
    let (mut outcomes, mut read) =
        ([Outcomes::default(); 2], vec![0; config.payload_bytes as usize]);
    for _ in 0..words {
        let (payload, mut stored) = written(rng, context);
        report(context.encode(&payload, &wear(rng, &config, stuck, 0), &mut stored));
        outcomes[0]
            .count(context.decode(&hard.read(rng, &stored).hard, &mut read), read == payload);
        let llrs = soft.read(rng, &stored).llrs;
        outcomes[1].count(context.decode_soft(&llrs, &mut read), read == payload);
    }
    outcomes
}

/// The manual has these rates for one lost word in 1,000.
#[test]
fn a_page_is_as_strong_as_the_manual_says() {
    for (config, rates, stuck) in [
        (PAGE, [7.9e-3, 17e-3], 0),
        (PAGE, [1.6e-3, 3.5e-3], 122),
        (PAGE.fully_stuck(122), [6.5e-3, 14.5e-3], 122),
    ] {
        let outcomes = outcomes(config, rates, stuck, 100);
        assert!(outcomes.iter().all(|read| read.right >= 99), "{outcomes:?} at {rates:?}");
    }
}

#[test]
fn no_success_is_wrong_near_and_past_the_threshold() {
    let all =
        [[9e-3, 20e-3], [12e-3, 24e-3], [0.1, 0.1]].map(|rates| outcomes(SECTOR, rates, 0, 150));
    assert!(all.as_flattened().iter().all(|read| read.wrong == 0), "{all:?}");
    assert!(all[0].iter().all(|read| read.right > 0) && all[1].iter().all(|read| read.refused > 0));
}

/// The sum of two written words meets every check, and so does a word of zeros.
#[test]
fn a_codeword_without_its_crc_is_refused() {
    let rng = &mut Rng::with_seed(2);
    for config in SHAPES {
        let context = &mut in_levels(config);
        let (codec, [(mut read, a), (_, b)]) =
            (context.codec().clone(), [0; 2].map(|_| written(rng, context)));
        for mut word in [Vec::from_iter(a.iter().zip(&b).map(|(a, b)| a ^ b)), vec![0; a.len()]] {
            for errors in [0, 5, 30] {
                flip_labels(rng, &codec, &mut word, errors);
                let soft = context.decode_soft(&sure_llrs(&codec, &word, 20), &mut read);
                let results =
                    [soft, context.decode(&word, &mut read), context.repair(&mut word, &[], None)];
                assert_eq!(
                    results.map(|result| report(result).status()),
                    [Status::Uncorrectable; 3]
                );
            }
        }
        for llr in [0, i8::MIN, i8::MAX] {
            assert!(context.decode_soft(&vec![llr; codec.llr_count()], &mut read).is_err());
        }
    }
}

#[test]
fn errors_in_any_bits_are_counted_and_a_lost_word_comes_uncorrected() {
    let (rng, context) = (&mut Rng::with_seed(3), &mut in_levels(PAGE));
    let (codec, mut read) = (context.codec().clone(), vec![0; 4096]);
    for errors in [0, 1, 2, 50, 120, 220] {
        let (payload, mut stored) = written(rng, context);
        flip_labels(rng, &codec, &mut stored, errors);
        let found = context.decode(&stored, &mut read).unwrap();
        assert!(read == payload && found.cells() as usize == errors);
        assert_eq!(found.status(), if errors == 0 { Status::Ok } else { Status::Corrected });
    }
    let (mut payload, mut stored) = written(rng, context);
    stored[..1000].iter_mut().for_each(|level| *level ^= 1);
    payload[..125].iter_mut().for_each(|byte| *byte ^= 0xff);
    assert_eq!(report(context.decode(&stored, &mut read)).status(), Status::Uncorrectable);
    assert!(read == payload);
    stored[5000] |= 8;
    assert_eq!(report(context.decode(&stored, &mut read)).status(), Status::BadLevel);
}

#[test]
fn a_reader_that_knows_the_stuck_cells_reads_what_another_loses() {
    let (rng, context) = (&mut Rng::with_seed(4), &mut in_levels(SECTOR));
    let ((payload, mut stored), mut read) = (written(rng, context), vec![0; 1024]);
    let stuck = wear(rng, &SECTOR, 120, 0);
    stuck.iter().for_each(|defect| stored[defect.cell as usize] = defect.min_level as u8);
    assert!(context.decode(&stored, &mut read).is_err());
    let erased = Vec::from_iter(stuck.iter().map(|defect| defect.cell));
    context.decode_erasures(&stored, &erased, &mut read).unwrap();
    assert!(read == payload);
}

#[test]
fn a_repair_restores_the_word_as_far_as_its_cells_allow() {
    let (rng, config) = (&mut Rng::with_seed(5), SECTOR.fully_stuck(6));
    let context = &mut in_levels(config);
    let (codec, (payload, mut word)) = (context.codec().clone(), written(rng, context));
    let mut defects = wear(rng, &config, 6, 0);
    context.encode(&payload, &defects, &mut word).unwrap();
    let (mut stored, mut corrections) = (word.clone(), vec![Correction::default(); 3072]);
    flip_labels(rng, &codec, &mut stored, 40);
    let wrong =
        Vec::from_iter((0..3072).filter(|&cell| stored[cell as usize] != word[cell as usize]));
    let found = context.repair(&mut stored, &defects, Some(&mut corrections)).unwrap();
    let listed = corrections[..found.cells() as usize].iter().map(|correction| correction.cell);
    assert!(found.status() == Status::Corrected && stored == word && listed.eq(wrong));

    let moved = |cell: u32| u16::from(word[cell as usize] ^ 1);
    defects = (0..20).map(|cell| Defect::new(cell, moved(cell), moved(cell))).collect();
    assert_eq!(context.repair(&mut stored, &defects, None).unwrap().status(), Status::Degraded);
    let before = stored.clone();
    let lost = report(context.repair(&mut stored, &wear(rng, &config, 300, 0), None));
    assert!(lost.status() == Status::Unmaskable && stored == before);
}

#[test]
fn an_erased_word_may_have_as_many_other_cells_as_the_limit() {
    for config in SHAPES {
        let context = &mut in_levels(config);
        let (codec, top) = (context.codec().clone(), config.levels as u8 - 1);
        let limit = codec.erased_limit() as usize;
        assert_eq!(limit, check_bits(&codec) / 16);
        for (level, byte) in [(0, 0), (top, 0xff), (top, 0)] {
            let mut stored = vec![level; codec.stored_bytes()];
            stored[..limit].fill(level ^ 1);
            assert!(context.is_erased(&stored, level.into()).unwrap());
            stored[limit] ^= 1;
            assert!(!context.is_erased(&stored, level.into()).unwrap());
            context.encode(&vec![byte; codec.payload_bytes()], &[], &mut stored).unwrap();
            assert!(stored.iter().filter(|&&other| other != level).count() > 4 * limit);
        }
    }
}

#[test]
fn batches_on_threads_give_the_same_in_every_layout() {
    let (config, count) = (SECTOR.stuck(8).fully_stuck(3), 70);
    let channel = Channel::new(8, 13e-3, 3, 0.0);
    let in_layout = |&layout: &Layout| {
        let (rng, codec) = (&mut Rng::with_seed(6), Codec::new(&config.layout(layout)).unwrap());
        let probe =
            psmc::internal::Probe { workers: layout != Layout::Levels, ..Default::default() };
        let options = Options::new().threads(if probe.workers { 3 } else { 1 });
        let context = &mut Context::probed(&codec, &options, probe).unwrap();
        let (payloads, stride) = (random_bytes(rng, 1024 * count), codec.stored_bytes() + 3);
        let defects = Vec::from_iter((0..count).flat_map(|_| wear(rng, &config, 3, 8)));
        let offsets = Vec::from_iter((0..=count).map(|word| 11 * word));
        let (batch, mut stored) =
            (Batch::new(count).stored_stride(stride), vec![0; count * stride]);
        let defects = psmc::Defects::new(&defects, &offsets);
        context.encode_batch(batch, &payloads, defects, &mut stored, None).unwrap();

        let mut llrs = Vec::new();
        for word in stored.chunks_exact_mut(stride).map(|word| &mut word[..stride - 3]) {
            let read = channel.read(rng, &levels_of(&codec, word));
            (0..)
                .zip(read.hard)
                .for_each(|(cell, level)| codec.set_level(word, cell, level.into()).unwrap());
            llrs.extend(read.llrs);
        }
        let (mut read, mut reports) = (vec![0; payloads.len()], vec![Report::default(); 2 * count]);
        let (hard, soft) = reports.split_at_mut(count);
        context.decode_soft_batch(batch, &llrs, &mut read, Some(soft)).unwrap();
        assert!(read == payloads);
        assert!(context.decode_batch(batch, &stored, &mut read, Some(hard)).is_err());
        assert_eq!(context.take_tally().by_workers > 0, probe.workers);
        (read, reports)
    };
    let all = Vec::from_iter(Layout::ALL.iter().map(in_layout));
    assert!(all.iter().all(|each| *each == all[0]));
}
