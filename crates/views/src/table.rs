//! The numbers behind a figure.

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Number(f64),
    Text(String),
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Self::Number(value as f64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table whose columns are `before`, then `names`, then `after`.
    pub fn new(before: &[&str], names: &[String], after: &[&str]) -> Self {
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
        Self { columns: [&owned(before), names, &owned(after)].concat(), rows: Vec::new() }
    }

    pub fn push(&mut self, before: &[Cell], numbers: impl IntoIterator<Item = f64>, after: &[Cell]) {
        let numbers = numbers.into_iter().map(Cell::Number);
        self.rows.push(before.iter().cloned().chain(numbers).chain(after.iter().cloned()).collect());
    }
}
