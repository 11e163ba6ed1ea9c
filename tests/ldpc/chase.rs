//! Soft reads of the codes that have only a hard decoder.

use fastrand::Rng;
use psmc::{Batch, BchConfig, Codec, Config, Context, ErrorKind, Layout, Options, Report, Status};

use crate::channel::Channel;
use crate::support::{Outcomes, in_levels, levels_of, random_bytes, report, sure_llrs, written};

const LINE: Config = Config::new(4, 64, 2).format(Config::DRIFT);

fn codecs() -> Vec<Codec> {
    let configs = [
        LINE,
        LINE.cells(288),
        LINE.detect(true),
        Config::new(32, 8, 4).format(Config::DRIFT),
        Config::new(2, 30, 3).format(Config::DRIFT),
        Config::new(32, 512, 8).format(Config::DRIFT).stuck(3),
        Config::new(8, 64, 2).format(Config::ANY_LEVEL).stuck(2),
    ];
    let in_each = |config: Config| Layout::ALL.iter().map(move |&layout| config.layout(layout));
    let own = configs.into_iter().flat_map(in_each).map(|config| Codec::new(&config).unwrap());
    own.chain([Codec::new_bch(&BchConfig::new(512, 8)).unwrap()]).collect()
}

/// The indices of the LLRs of one bit in each of so many cells.
fn some_bits(rng: &mut Rng, codec: &Codec, count: usize) -> Vec<usize> {
    let cells = codec.info().cells as usize;
    let chosen = rng.choose_multiple(0..cells, count);
    chosen.iter().map(|cell| cell + cells * rng.usize(..codec.llr_count() / cells)).collect()
}

#[test]
fn equally_sure_bits_read_as_a_hard_read_does() {
    let rng = &mut Rng::with_seed(1);
    for codec in codecs() {
        let (context, radius) = (&mut codec.context().unwrap(), codec.info().radius as usize);
        for (errors, size) in
            (0..=radius).flat_map(|errors| [1, 20, 127].map(|size| (errors, size)))
        {
            let (payload, stored) = written(rng, context);
            let mut llrs = sure_llrs(&codec, &levels_of(&codec, &stored), size);
            some_bits(rng, &codec, errors).iter().for_each(|&bit| llrs[bit] = -llrs[bit]);
            let mut read = vec![0; payload.len()];
            let report = context.decode_soft(&llrs, &mut read).unwrap();
            assert_eq!((report.cells() as usize, read), (errors, payload), "{codec:?}");
            assert_eq!(report.status() == Status::Ok, errors == 0);
        }
    }
}

#[test]
fn weak_errors_are_corrected_past_the_radius() {
    let rng = &mut Rng::with_seed(2);
    for codec in codecs() {
        let (context, radius) = (&mut codec.context().unwrap(), codec.info().radius as usize);
        let mut outcomes = Outcomes::default();
        for errors in (radius + 1..=radius + 5).cycle().take(20) {
            let (payload, stored) = written(rng, context);
            let mut llrs = sure_llrs(&codec, &levels_of(&codec, &stored), 24);
            some_bits(rng, &codec, errors).iter().for_each(|&bit| llrs[bit] /= -12);
            let mut read = vec![0; payload.len()];
            let result = context.decode_soft(&llrs, &mut read);
            outcomes.count(result.clone(), read == payload);
            assert!(read != payload || report(result).cells() as usize == errors);
        }
        assert!(outcomes.right >= 19, "{outcomes:?} for {codec:?}");
    }
}

/// How hard and soft reads of a line end at this raw bit error rate.
fn outcomes_at(config: Config, rate: f64, words: usize) -> [Outcomes; 2] {
    let (rng, context) = (&mut Rng::with_seed(3), &mut in_levels(config));
    let channel = Channel::new(config.levels as usize, rate, 7, 0.0);
    let (mut outcomes, mut read) = ([Outcomes::default(); 2], [0; 64]);
    for _ in 0..words {
        let (payload, stored) = written(rng, context);
        let sensed = channel.read(rng, &stored);
        outcomes[0].count(context.decode(&sensed.hard, &mut read), payload == read);
        outcomes[1].count(context.decode_soft(&sensed.llrs, &mut read), payload == read);
    }
    outcomes
}

#[test]
fn soft_reads_lose_fewer_words_and_get_fewer_wrong() {
    let [hard, soft] = outcomes_at(LINE, 2e-3, 4000);
    assert!(hard.refused > 200 && 10 * soft.refused < hard.refused);
    assert!(hard.wrong > 20 && 4 * soft.wrong < hard.wrong);
}

#[test]
fn so_do_those_of_cells_with_any_number_of_levels() {
    for levels in [3, 6, 12] {
        let [hard, soft] =
            outcomes_at(Config::new(levels, 64, 2).format(Config::DRIFT), 2e-3, 1500);
        assert!(hard.refused > 80 && 8 * soft.refused < hard.refused, "{hard:?} {soft:?}");
        assert!(soft.wrong <= hard.wrong / 2, "{hard:?} {soft:?}");
    }
}

#[test]
fn noise_passes_hardly_more_often_than_in_a_hard_read() {
    let [hard, soft] = outcomes_at(LINE, 5e-2, 1000);
    assert!(hard.wrong > 100 && 4 * soft.wrong < 5 * hard.wrong);
}

#[test]
fn a_batch_on_threads_reads_each_word_as_a_single_call_does() {
    let rng = &mut Rng::with_seed(4);
    let (codec, count) = (Codec::new(&LINE.cells(288)).unwrap(), 1500);
    let context = &mut Context::new(&codec, &Options::new().threads(3)).unwrap();
    let (channel, stride) = (Channel::new(4, 4e-3, 3, 0.0), codec.llr_count() + 5);
    let (mut llrs, mut payloads, mut reports) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..count {
        let levels = levels_of(&codec, &written(rng, context).1);
        let (word, mut payload) = (channel.read(rng, &levels).llrs, [0; 64]);
        reports.push(report(context.decode_soft(&word, &mut payload)));
        llrs.extend(word.into_iter().chain([i8::MIN; 5]));
        payloads.extend(payload);
    }
    let (mut all, mut all_reports) = (vec![0; 64 * count], vec![Report::default(); count]);
    let batch = Batch::new(count).llr_stride(stride);
    let error = context.decode_soft_batch(batch, &llrs, &mut all, Some(&mut all_reports));
    let first_lost = reports.iter().position(|report| report.status().is_lost());
    assert_eq!(error.unwrap_err().lost().map(|(word, _)| word), first_lost);
    assert!(all == payloads && all_reports == reports);
}

#[test]
fn any_values_are_read_and_wrong_lengths_are_refused() {
    let rng = &mut Rng::with_seed(5);
    let tiny = [Config::new(2, 1, 0), Config::new(2, 1, 1), Config::new(32, 1, 20)];
    let odd = [Config::new(31, 1, 0), Config::new(3, 1, 1), Config::new(5, 64, 2)];
    let tiny = tiny.into_iter().chain(odd).map(|config| config.format(Config::DRIFT));
    let tiny = tiny.map(|config| Codec::new(&config.layout(Layout::Levels)).unwrap());
    for codec in codecs().into_iter().chain(tiny) {
        let (context, count) = (&mut codec.context().unwrap(), codec.llr_count());
        let mut payload = vec![0; codec.payload_bytes()];
        let random = random_bytes(rng, count).into_iter().map(u8::cast_signed).collect();
        for llrs in [vec![i8::MIN; count], vec![0; count], random] {
            let status = report(context.decode_soft(&llrs, &mut payload)).status();
            assert!(matches!(status, Status::Ok | Status::Corrected | Status::Uncorrectable));
        }
        let error = context.decode_soft(&vec![0; count + 1], &mut payload).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        assert!(error.to_string().starts_with(&format!("llrs has {}", count + 1)));
    }
}
