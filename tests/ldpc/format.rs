//! The library against the slow format 3, on every backend, and against words that it once stored.

use fastrand::Rng;
use psmc::{Backend, Codec, Config, Context, Layout, Options, Status};

use crate::channel::Channel;
use crate::slow::SlowCode;
use crate::support::*;

fn on_each_backend(config: &Config) -> Vec<Context> {
    let on = |backend| {
        let codec = Codec::built_on(backend, &config.layout(Layout::Levels)).unwrap();
        Context::new(&codec, &Options::new().backend(backend)).unwrap()
    };
    Backend::available().map(on).collect()
}

#[test]
fn the_matrix_and_the_words_are_those_of_the_format() {
    let rng = &mut Rng::with_seed(1);
    for config in SHAPES {
        let (slow, payload) =
            (SlowCode::new(&config), random_bytes(rng, config.payload_bytes as usize));
        let (expected, checks) = (slow.encode(&payload), slow.parity_checks());
        let defects = wear(rng, &config, config.fully_stuck, config.stuck);
        let mut masked = Vec::new();
        for context in &mut on_each_backend(&config) {
            let (codec, mut stored) = (context.codec().clone(), vec![0; expected.len()]);
            assert_eq!(codec.info().mask_rows as usize, slow.top_rows + slow.deep_rows);
            assert!(codec.parity_checks().unwrap() == checks, "{config:?}");
            context.encode(&payload, &[], &mut stored).unwrap();
            assert!(stored == expected, "{config:?} on {}", context.backend());

            let forced = context.encode(&payload, &defects, &mut stored).unwrap().cells() as usize;
            assert_eq!(stored == expected, defects.is_empty());
            assert!(
                slow.decode(&sure_llrs(&codec, &stored, 20)) == Some((payload.clone(), forced))
            );
            masked.push(stored);
        }
        assert!(masked.iter().all(|word| *word == masked[0]));
    }
}

/// Reads the words that `damage` makes, the more damaged the higher its argument. Each lost word lowers that and
/// each other raises it, so the reads are those that the least change to a decoder would turn.
fn agree_at_the_edge(
    config: &Config,
    mut damage: impl FnMut(&mut Rng, &Codec, Vec<u8>, f64) -> Vec<i8>,
) {
    let (rng, slow, mut contexts) =
        (&mut Rng::with_seed(2), SlowCode::new(config), on_each_backend(config));
    let (codec, mut amount, mut lost) = (contexts[0].codec().clone(), 1.0, 0);
    for round in 0..16 {
        let (payload, stored) = written(rng, &mut contexts[0]);
        let llrs = damage(rng, &codec, stored, amount);
        let expected = slow.decode(&llrs);
        assert!(expected.as_ref().is_none_or(|(read, _)| *read == payload));
        for context in &mut contexts {
            let mut read = vec![0; payload.len()];
            let found = context
                .decode_soft(&llrs, &mut read)
                .ok()
                .map(|report| (read, report.cells() as usize));
            assert!(found == expected, "{config:?} on {}", context.backend());
        }
        lost += usize::from(expected.is_none());
        amount *= (1.0 + 0.6 / f64::from(2 + round)).powi(if expected.is_some() { 1 } else { -1 });
    }
    assert!((3..=13).contains(&lost), "{lost} lost of {config:?}");
}

#[test]
fn min_sum_loses_the_same_words_as_the_slow_one() {
    for config in [SHAPES[0], SHAPES[3], SHAPES[4], SHAPES[7]] {
        agree_at_the_edge(&config, |rng, codec, levels, amount| {
            let rate = 0.2 * amount * check_bits(codec) as f64 / codec.llr_count() as f64;
            Channel::new(config.levels as usize, rate, 7, 0.0).read(rng, &levels).llrs
        });
    }
}

/// The wrong bits claim to be surer than the others, which leaves min-sum no chance.
#[test]
fn bit_flipping_loses_the_same_words_as_the_slow_one() {
    for config in [SHAPES[0], SHAPES[3], SHAPES[4], SHAPES[7]] {
        agree_at_the_edge(&config, |rng, codec, levels, amount| {
            let mut llrs = sure_llrs(codec, &levels, 1);
            let errors = (amount * check_bits(codec) as f64 / 30.0) as usize;
            rng.choose_multiple(0..llrs.len(), errors)
                .into_iter()
                .for_each(|bit| llrs[bit] *= -127);
            llrs
        });
    }
}

#[test]
fn no_two_checks_share_two_bits_at_the_highest_rates() {
    for payload_bytes in [1024, 1820, 2120, 3640, 4250, 16384] {
        let fits = |cells: &u32| ldpc(8, payload_bytes, *cells).plan().is_ok();
        let cells = (8 * payload_bytes / 3..).find(fits).unwrap();
        let codec = Codec::new(&ldpc(8, payload_bytes, cells)).unwrap();
        let mut checks_of = vec![Vec::new(); codec.llr_count()];
        for (check, bits) in codec.parity_checks().unwrap().iter().enumerate() {
            bits.iter().for_each(|&bit| checks_of[bit as usize].push(check));
        }
        let mut pairs = Vec::new();
        for checks in &checks_of {
            assert!((4..=5).contains(&checks.len()));
            for (i, &first) in checks.iter().enumerate() {
                pairs.extend(checks[..i].iter().map(|&second| first << 16 | second));
            }
        }
        pairs.sort_unstable();
        assert!(pairs.windows(2).all(|two| two[0] != two[1]), "{payload_bytes} bytes");
    }
}

fn golden_payload(len: u32) -> Vec<u8> {
    (0..len).map(|i| (i * i / 3 + i) as u8).collect()
}

/// The file's first lines say what it holds.
#[test]
fn golden_words_are_written_and_read() {
    let lines =
        include_str!("../data/golden-ldpc.csv").lines().filter(|line| !line.starts_with('#'));
    let mut words = 0;
    for line in lines.skip(1) {
        let (numbers, hex) = line.rsplit_once(',').unwrap();
        let numbers = Vec::from_iter(numbers.split(',').map(|number| number.parse().unwrap()));
        let [levels, payload_bytes, cells, stuck, fully_stuck, masked] = numbers[..] else {
            panic!("{numbers:?}")
        };
        let config = ldpc(levels, payload_bytes, cells).stuck(stuck).fully_stuck(fully_stuck);
        let (context, payload) =
            (&mut Codec::new(&config).unwrap().context().unwrap(), golden_payload(payload_bytes));
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let stored = Vec::from_iter((0..hex.len()).step_by(2).map(byte));
        let (mut read, mut written) = (vec![0; payload.len()], vec![0; stored.len()]);
        assert_eq!(context.decode(&stored, &mut read).unwrap().status(), Status::Ok);
        context.encode(&payload, &[], &mut written).unwrap();
        assert!(read == payload && (written != stored) == (masked == 1), "{config:?}");
        words += 1;
    }
    assert_eq!(words, 17);
}
