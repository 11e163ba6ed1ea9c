//! The wearing memory, and the controller for users who keep their own cells.

mod checkpoints;
mod controller;
mod ladder;
mod life;
mod model;
mod pace;
mod refusals;
mod time;

use psmc::{Array, ArrayConfig, Codec, Config, Medium, Wear};

const LINE: Config = Config::new(4, 64, 2).format(Config::DRIFT).cells(288);
const SECTOR: Config = Config::new(4, 512, 8).format(Config::DRIFT).cells(2176);

fn codec(config: Config) -> Codec {
    Codec::new(&config).unwrap()
}

/// Each medium with each kind of wear.
fn memories(words: u64) -> impl Iterator<Item = ArrayConfig> {
    [Medium::Rewrite, Medium::Erase].into_iter().flat_map(move |medium| {
        [Wear::Gradual, Wear::Full].map(|wear| ArrayConfig::new(words).medium(medium).wear(wear))
    })
}

fn random_payload(codec: &Codec, rng: &mut fastrand::Rng) -> Vec<u8> {
    (0..codec.payload_bytes()).map(|_| rng.u8(..)).collect()
}

fn levels_of(codec: &Codec, stored: &[u8]) -> Vec<u32> {
    (0..codec.info().cells).map(|cell| codec.level(stored, cell).unwrap()).collect()
}

fn levels(array: &Array, word: u64) -> Vec<u32> {
    let mut stored = vec![0xa5; array.codec().stored_bytes()];
    array.cells(word, &mut stored).unwrap();
    levels_of(array.codec(), &stored)
}

/// Erases the word if the medium needs that before another write.
fn make_writable(array: &mut Array, word: u64) {
    if array.config().medium == Medium::Erase {
        array.erase(word, 1).unwrap();
    }
}
