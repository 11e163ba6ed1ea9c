//! The generators of a mask: the word x, the proven rows and the random rows.

use crate::cyclic::{self, Generator};
use crate::draws::Draws;
use crate::field::{Element, Field, Level};
use crate::layout::{self, Bit};
use crate::plan::{Mask, Plan, Shape};
use crate::span::Span;

pub fn is_mask_bit(plan: &Plan, Bit { plane, cell }: Bit) -> bool {
    let k = plan.shape.k;
    match plan.mask {
        Mask::Binary { l, .. } => cell == k - 1 || plane == 0 && cell < l,
        other => (k - other.rows()..k).contains(&cell),
    }
}

/// All the masks of a plan.
pub struct Masks {
    bits: Vec<Bit>,
    span: Span,
}

impl Masks {
    pub fn new(plan: &Plan, field: &Field) -> Self {
        let mut search = Search { shape: plan.shape, field, draws: Draws::new() };
        let masks = loop {
            if let Some(masks) = search.attempt_masks(plan) {
                break masks;
            }
        };
        assert_eq!(masks.span.rank(), masks.bits.len(), "one mask for each pattern of mask bits");
        masks
    }

    fn without_generators(plan: &Plan) -> Self {
        let bits = layout::bits(plan.shape.config.planes(), plan.shape.k);
        Self { bits: bits.filter(|&bit| is_mask_bit(plan, bit)).collect(), span: Span::default() }
    }

    /// `word` minus the mask that has the same mask bits.
    pub fn subtract(&self, word: &[Level]) -> Vec<Level> {
        self.span.cancel(&self.pattern(word), word).expect("every pattern has a mask")
    }

    fn pattern(&self, word: &[Level]) -> Vec<bool> {
        self.bits.iter().map(|bit| bit.get(word)).collect()
    }

    /// Adds `word` as a generator over 2^`nu` symbols if it is new, and says whether it was.
    fn add_if_new(&mut self, field: &Field, nu: usize, word: &[Level]) -> bool {
        (0..nu).all(|p| {
            let multiple: Vec<_> = word.iter().map(|&c| field.mul_levels(c, 1 << p)).collect();
            self.span.insert(&self.pattern(&multiple), &multiple)
        })
    }
}

/// The search for the generators. A method that returns `None` has made a failed attempt.
struct Search<'a> {
    shape: Shape,
    field: &'a Field,
    draws: Draws,
}

impl Search<'_> {
    fn attempt_masks(&mut self, plan: &Plan) -> Option<Masks> {
        let mu = self.shape.config.planes();
        let mut masks = Masks::without_generators(plan);
        // Besides x: the number of rows, their ν, and the distance that they prove.
        let (has_x, rows, nu, d) = match plan.mask {
            Mask::None => (false, 0, mu, 1),
            Mask::AllOne => (true, 0, mu, 1),
            Mask::ParityCheckWithX { l } => (true, l - 1, mu, 1),
            Mask::ParityCheck { l, d } => (false, l, mu, d),
            Mask::Binary { l, d } => (true, l, 1, d),
        };
        if has_x {
            assert!(masks.add_if_new(self.field, mu, &self.x()), "x has no zero");
        }
        let zeros = cyclic::zeros(self.shape.m, nu, self.shape.t);
        let proven = if d >= 2 { self.proven_rows(&zeros, nu, d)? } else { Vec::new() };
        for row in &proven {
            masks.add_if_new(self.field, nu, row).then_some(())?;
        }
        let generator = Generator::new(self.field, &zeros);
        for _ in proven.len()..rows {
            (0..64).find(|_| masks.add_if_new(self.field, nu, &self.random_row(&generator, nu)))?;
        }
        Some(masks)
    }

    fn x(&mut self) -> Vec<Level> {
        let Shape { config, n, t, m, .. } = self.shape;
        if !self.shape.x_in_reach() {
            return vec![1; n];
        }
        let generator = Generator::new(self.field, &cyclic::zeros(m, config.planes(), t));
        loop {
            if let Some(x) = self.attempt_x(&generator) {
                return x;
            }
        }
    }

    fn attempt_x(&mut self, generator: &Generator) -> Option<Vec<Level>> {
        let (Shape { config, n, k, .. }, field) = (self.shape, self.field);
        let mu = config.planes();
        let sigma: Vec<_> = (0..n).map(|_| self.draws.non_zero(config.levels) as Level).collect();
        let equations = (n - k).min((mu - 1) * k);
        let left_sides = |word: &[Level]| -> Vec<bool> {
            (n - equations..n).map(|i| field.mul_levels(sigma[i], word[i]) & 1 == 1).collect()
        };

        // The span passes over each unknown whose column is a sum of earlier ones.
        let mut columns = Span::default();
        for (i, p) in (0..k).rev().flat_map(|i| (1..mu).map(move |p| (i, p))) {
            if columns.rank() == equations {
                break;
            }
            let mut first = vec![0; k];
            first[i] = field.mul_levels(sigma[i], 1 << p);
            let word = generator.complete(field, &first);
            columns.insert(&left_sides(&word), &word);
        }
        let start = generator.complete(field, &sigma[..k]);
        let unmet: Vec<_> = left_sides(&start).into_iter().map(|met| !met).collect();
        columns.cancel(&unmet, &start).filter(|x| !x.contains(&0))
    }

    fn proven_rows(&mut self, zeros: &[usize], nu: usize, d: usize) -> Option<Vec<Vec<Level>>> {
        let (Shape { n, m, .. }, field) = (self.shape, self.field);
        let zeros = cyclic::widened(zeros, d, field.order);
        let first: Vec<_> =
            (zeros.len()..n).map(|_| self.draws.non_zero(1 << m) as Element).collect();
        let lambda = Generator::new(field, &zeros).complete_elements(field, &first);
        if lambda.contains(&0) {
            return None;
        }
        let traces = field.traces(nu);
        let row = |(a, b): (usize, usize)| {
            let cell = |i: usize| field.mul(lambda[i], field.alpha(b + a * (n - 1 - i)));
            (0..n).map(|i| traces[cell(i) as usize]).collect()
        };
        Some((0..=d - 2).flat_map(|a| (0..m / nu).map(move |b| (a, b))).map(row).collect())
    }

    fn random_row(&mut self, generator: &Generator, nu: usize) -> Vec<Level> {
        let cells = self.shape.n - generator.check_cells();
        let first: Vec<_> = (0..cells).map(|_| self.draws.random(1 << nu) as Level).collect();
        generator.complete(self.field, &first)
    }
}
