//! No call depends on what a context, or another one, did before.

use fastrand::Rng;
use psmc::{Batch, Defect, ErrorKind};

use crate::support::*;
use crate::workload::{Wear, Workload};

#[test]
fn backends_can_be_reused_and_interleaved_also_after_refusals() {
    let rng = &mut Rng::with_seed(50);
    let mut rigs: Vec<_> = variety()
        .map(|codec| (Workload::new(rng, &codec, 300, Wear::Mixed), contexts(&codec)))
        .collect();
    for _ in 0..4000 {
        let (all, contexts) = rng.choice(&mut rigs).unwrap();
        let context = rng.choice(contexts).unwrap();
        let (payload_bytes, stored_bytes) = sizes(context.codec());
        let word = rng.usize(..300);
        let payload = &all.payloads[word * payload_bytes..][..payload_bytes];
        let damaged = &all.damaged[word * stored_bytes..][..stored_bytes];
        let defects = &all.list[all.offsets[word]..all.offsets[word + 1]];
        match rng.u8(..5) {
            0 => all.check(context, up_to(rng, 300).max(1) as usize),
            1 => {
                let (stored, report) = write(context, payload, defects);
                assert_eq!(stored, all.written.bytes[word * stored_bytes..][..stored_bytes]);
                assert_eq!(report, all.written.reports[word]);
            }
            2 => {
                let (payload, report) = read(context, damaged);
                assert_eq!(payload, all.read.bytes[word * payload_bytes..][..payload_bytes]);
                assert_eq!(report, all.read.reports[word]);
            }
            3 => {
                // This refusal comes halfway through merging the defects.
                let cell = rng.u32(..context.codec().info().cells);
                let clash = [defects, &[Defect::new(cell, 0, 0), Defect::new(cell, 1, 1)]].concat();
                let error = context.encode(payload, &clash, &mut damaged.to_vec()).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::InvalidArgument);
            }
            _ => {
                let error = context.decode_batch(Batch::new(2), &all.damaged, &mut [], None);
                assert_eq!(error.unwrap_err().kind(), ErrorKind::InvalidArgument);
            }
        }
    }
}

#[test]
fn a_context_outlives_its_codec_and_agrees_with_a_second_build() {
    let rng = &mut Rng::with_seed(51);
    for config in VARIETY {
        let mut context = build(config).context().unwrap();
        Workload::new(rng, &build(config), 40, Wear::Mixed).check(&mut context, 40);
    }
}
