//! Format 3 against a decoder that shares nothing with it but the matrix.

use fastrand::Rng;
use ldpc_toolbox::decoder::factory::{DecoderFactory, DecoderImplementation};
use psmc::{Codec, Config, Defect, Error, Layout};

use crate::channel::Channel;
use crate::{ldpc, peer};

const WORDS: usize = 8;

/// Both sizes of circulant, with and without a partial layer, and each kind of rows.
const CODES: [Config; 6] = [
    ldpc(2, 1024, 8992),
    ldpc(4, 1052, 4992),
    ldpc(8, 4096, 12160),
    ldpc(8, 4096, 12160).fully_stuck(122),
    ldpc(16, 2048, 4640).stuck(90).fully_stuck(9),
    ldpc(32, 1024, 1864).stuck(20),
];

pub fn run() -> Result<(), Error> {
    let rng = &mut Rng::with_seed(1);
    for config in CODES {
        let codec = Codec::new(&config.layout(Layout::Levels))?;
        let (context, matrix) = (&mut codec.context()?, peer::matrix(&codec)?);
        // About three quarters of the rate at which soft reads lose words.
        let rate = 0.115 * matrix.num_rows() as f64 / matrix.num_cols() as f64;
        let mut decoder = DecoderImplementation::HLPhif32.build_decoder(matrix);
        let channel = Channel::new(config.levels as usize, rate, 7, 0.0);
        let (mut payload, mut stored) =
            (vec![0; codec.payload_bytes()], vec![0; codec.stored_bytes()]);
        let (mut read, mut errors) = (payload.clone(), 0);
        for _ in 0..WORDS {
            rng.fill(&mut payload);
            let forced = context.encode(&payload, &wear(rng, &config), &mut stored)?.cells();
            let mut llrs = channel.read(rng, &stored).llrs;
            // The two decoders give 0 opposite signs.
            llrs.iter_mut().filter(|llr| **llr == 0).for_each(|llr| *llr = 1);

            let found = decoder.decode(&peer::llrs(&llrs), peer::ITERATIONS);
            let codeword = found.expect("the peer finds a codeword").codeword;
            let differing =
                |bits: &[u8]| bits.iter().zip(&codeword).filter(|(a, b)| a != b).count();
            assert_eq!(differing(&peer::bits(&codec, &stored)), forced as usize, "{config:?}");

            let corrected = context.decode_soft(&llrs, &mut read)?.cells() as usize;
            let signs = Vec::from_iter(llrs.iter().map(|&llr| u8::from(llr < 0)));
            assert!(read == payload && corrected == differing(&signs), "{config:?}");
            errors += corrected;
        }
        let Config { levels, payload_bytes, cells, .. } = config;
        println!(
            "{payload_bytes} bytes in {cells} cells of {levels} levels, {} mask rows: both decoders \
             find the {WORDS} written words, and the same {errors} errors",
            codec.info().mask_rows
        );
    }
    Ok(())
}

/// The defects that the config expects.
fn wear(rng: &mut Rng, config: &Config) -> Vec<Defect> {
    let cells = rng.choose_multiple(0..config.cells, (config.stuck + config.fully_stuck) as usize);
    let top = config.levels as u16 - 1;
    let defect = |(i, cell)| match rng.u16(..=top) {
        level if i < config.fully_stuck => Defect::new(cell, level, level),
        _ => Defect::new(cell, 1, top),
    };
    (0..).zip(cells).map(defect).collect()
}
