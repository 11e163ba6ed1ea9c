//! The bounds against the paper's data, its propositions, and their definitions by brute force.
#![cfg(feature = "bounds")]

use psmc::bounds::{Bound, Kind, MAX_CELLS, Parameter, Size, singleton, sphere_packing};

fn supported(q: u32) -> impl Iterator<Item = Bound> {
    Bound::ALL.iter().copied().filter(move |b| b.supports(q))
}

fn bits(bound: Bound, q: u32, n: u32, u: u32, t: u32) -> u64 {
    bound.size(q, n, u, t).unwrap().map_or(0, |m| m.bits())
}

/// M, with 1 for no code.
fn messages(size: Option<Size>) -> u128 {
    size.map_or(1, |size| size.to_string().parse().unwrap())
}

fn limit(bound: Bound, q: u32, upsilon: f64, tau: f64) -> Option<f64> {
    bound.asymptotic_rate(q, upsilon, tau).unwrap()
}

#[test]
fn figures_and_tables_match_the_recomputed_rates() {
    let mut checked = 0;
    for line in include_str!("data/published.csv").lines().skip(1) {
        let fields: Vec<_> = line.split(',').collect();
        // These list particular codes, which their q, n, u and t do not determine.
        if matches!(fields[0], "table-I" | "table-II") {
            continue;
        }
        let bound: Bound = fields[1].parse().unwrap();
        let [q, n, u, t] = [2, 3, 4, 5].map(|i| fields[i].parse().unwrap());
        match (bound.size(q, n, u, t).unwrap(), fields[7]) {
            (None, expected) => assert_eq!(expected, "", "{line}"),
            (Some(size), expected) => {
                let error = size.rate() - expected.parse::<f64>().expect(line);
                assert!(error.abs() < 1e-9, "{line}: got {}", size.rate());
            }
        }
        checked += 1;
    }
    assert_eq!(checked, 6342);
}

#[test]
fn sizes_in_symbols_at_one_point() {
    for (bound, symbols) in [
        (Bound::Singleton, 178.7157),
        (Bound::SpherePacking, 171.3177),
        (Bound::GvClassic, 152.0),
        (Bound::GvAllOne, 143.0),
        (Bound::GvBinary, 140.3333),
        (Bound::GvReducedAlphabet, 139.7875),
        (Bound::GvParityCheck, 115.0),
    ] {
        let size = bound.size(8, 200, 20, 10).unwrap().unwrap();
        assert!((size.symbols() - symbols).abs() < 5e-5, "{bound}");
    }
}

#[test]
fn perfect_codes_meet_sphere_packing_exactly() {
    for (q, n, t, k) in [(2, 23, 3, 12), (3, 11, 2, 6), (2, 127, 1, 120)] {
        let size = Bound::SpherePacking.size(q, n, 0, t).unwrap();
        assert_eq!(messages(size), u128::from(q).pow(k));
    }
}

#[test]
fn upper_bounds_match_a_count_of_words_for_any_floors() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (q, n) = (rng.u32(2..=6), rng.u32(1..=7));
        let t = rng.u32(0..=n);
        let floors: Vec<_> = (0..n).map(|_| rng.u32(0..q)).collect();
        let mut levels: Vec<_> = floors.iter().map(|s| u128::from(q - s)).collect();
        levels.sort_unstable();

        let kept = n.saturating_sub(2 * t) as usize;
        let punctured: u128 = levels[..kept].iter().product();
        assert_eq!(messages(singleton(q, &floors, t).unwrap()), punctured);

        let words: u128 = levels.iter().product();
        let weight = |mut word: u128| {
            let mut weight = 0;
            for levels in &levels {
                weight += u32::from(!word.is_multiple_of(*levels));
                word /= levels;
            }
            weight
        };
        let ball = (0..words).filter(|&word| weight(word) <= t).count() as u128;
        let size = sphere_packing(q, &floors, t).unwrap();
        assert_eq!(messages(size), words / ball, "q = {q}, {floors:?}, t = {t}");
    }
}

#[test]
fn ball_blokhuis_matches_a_search_of_every_dimension_and_distance() {
    let binomial =
        |m: u32, e: u32| (0..e).fold(1, |c, i| c * u128::from(m - i) / u128::from(i + 1));
    for q in [2u32, 3, 5, 7] {
        for n in 1..=40 {
            let allows = |k: u32, d: u32| {
                let divides = |e| binomial(n - d, e).is_multiple_of(u128::from(q).pow(k - 1 - e));
                let e = (0..=k - 2).rfind(|&e| !divides(e)).unwrap();
                n + e * (q - 1) <= (n - d) * q
            };
            for t in 0..=(n - 1) / 2 {
                let k = (2..=n).rfind(|&k| (2 * t + 1..=n - k + 1).any(|d| allows(k, d)));
                let size = Bound::BallBlokhuis.size(q, n, 0, t).unwrap();
                let expected = u128::from(q).pow(k.unwrap_or(1));
                assert_eq!(messages(size), expected, "q = {q}, n = {n}, t = {t}");
            }
        }
    }
}

#[test]
fn no_lower_bound_exceeds_an_upper_bound() {
    for q in [2, 3, 4, 6, 7, 8, 9] {
        for n in 1..=24 {
            for (u, t) in (0..=n).flat_map(|u| (0..=n).map(move |t| (u, t))) {
                let sizes = |kind| {
                    let bounds = supported(q).filter(move |bound| bound.kind() == kind);
                    bounds.map(|bound| messages(bound.size(q, n, u, t).unwrap()))
                };
                let (lower, upper) = (sizes(Kind::Lower).max(), sizes(Kind::Upper).min());
                assert!(lower <= upper, "q = {q}, n = {n}, u = {u}, t = {t}");
            }
        }
    }
}

#[test]
fn fewest_cells_is_the_first_length_that_fits() {
    for q in [2, 3, 4, 7, 8, 16] {
        for bound in supported(q) {
            for (u, t) in [(0, 0), (1, 1), (2, 9), (9, 0), (12, 3), (40, 7)] {
                let start = u.max(t).max(1);
                let sizes: Vec<_> = (start..260).map(|n| bits(bound, q, n, u, t)).collect();
                for payload in 1..=48 {
                    let found = bound.fewest_cells(q, payload, u, t).unwrap();
                    let first = sizes.iter().position(|&bits| bits >= payload);
                    assert_eq!(
                        found.filter(|&n| n < 260),
                        first.map(|i| start + i as u32),
                        "{bound}: q = {q}, {payload} bits, u = {u}, t = {t}"
                    );
                }
            }
        }
    }
}

#[test]
fn fewest_cells_for_a_page() {
    let (q, payload, u, t) = (8, 8 * 4096, 5, 40);
    for bound in supported(q) {
        let n = bound.fewest_cells(q, payload, u, t).unwrap().unwrap();
        assert!(bits(bound, q, n, u, t) >= payload, "{bound}");
        assert!(bits(bound, q, n - 1, u, t) < payload, "{bound}");
    }
}

/// Shares (υ, τ) on a grid that runs past the conditions of every theorem.
fn shares() -> impl Iterator<Item = (f64, f64)> {
    (0..=100).flat_map(|i| (0..=100).map(move |j| (f64::from(i) / 100.0, f64::from(j) / 200.0)))
}

fn assert_beats_parity_check(bound: Bound, alphabets: &[u32]) {
    for &q in alphabets {
        let mut compared = 0;
        for (upsilon, tau) in shares() {
            let rates = [bound, Bound::GvParityCheck].map(|b| limit(b, q, upsilon, tau));
            if let [Some(rate), Some(parity_check)] = rates {
                assert!(rate >= parity_check - 1e-12, "q = {q}, {upsilon}, {tau}");
                compared += 1;
            }
        }
        assert!(compared > 100, "q = {q}");
    }
}

#[test]
fn proposition_5_all_one_is_at_least_parity_check() {
    assert_beats_parity_check(Bound::GvAllOne, &[2, 3, 4, 5, 7, 8, 9, 16, 256]);
}

#[test]
fn proposition_6_binary_is_at_least_parity_check() {
    assert_beats_parity_check(Bound::GvBinary, &[4, 8, 16, 32, 256]);
}

/// μ times the lead of gv-all-one over gv-binary, at υ0 = 2υ/q.
fn lead_of_all_one(q: u32, upsilon_0: f64, tau: f64) -> f64 {
    let rate = |bound| limit(bound, q, upsilon_0 * f64::from(q) / 2.0, tau).unwrap();
    (rate(Bound::GvAllOne) - rate(Bound::GvBinary)) * f64::from(q.ilog2())
}

#[test]
fn proposition_7_binary_wins_without_errors_and_all_one_with_few_stuck_cells() {
    for q in [4, 8, 16, 32, 256] {
        for i in 1..=20 {
            let upsilon_0 = f64::from(i) / 21.0 * 2.0 / f64::from(q);
            assert!(lead_of_all_one(q, upsilon_0, 0.0) < 0.0, "q = {q}");
            assert!(lead_of_all_one(q, 1e-6, f64::from(i) / 100.0) > 0.0, "q = {q}");
        }
    }
}

#[test]
fn example_6_the_winner_depends_on_the_alphabet() {
    assert!((lead_of_all_one(4, 0.11, 0.055) - 0.065319).abs() < 1e-6);
    assert!((lead_of_all_one(8, 0.11, 0.055) + 0.069145).abs() < 1e-6);
}

#[test]
fn long_blocks_reach_the_asymptotic_rate_within_its_slack() {
    let (n, t) = (35_000, 100);
    for (q, u) in [(4, 700), (8, 7000), (256, 21_000)] {
        let mu = f64::from(q).log2();
        for (bound, slack) in [
            (Bound::GvClassic, 0.0),
            (Bound::GvAllOne, 2.0),
            (Bound::GvParityCheck, 4.0 / mu + 2.0),
            (Bound::GvBinary, 2.0 + 3.0 / mu),
            (Bound::GvReducedAlphabet, 0.0),
        ] {
            let rate = bound.size(q, n, u, t).unwrap().unwrap().rate();
            let [n, u, t] = [n, u, t].map(f64::from);
            let limit = limit(bound, q, u / n, t / n).unwrap();
            assert!(rate >= limit - slack / n, "{bound}: q = {q}");
            // The limit forgets the q − 2 cells that parity-check masks for free.
            assert!(rate < limit + f64::from(q + 20) / n, "{bound}: q = {q}");
        }
    }
}

#[test]
fn asymptotic_rates_end_with_their_conditions() {
    for (bound, inside, outside) in [
        (Bound::GvAllOne, (0.5, 0.24), (0.5, 0.26)),
        (Bound::GvParityCheck, (0.1, 0.1), (0.3, 0.1)),
        (Bound::GvBinary, (0.2, 0.05), (0.3, 0.05)),
        (Bound::GvReducedAlphabet, (1.0, 0.33), (1.0, 0.34)),
    ] {
        assert!(limit(bound, 4, inside.0, inside.1).is_some(), "{bound}");
        assert!(limit(bound, 4, outside.0, outside.1).is_none(), "{bound}");
    }
}

#[test]
fn bad_input_is_refused_and_named() {
    const HUGE: u32 = u32::MAX;
    for &bound in Bound::ALL {
        let q = if bound.supports(8) { 8 } else { 7 };
        for ((q, n, u, t), parameter) in [
            ((0, 9, 0, 0), Parameter::Levels),
            ((1, 9, 0, 0), Parameter::Levels),
            ((HUGE, 9, 0, 0), Parameter::Levels),
            ((q, 0, 0, 0), Parameter::Cells),
            ((q, HUGE, 0, 0), Parameter::Cells),
            ((q, 9, 10, 0), Parameter::Stuck),
            ((q, 9, 0, HUGE), Parameter::Errors),
        ] {
            assert_eq!(bound.size(q, n, u, t).unwrap_err().parameter(), parameter);
        }
        let refused = |bits, u, t| bound.fewest_cells(q, bits, u, t).unwrap_err().parameter();
        assert_eq!(refused(0, 0, 0), Parameter::Payload);
        assert_eq!(refused(8, HUGE, 0), Parameter::Stuck);
        assert_eq!(refused(8, 0, HUGE), Parameter::Errors);
        assert_eq!(bound.fewest_cells(q, u64::MAX, 0, 0), Ok(None));
        assert_eq!(bound.fewest_cells(q, 8, 0, MAX_CELLS), Ok(None));
        for share in [f64::NAN, f64::INFINITY, -0.1, 1.1] {
            assert!(bound.asymptotic_rate(q, share, 0.1).is_err());
            assert!(bound.asymptotic_rate(q, 0.1, share).is_err());
        }
        let rate = bound.asymptotic_rate(q, 0.1, 0.1);
        assert_eq!(rate.is_ok(), bound.has_asymptotic_rate());
    }
    for bound in [singleton, sphere_packing] {
        let refused = |q, floors, t| bound(q, floors, t).unwrap_err().parameter();
        assert_eq!(refused(HUGE, &[0], 0), Parameter::Levels);
        assert_eq!(refused(4, &[], 0), Parameter::Cells);
        assert_eq!(refused(4, &[0, 4], 0), Parameter::Stuck);
        assert_eq!(refused(4, &[0, 1], 3), Parameter::Errors);
    }
    let floors: Vec<_> = (0..MAX_CELLS).map(|i| i % 256).collect();
    let error = sphere_packing(256, &floors, 50_000).unwrap_err();
    assert!(error.to_string().contains("0 to 2896"), "{error}");
    assert_eq!("gv".parse::<Bound>().unwrap_err().parameter(), Parameter::Bound);
}

#[test]
fn each_bound_keeps_to_its_alphabets() {
    let alphabets = |bound: Bound| (0..=12).filter(|&q| bound.supports(q)).collect::<Vec<_>>();
    assert_eq!(alphabets(Bound::Singleton), Vec::from_iter(2..=12));
    assert_eq!(alphabets(Bound::GvReducedAlphabet), Vec::from_iter(3..=12));
    assert_eq!(alphabets(Bound::GvAllOne), [2, 3, 4, 5, 7, 8, 9, 11]);
    assert_eq!(alphabets(Bound::GvBinaryTrade), [4, 8]);
    assert_eq!(alphabets(Bound::BallBlokhuis), [2, 3, 5, 7, 11]);
}
