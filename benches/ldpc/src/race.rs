//! Speeds on one core. Two sides take turns on the same words, and each keeps its best turn.

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use ldpc_toolbox::decoder::factory::{DecoderFactory, DecoderImplementation};
use psmc::{Batch, Codec, Config, Error, Layout};

use crate::channel::Channel;
use crate::{ldpc, peer};

const TURNS: usize = 5;

/// A quick side repeats its work for this long in each turn.
const LEAST_TURN: Duration = Duration::from_millis(20);

/// So many that no branch predictor learns their errors.
const PAGES: usize = 64;

/// The seconds that each side takes for its work.
fn best_turns<const SIDES: usize>(mut sides: [&mut dyn FnMut(); SIDES]) -> [f64; SIDES] {
    let mut best = [f64::INFINITY; SIDES];
    for _ in 0..TURNS {
        for (side, best) in sides.iter_mut().zip(&mut best) {
            let turn = Instant::now();
            while turn.elapsed() < LEAST_TURN {
                let start = Instant::now();
                side();
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
    }
    best
}

/// Random payloads, and reads of their words.
#[derive(Default)]
struct Words {
    payloads: Vec<u8>,
    hard: Vec<u8>,
    llrs: Vec<i8>,
}

impl Words {
    fn new(codec: &Codec, count: usize, channel: &Channel) -> Result<Self, Error> {
        let (rng, context, mut words) =
            (&mut Rng::with_seed(1), &mut codec.context()?, Self::default());
        let (mut payload, mut stored) =
            (vec![0; codec.payload_bytes()], vec![0; codec.stored_bytes()]);
        for _ in 0..count {
            rng.fill(&mut payload);
            context.encode(&payload, &[], &mut stored)?;
            let levels = (0..codec.info().cells).map(|cell| Ok(codec.level(&stored, cell)? as u8));
            let read = channel.read(rng, &levels.collect::<Result<Vec<_>, Error>>()?);
            for (cell, level) in (0..).zip(read.hard) {
                codec.set_level(&mut stored, cell, level.into())?;
            }
            words.payloads.extend(&payload);
            words.hard.extend(&stored);
            words.llrs.extend(read.llrs);
        }
        Ok(words)
    }
}

/// The peer gets its LLRs ready-made, and neither checks a CRC nor writes a payload.
pub fn against(peer: DecoderImplementation) -> Result<(), Error> {
    let codec = Codec::new(&ldpc(2, 4096, 36480))?;
    let (context, batch) = (&mut codec.context()?, Batch::new(PAGES));
    let mut decoder = peer.build_decoder(peer::matrix(&codec)?);
    let speed = |seconds: f64| (PAGES * codec.payload_bytes()) as f64 / seconds / 1e6;
    println!(
        "4,096 bytes in 36,480 cells of 2 levels, on {}. MB/s of payload.\n",
        context.backend()
    );
    println!(
        "| Read | Raw bit error rate | psmc | ldpc-toolbox {peer} | Ratio |\n|---|--:|--:|--:|--:|"
    );
    let hard = [0.0, 1e-3, 3e-3, 6e-3].map(|rate| (1, rate));
    for (senses, rate) in hard.into_iter().chain([0.0, 1e-3, 3e-3, 15e-3].map(|rate| (7, rate))) {
        let words =
            Words::new(&codec, PAGES, &Channel::new(2, f64::max(rate, 1e-12), senses, 0.0))?;
        let (nats, mut read) = (peer::llrs(&words.llrs), vec![0; words.payloads.len()]);
        let ours = &mut || {
            let status = match senses {
                1 => context.decode_batch(batch, &words.hard, &mut read, None),
                _ => context.decode_soft_batch(batch, &words.llrs, &mut read, None),
            };
            status.expect("psmc reads every word");
        };
        let theirs = &mut || {
            for llrs in nats.chunks_exact(codec.llr_count()) {
                black_box(decoder.decode(llrs, peer::ITERATIONS).is_ok());
            }
        };
        let [ours, theirs] = best_turns([ours, theirs]).map(speed);
        assert!(read == words.payloads);
        let kind = if senses == 1 { "Hard" } else { "Soft" };
        println!("| {kind} | {rate:e} | {ours:.0} | {theirs:.2} | {:.0} |", ours / theirs);
    }
    let Words { payloads, hard: mut stored, .. } =
        Words::new(&codec, PAGES, &Channel::new(2, 0.1, 1, 0.0))?;
    let [write] = best_turns([&mut || {
        let status = context.encode_batch(batch, &payloads, psmc::Defects::NONE, &mut stored, None);
        status.expect("no defects");
    }]);
    println!("\nWrites: {:.0} MB/s.", speed(write));
    Ok(())
}

pub fn chase() -> Result<(), Error> {
    const WORDS: usize = 1024;
    println!("Format 2 in cells of 4 levels, in batches. Nanoseconds a word.\n");
    println!(
        "| Bytes | Radius | Layout | Raw bit error rate | Hard | Soft |\n|--:|--:|---|--:|--:|--:|"
    );
    for (payload_bytes, errors, rates) in
        [(64, 2, [1e-12, 3e-5, 3e-4]), (512, 8, [1e-12, 1e-4, 5e-4])]
    {
        for layout in [Layout::Planes, Layout::Levels] {
            let config = Config::new(4, payload_bytes, errors).format(Config::DRIFT);
            let (codec, batch) = (Codec::new(&config.layout(layout))?, Batch::new(WORDS));
            for rate in rates {
                let words = Words::new(&codec, WORDS, &Channel::new(4, rate, 7, 0.0))?;
                let [(mut hard, mut first), (mut soft, mut second)] =
                    [codec.context()?, codec.context()?]
                        .map(|context| (context, words.payloads.clone()));
                let [hard, soft] = best_turns([
                    &mut || _ = black_box(hard.decode_batch(batch, &words.hard, &mut first, None)),
                    &mut || {
                        _ = black_box(soft.decode_soft_batch(batch, &words.llrs, &mut second, None))
                    },
                ])
                .map(|seconds| seconds * 1e9 / WORDS as f64);
                println!(
                    "| {payload_bytes} | {errors} | {layout} | {rate:e} | {hard:.0} | {soft:.0} |"
                );
            }
        }
    }
    Ok(())
}
