//! The five profiles, through the Rust interface. `benches/peer/run` compares them with Linux BCH.

use criterion::{BatchSize, Criterion, Throughput};
use fastrand::Rng;
use psmc::{Batch, Codec, Config, Defect, Defects, Status};

const PROFILES: [(&str, Config); 5] = [
    ("slc", Config::new(2, 512, 8).format(Config::ANY_LEVEL)),
    ("line", Config::new(4, 64, 2).format(Config::ANY_LEVEL).stuck(3)),
    ("sector", Config::new(4, 512, 8).format(Config::ANY_LEVEL).stuck(3)),
    ("tlc", Config::new(8, 1024, 40).format(Config::ANY_LEVEL).stuck(7)),
    ("qlc", Config::new(16, 2048, 24).format(Config::ANY_LEVEL).stuck(15)),
];

const RUN_BYTES: usize = 1 << 20;

/// `count` different cells.
fn cells(rng: &mut Rng, codec: &Codec, count: u32) -> Vec<u32> {
    let mut cells = Vec::new();
    while cells.len() < count as usize {
        let cell = rng.u32(..codec.info().cells);
        if !cells.contains(&cell) {
            cells.push(cell);
        }
    }
    cells
}

/// A copy of `stored` with fresh errors in every word, so that no branch can be learnt.
fn damaged(rng: &mut Rng, codec: &Codec, stored: &[u8], errors: u32) -> Vec<u8> {
    let mut stored = stored.to_vec();
    for word in stored.chunks_exact_mut(codec.info().stored_bytes as usize) {
        for cell in cells(rng, codec, errors) {
            let level = codec.level(word, cell).unwrap() ^ rng.u32(1..codec.config().levels);
            codec.set_level(word, cell, level).unwrap();
        }
    }
    stored
}

fn profile(criterion: &mut Criterion, name: &str, config: &Config) {
    let (rng, codec) = (&mut Rng::with_seed(1), Codec::new(config).unwrap());
    let mut context = codec.context().unwrap();
    let (payload_bytes, stored_bytes) =
        (config.payload_bytes as usize, codec.info().stored_bytes as usize);
    let count = RUN_BYTES / payload_bytes;
    let batch = Batch::new(count);
    let (mut payloads, mut stored) = (vec![0; RUN_BYTES], vec![0; count * stored_bytes]);
    rng.fill(&mut payloads);
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(RUN_BYTES as u64));

    let worn = (0..count).flat_map(|_| cells(rng, &codec, config.stuck));
    let list: Vec<_> = worn.map(|cell| Defect::new(cell, 1, config.levels as u16 - 1)).collect();
    let offsets: Vec<_> = (0..=count).map(|word| word * config.stuck as usize).collect();
    let wear = (config.stuck > 0).then_some(("worn encode", Defects::new(&list, &offsets)));
    for (label, defects) in wear.into_iter().chain([("encode", Defects::NONE)]) {
        group.bench_function(label, |bencher| {
            bencher.iter(|| {
                assert_eq!(
                    context.encode_batch(batch, &payloads, defects, &mut stored, None),
                    Ok(Status::Ok)
                )
            });
        });
    }
    group.bench_function("encode alone", |bencher| {
        bencher.iter(|| {
            for (payload, word) in
                payloads.chunks(payload_bytes).zip(stored.chunks_mut(stored_bytes))
            {
                context.encode(payload, &[], word).unwrap();
            }
        });
    });

    // A filter may have left out every benchmark above.
    context.encode_batch(batch, &payloads, Defects::NONE, &mut stored, None).unwrap();
    let t = config.errors;
    for (label, errors, alone) in [
        ("clean read", 0, false),
        ("1 error", 1, false),
        ("t errors", t, false),
        ("t errors alone", t, true),
    ] {
        let mut read = None;
        group.bench_function(label, |bencher| {
            let read = read.get_or_insert_with(|| vec![0; RUN_BYTES]);
            let decode = |stored: &mut Vec<u8>| {
                if alone {
                    for (word, payload) in
                        stored.chunks(stored_bytes).zip(read.chunks_mut(payload_bytes))
                    {
                        context.decode(word, payload).unwrap();
                    }
                } else {
                    context.decode_batch(batch, stored, read, None).unwrap();
                }
            };
            bencher.iter_batched_ref(
                || damaged(rng, &codec, &stored, errors),
                decode,
                BatchSize::PerIteration,
            );
        });
        assert!(read.is_none_or(|read| read == payloads));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, config) in &PROFILES {
        profile(&mut criterion, name, config);
    }
    criterion.final_summary();
}
