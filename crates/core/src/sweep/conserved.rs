//! Closed models, such as an epidemic in a fixed population, conserve a total and so have a line of equilibria
//! at every value. What matters is the one with the start's total, so a term is added that pulls the total there.
//! It changes nothing on that level set, and turns one zero eigenvalue into a known negative one.

use super::Sweep;
use crate::graph::{Id, Input};
use crate::linear::{Matrix, Singular, Vector, all_finite, largest};
use crate::model::{Domain, System, Varied};
use crate::random::Random;

pub struct Totals {
    count: usize,
    pull: f64,
}

/// The weights w with w · rates = 0 at random states and values, in units of `sizes`; and a typical rate.
fn conservation_laws(system: &System, varied: Varied, sizes: &[f64]) -> (Vec<Vector>, f64) {
    let (n, mut random, mut rates) =
        (system.dimension(), Random::new(5), system.machine::<f64>(&system.rates));
    let mut samples = Matrix::zeros(3 * n + 20, n);
    let mut typical_rate = 0.0;
    for mut row in samples.row_iter_mut() {
        (0..n).for_each(|i| rates.set(Input::Variable(i), sizes[i] * random.factor(1.5)));
        rates.set(Input::Parameter(varied.index), random.between(varied.range[0], varied.range[1]));
        let relative: Vec<f64> = rates.run().outputs().zip(sizes).map(|(rate, size)| rate / size).collect();
        let size = largest(relative.iter().copied());
        if all_finite(&relative) && size > 0.0 {
            row.iter_mut().zip(&relative).for_each(|(entry, rate)| *entry = rate / size);
            typical_rate = size;
        }
    }
    // A slow variable is not a conserved one, so each column is judged at its own size.
    let scales: Vec<f64> = samples
        .column_iter()
        .map(|column| Some(column.amax()).filter(|&size| size > 0.0).unwrap_or(1.0))
        .collect();
    samples.column_iter_mut().zip(&scales).for_each(|(mut column, &scale)| column.unscale_mut(scale));
    let laws = Singular::new(&samples)
        .filter(|_| typical_rate > 0.0)
        .map(|svd| svd.null_space(1e-13))
        .unwrap_or_default();
    (
        laws.into_iter()
            .map(|law| {
                law.map(|weight| if weight.abs() < 1e-11 { 0.0 } else { weight })
                    .component_div(&Vector::from_row_slice(&scales))
            })
            .collect(),
        typical_rate,
    )
}

pub fn hold_totals(system: &mut System, varied: Varied) -> Totals {
    let sizes = system.natural_sizes();
    let (mut laws, pull) = conservation_laws(system, varied, &sizes);
    // By elimination each law gets a variable of its own: the one with most of the start's total.
    let mut owners = Vec::new();
    for k in 0..laws.len() {
        let share = |i: &usize| (laws[k][*i] * (system.initial[*i].abs() / sizes[*i] + 1e-6)).abs();
        let owner = (0..sizes.len()).max_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or(0);
        let law = &laws[k] / laws[k][owner];
        laws.iter_mut().for_each(|other| *other -= &law * other[owner]);
        laws[k] = law;
        owners.push(owner);
    }
    for (law, owner) in laws.iter().zip(owners) {
        let graph = &mut system.graph;
        let shortfall = law.iter().enumerate().fold(Id::ZERO, |sum, (i, weight)| {
            let variable = graph.variable(i);
            let gap = graph.sub(system.starts[i], variable);
            let term = graph.scale(pull * weight * sizes[owner] / sizes[i], gap);
            graph.add(sum, term)
        });
        system.rates[owner] = graph.add(system.rates[owner], shortfall);
        if system.domains[owner].is_population() {
            system.domains[owner] = Domain::Open;
        }
    }
    Totals { count: laws.len(), pull }
}

impl Totals {
    /// Says what was done, and gives the special points their true eigenvalues back.
    pub fn restore(&self, sweep: &mut Sweep) {
        for point in &mut sweep.points {
            let is_added = |value: &&mut crate::linear::ComplexNumber| {
                (value.re + self.pull).hypot(value.im) < 1e-6 * self.pull
            };
            point
                .eigenvalues
                .iter_mut()
                .filter(is_added)
                .take(self.count)
                .for_each(|value| (value.re, value.im) = (0.0, 0.0));
            point.eigenvalues.sort_by(|a, b| b.re.total_cmp(&a.re));
        }
        if self.count > 0 {
            sweep.notes.insert(
                0,
                "A total of the variables never changes. The diagram is for the total that they start with."
                    .to_owned(),
            );
        }
    }
}
