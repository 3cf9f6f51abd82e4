//! The equilibria, as rows that open to their linearisation.

use trophic_core::{Class, Continuum, Equilibria, Equilibrium, Stability};
use trophic_figure::{Ink, Marker, Shape, number};

use crate::words::{list, plural, polynomial, spectrum, tuple};
use crate::{Subject, Table};

/// The marker for a stability, and its name.
pub fn marker(stability: Stability) -> (Marker, &'static str) {
    match stability {
        Stability::Stable => (Marker::solid(Shape::Circle, Ink::Text, 5.5), "stable"),
        Stability::Unstable => (Marker::hollow(Shape::Circle, Ink::Text, 5.5), "unstable"),
        Stability::Saddle => (Marker::hollow(Shape::Diamond, Ink::Text, 5.2), "saddle"),
        Stability::NonHyperbolic => (Marker::hollow(Shape::Half, Ink::Text, 5.5), "non-hyperbolic"),
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// Stays the same as values change, so that an open row stays open.
    pub key: String,
    /// The name of its marker.
    pub stability: &'static str,
    pub name: String,
    pub state: String,
    pub verdict: String,
    pub jacobian: Vec<Vec<String>>,
    /// Further lines, each a heading and a text.
    pub details: Vec<(&'static str, String)>,
}

pub fn kind(each: &Equilibrium) -> String {
    let stability = marker(each.stability).1;
    let unstable = if each.unstable_dimension > 0 { "unstable, " } else { "" };
    match each.class {
        Class::Node => format!("{stability} node"),
        Class::Focus => format!("{stability} focus"),
        Class::Saddle => "saddle".to_owned(),
        Class::SaddleFocus => "saddle-focus".to_owned(),
        Class::Centre => format!("{unstable}linear centre"),
        Class::Degenerate => format!("{unstable}zero eigenvalue"),
        Class::NotSmooth if each.stability == Stability::NonHyperbolic => {
            format!("{unstable}not differentiable")
        }
        Class::NotSmooth => format!("{stability}, not differentiable"),
    }
}

fn row(subject: &Subject, each: &Equilibrium, key: String) -> Row {
    let symbol = |name: &String| subject.index_of(name).map_or("", |i| subject.symbol(i)).to_owned();
    let invaders: Vec<String> =
        each.invasion.iter().filter(|it| it.rate > 0.0).map(|it| symbol(&it.variable)).collect();
    let invasion = match invaders.len() {
        0 => String::new(),
        count => format!(": {} {}", list(invaders), plural(count, "invades", "invade")),
    };
    let rates = each.invasion.iter().map(|it| format!("{}: {}", symbol(&it.variable), number(it.rate, 5)));
    let undecided = each.stability == Stability::NonHyperbolic && each.unstable_dimension == 0;
    let details = [
        ("State", tuple(&each.state, 8)),
        ("Eigenvalues", spectrum(&each.eigenvalues, 5)),
        ("Characteristic polynomial", polynomial(&each.characteristic, 5)),
        ("Growth rate when rare", rates.collect::<Vec<_>>().join(", ")),
        (
            "Caution",
            (if undecided { "The linearisation does not decide stability here." } else { "" }).to_owned(),
        ),
    ];
    Row {
        key,
        stability: marker(each.stability).1,
        name: subject.face_name(&each.present),
        state: tuple(&each.state, 3),
        verdict: kind(each) + &invasion,
        jacobian: each
            .jacobian
            .iter()
            .map(|row| row.iter().map(|&entry| number(entry, 5)).collect())
            .collect(),
        details: details.into_iter().filter(|(_, text)| !text.is_empty()).collect(),
    }
}

fn continuum_row(subject: &Subject, set: &Continuum, key: String) -> Row {
    let shape =
        if set.dimension == 1 { "a line".to_owned() } else { format!("a {}-dimensional set", set.dimension) };
    Row {
        key,
        stability: marker(Stability::NonHyperbolic).1,
        name: subject.face_name(&set.present),
        state: format!("through {}", tuple(&set.state, 3)),
        verdict: format!("{shape} of equilibria"),
        jacobian: Vec::new(),
        details: vec![(
            "Meaning",
            "Every point of it is at rest, so where a trajectory ends depends on its start.".to_owned(),
        )],
    }
}

/// The first `most` rows: those with most species first, and in a long list the stable ones before all.
pub fn rows(subject: &Subject, found: &Equilibria, most: usize) -> Vec<Row> {
    let mut order: Vec<usize> = (0..found.equilibria.len()).collect();
    order.sort_by_key(|&k| {
        let each = &found.equilibria[k];
        (
            found.equilibria.len() > most && each.stability != Stability::Stable,
            std::cmp::Reverse(each.present.len()),
        )
    });
    let isolated = order.into_iter().map(|k| {
        let each = &found.equilibria[k];
        let rank = found.equilibria[..k].iter().filter(|other| other.present == each.present).count();
        row(subject, each, format!("{} {rank}", each.present.join(" ")))
    });
    let sets =
        found.continua.iter().enumerate().map(|(k, set)| continuum_row(subject, set, format!("set {k}")));
    sets.chain(isolated).take(most).collect()
}

pub fn table(found: &Equilibria) -> Table {
    let mut table = Table::new(
        &["present"],
        &found.variables,
        &["stability", "class", "unstable dimension", "eigenvalues"],
    );
    for each in &found.equilibria {
        let eigenvalues = each.eigenvalues.iter().map(|value| format!("({:e}{:+e}j)", value.re, value.im));
        let eigenvalues = eigenvalues.collect::<Vec<_>>().join(" ");
        let after = [
            marker(each.stability).1.into(),
            kind(each).as_str().into(),
            each.unstable_dimension.into(),
            eigenvalues.as_str().into(),
        ];
        table.push(&[each.present.join(" ").as_str().into()], each.state.iter().copied(), &after);
    }
    table
}
