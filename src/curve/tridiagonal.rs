//! Tridiagonal systems of complex numbers, in linear time.

use super::complex::Complex;

/// One equation. In a cyclic system the first row's `before` multiplies the last unknown, and the
/// last row's `after` the first.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub before: Complex,
    pub own: Complex,
    pub after: Complex,
    pub right: Complex,
}

/// Elimination without pivoting: a singular system gives numbers that are not finite.
pub fn solve(rows: &[Row]) -> Vec<Complex> {
    let mut ratios = Vec::with_capacity(rows.len());
    let mut solution = Vec::with_capacity(rows.len());
    let (mut ratio, mut value) = (Complex::ZERO, Complex::ZERO);
    for row in rows {
        let pivot = (row.own - row.before * ratio).inv();
        ratio = row.after * pivot;
        value = (row.right - row.before * value) * pivot;
        ratios.push(ratio);
        solution.push(value);
    }
    for i in (1..rows.len()).rev() {
        solution[i - 1] = solution[i - 1] - ratios[i - 1] * solution[i];
    }
    solution
}

/// Solves the others in terms of the last unknown, which the last row then fixes. It needs three
/// rows or more.
pub fn solve_cyclic(rows: &[Row]) -> Vec<Complex> {
    let (last, others) = (rows[rows.len() - 1], &rows[..rows.len() - 1]);
    let end = others.len() - 1;
    let mut coupling: Vec<Row> = others.iter().map(|row| Row { right: Complex::ZERO, ..*row }).collect();
    coupling[0].right = -others[0].before;
    coupling[end].right = -others[end].after;
    let (fixed, per_last) = (solve(others), solve(&coupling));
    let value = (last.right - last.before * fixed[end] - last.after * fixed[0])
        / (last.own + last.before * per_last[end] + last.after * per_last[0]);
    fixed.iter().zip(&per_last).map(|(a, b)| a + b * value).chain([value]).collect()
}
