//! Clauses and XORs in flat storage, so that a large formula needs no allocation per clause.

/// Literals are written as in DIMACS: `k` says that variable `k - 1` is 1, `-k` that it is 0.
#[derive(Clone, Debug, Default)]
pub struct Cnf {
    /// Each clause is followed by a 0.
    clauses: Vec<i32>,
    xors: Vec<i32>,
}

impl Cnf {
    pub fn add_clause(&mut self, literals: &[i32]) {
        self.clauses.extend_from_slice(literals);
        self.clauses.push(0);
    }

    /// States that an odd number of the literals are true.
    pub fn add_xor(&mut self, literals: &[i32]) {
        self.xors.extend_from_slice(literals);
        self.xors.push(0);
    }

    /// The numbers that the clauses take up.
    pub fn volume(&self) -> usize {
        self.clauses.len()
    }

    /// The clauses that were added since there was this [`Cnf::volume`].
    pub fn clauses_since(&self, volume: usize) -> Cnf {
        Cnf { clauses: self.clauses[volume..].to_vec(), ..Cnf::default() }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        rows(&self.clauses)
    }

    pub fn xors(&self) -> impl Iterator<Item = &[i32]> {
        rows(&self.xors)
    }
}

fn rows(flat: &[i32]) -> impl Iterator<Item = &[i32]> {
    flat.split_inclusive(|&literal| literal == 0).map(|row| &row[..row.len() - 1])
}
