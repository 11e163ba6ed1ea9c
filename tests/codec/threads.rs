//! The number of threads changes no byte, report or result.

use fastrand::Rng;
use psmc::{Backend, Batch, Context, Defects, Layout, Options, Status};

use crate::support::*;
use crate::workload::{Wear, Workload};

/// From this much payload, workers always take part.
const SHARED_BYTES: usize = 1 << 20;

#[test]
fn backends_agree_with_single_calls_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(30);
    let configs = [
        PROFILES[1],
        any_level(4, 512, 8).stuck(11).cells(2176).layout(Layout::Packed),
        // So few words that each thread gets less than a group.
        any_level(16, 8200, 4).fully_stuck(2).layout(Layout::Levels),
        drift(8, 1024, 5).stuck(7).cells(2780).detect(true),
    ];
    for codec in configs.map(build) {
        let shared = SHARED_BYTES.div_ceil(sizes(&codec).0);
        let workload = Workload::new(rng, &codec, shared + 3, Wear::Mixed);
        let fastest = [0, 1, 2, 7].map(|threads| Options::new().threads(threads));
        let each = Backend::available().map(|backend| Options::new().threads(3).backend(backend));
        for options in each.chain(fastest) {
            let mut context = Context::new(&codec, &options).unwrap();
            for count in [shared + 3, 1, shared / 2] {
                workload.check(&mut context, count);
            }
        }
    }
}

#[test]
fn a_shared_batch_returns_its_first_lost_word_wherever_that_lies() {
    let codec = build(PROFILES[2].layout(Layout::Levels));
    let (payload_bytes, stored_bytes) = sizes(&codec);
    let count = SHARED_BYTES / payload_bytes + 1;
    let mut context = Context::new(&codec, &Options::new().threads(3)).unwrap();
    assert_eq!(context.threads(), 3);
    let (mut payloads, mut stored) =
        (vec![7; count * payload_bytes], vec![0; count * stored_bytes]);
    context.encode_batch(Batch::new(count), &payloads, Defects::NONE, &mut stored, None).unwrap();
    for word in [count - 1, count / 2, 256, 255, 0] {
        stored[word * stored_bytes] = 4;
        let error =
            context.decode_batch(Batch::new(count), &stored, &mut payloads, None).unwrap_err();
        let (first, report) = error.lost().unwrap();
        assert_eq!((first, report.status()), (word, Status::BadLevel));
    }
}

#[test]
fn many_threads_share_one_codec() {
    let codec = build(VARIETY[9]);
    let workload = Workload::new(&mut Rng::with_seed(31), &codec, 600, Wear::Mixed);
    std::thread::scope(|scope| {
        for count in 595..=600 {
            let (codec, workload) = (&codec, &workload);
            scope.spawn(move || workload.check(&mut codec.context().unwrap(), count));
        }
    });
}
