//! How many words are lost under Gaussian noise. The counts do not depend on the number of threads.

use fastrand::Rng;
use psmc::{Codec, Config, Defect, Error, Layout, Scheme};
use rayon::prelude::*;

use crate::channel::Channel;
use crate::ldpc;

/// The words that share a seed.
const CHUNK: u64 = 250;

/// The strength is a multiple of this.
const STEP: f64 = 1e-4;

#[derive(clap::Args)]
pub struct Counting {
    /// Raw bit error rates of the noise.
    #[arg(required = true, value_parser = share)]
    rates: Vec<f64>,
    /// At each rate.
    #[arg(long, default_value_t = 10_000)]
    words: u64,
    /// Around each boundary. With 1 the reads are hard.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..16))]
    senses: u8,
    /// The share of the cells that are fully stuck, each by itself.
    #[arg(long, default_value_t = 0.0, value_parser = share)]
    worn: f64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, default_value_t = 8)]
    levels: u32,
    #[arg(long, default_value_t = 4096)]
    payload_bytes: u32,
    /// 0 gives format 2 its fewest.
    #[arg(long, default_value_t = 12160)]
    cells: u32,
    /// Any but 0 takes format 2 with that many.
    #[arg(long, default_value_t = 0)]
    errors: u32,
    /// The config's, which sizes the mask.
    #[arg(long, default_value_t = 0)]
    fully_stuck: u32,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..0.5).contains(share))
        .ok_or("it must be from 0 to below 0.5")
}

impl Counting {
    pub fn run(&self) -> Result<(), Error> {
        let format = if self.errors == 0 { Config::LDPC } else { Config::DRIFT };
        let config = Config::new(self.levels, self.payload_bytes, self.errors).format(format);
        let config = config.cells(self.cells).fully_stuck(self.fully_stuck);
        let trial = Trial { seed: self.seed, ..Trial::new(config, self.senses.into(), self.worn)? };
        println!("| Raw bit error rate | Words | Refused | Wrong |\n|--:|--:|--:|--:|");
        for &rate in &self.rates {
            let Losses { refused, wrong } = trial.losses(rate, self.words)?;
            println!("| {rate:e} | {} | {refused} | {wrong} |", self.words);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct Losses {
    refused: u64,
    wrong: u64,
}

struct Trial {
    codec: Codec,
    senses: usize,
    worn: f64,
    seed: u64,
}

impl Trial {
    fn new(config: Config, senses: usize, worn: f64) -> Result<Self, Error> {
        Ok(Self { codec: Codec::new(&config.layout(Layout::Levels))?, senses, worn, seed: 1 })
    }

    fn losses(&self, rate: f64, words: u64) -> Result<Losses, Error> {
        let unmasked = if self.codec.info().mask_rows == 0 { self.worn } else { 0.0 };
        let levels = self.codec.config().levels as usize;
        let channel = Channel::new(levels, rate.max(1e-12), self.senses, unmasked);
        let chunk = |chunk: u64| {
            // Seeds that follow each other would start streams that are much alike.
            let seed = Rng::with_seed(self.seed << 40 ^ chunk).u64(..);
            self.some_losses(&mut Rng::with_seed(seed), &channel, CHUNK.min(words - chunk * CHUNK))
        };
        let add = |a: Losses, b: Losses| {
            Ok(Losses { refused: a.refused + b.refused, wrong: a.wrong + b.wrong })
        };
        (0..words.div_ceil(CHUNK)).into_par_iter().map(chunk).try_reduce(Losses::default, add)
    }

    fn some_losses(&self, rng: &mut Rng, channel: &Channel, words: u64) -> Result<Losses, Error> {
        let (codec, mut losses) = (&self.codec, Losses::default());
        let (context, mut stored) = (&mut codec.context()?, vec![0; codec.stored_bytes()]);
        let (mut payload, mut read) =
            (vec![0; codec.payload_bytes()], vec![0; codec.payload_bytes()]);
        for _ in 0..words {
            rng.fill(&mut payload);
            // An unmaskable word is read too, since a soft read may still get it.
            match context.encode(&payload, &self.wear(rng), &mut stored) {
                Err(error) if error.lost().is_none() => return Err(error),
                Ok(_) | Err(_) => {}
            }
            let sensed = channel.read(rng, &stored);
            let result = match self.senses {
                1 => context.decode(&sensed.hard, &mut read),
                _ => context.decode_soft(&sensed.llrs, &mut read),
            };
            losses.refused += u64::from(result.is_err());
            losses.wrong += u64::from(result.is_ok() && read != payload);
        }
        Ok(losses)
    }

    /// The gaps between stuck cells are geometric.
    fn wear(&self, rng: &mut Rng) -> Vec<Defect> {
        let (mut defects, mut cell) = (Vec::new(), -1.0);
        if self.worn == 0.0 {
            return defects;
        }
        loop {
            cell += 1.0 + ((1.0 - rng.f64()).ln() / (-self.worn).ln_1p()).floor();
            if cell >= self.codec.info().cells.into() {
                break;
            }
            let level = rng.u16(..self.codec.config().levels as u16);
            defects.push(Defect::new(cell as u32, level, level));
        }
        defects
    }

    /// The highest rate that loses at most 1 word in 1,000. It comes down from a rate that few words show to
    /// be too high.
    fn strength(&self, words: u64) -> Result<f64, Error> {
        let lost = |steps: u32, words| {
            self.losses(f64::from(steps) * STEP, words).map(|losses| losses.refused + losses.wrong)
        };
        let mut steps = 5;
        while lost(steps, CHUNK)? < 2 {
            steps += 5;
        }
        while steps > 0 && 1000 * lost(steps, words)? > words {
            steps -= 1;
        }
        Ok(f64::from(steps) * STEP)
    }
}

pub fn strength(words: u64) -> Result<(), Error> {
    let page = ldpc(8, 4096, 12160);
    let bch = Config::new(8, 4096, 1).format(Config::DRIFT).scheme(Scheme::None).cells(page.cells);
    println!(
        "4,096 bytes in 12,160 cells of 8 levels. The raw bit error rate that loses 1 word in 1,000.\n"
    );
    println!("| | Hard | Soft, 7 senses |\n|---|--:|--:|");
    println!("| BCH in the same cells | {:.1e} | |", Trial::new(bch, 1, 0.0)?.strength(words)?);
    for (name, config, worn) in [
        ("Format 3, healthy", page, 0.0),
        ("1% fully stuck, without masks", page, 0.01),
        ("1% fully stuck, `fully_stuck = 122`", page.fully_stuck(122), 0.01),
    ] {
        let strength = |senses| Trial::new(config, senses, worn)?.strength(words);
        println!("| {name} | {:.1e} | {:.2e} |", strength(1)?, strength(7)?);
    }
    Ok(())
}
