//! Small dense algebra, of sizes that the compiler knows.

use std::array::from_fn;

pub(super) type Square<const N: usize> = [[f64; N]; N];

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

/// sum += factor · row
#[inline(always)]
pub(super) fn add<const N: usize>(sum: &mut [f64; N], factor: f64, row: &[f64; N]) {
    for i in 0..N {
        sum[i] += factor * row[i];
    }
}

/// row · matrix
#[inline(always)]
pub(super) fn apply<const N: usize>(row: &[f64; N], matrix: &Square<N>) -> [f64; N] {
    let mut sum = from_fn(|j| row[0] * matrix[0][j]);
    for i in 1..N {
        add(&mut sum, row[i], &matrix[i]);
    }
    sum
}

#[inline]
pub(super) fn product<const N: usize>(a: &Square<N>, b: &Square<N>) -> Square<N> {
    from_fn(|i| apply(&a[i], b))
}

#[inline]
pub(super) fn transposed<const N: usize>(a: &Square<N>) -> Square<N> {
    from_fn(|i| from_fn(|j| a[j][i]))
}

/// The x with a · x = b. The matrix is positive definite, so it needs no pivoting.
pub(super) fn solve<const N: usize>(mut a: Square<N>, mut b: [f64; N]) -> [f64; N] {
    for i in 0..N {
        let pivot = a[i];
        for j in (0..N).filter(|&j| j != i) {
            let factor = -a[j][i] / pivot[i];
            add(&mut a[j], factor, &pivot);
            b[j] += factor * b[i];
        }
    }
    from_fn(|i| b[i] / a[i][i])
}
