//! An assembled sparse matrix, distributed by rows.

use super::calls::{check, index, raw_communicator};
use super::sys;
use crate::error::Result;
use crate::runtime::comm::Comm;
use std::ops::Range;
use std::ptr::{null, null_mut};

pub struct Matrix {
    pub(super) raw: sys::Mat,
    rows: Range<usize>,
}

impl Matrix {
    /// Collective: this rank holds `rows` of `total`, each with at most `width` entries.
    pub fn new(comm: &Comm, rows: Range<usize>, total: usize, width: usize) -> Result<Self> {
        let (local, all) = (index(rows.len()), index(total));
        let (near, far) = (index(width.min(rows.len())), index(width.min(total - rows.len())));
        let mut matrix = Self { raw: null_mut(), rows };
        // SAFETY: null counts for each row mean that the uniform ones apply.
        check(unsafe {
            sys::MatCreateAIJ(
                raw_communicator(comm),
                local,
                local,
                all,
                all,
                near,
                null(),
                far,
                null(),
                &mut matrix.raw,
            )
        })?;
        Ok(matrix)
    }

    /// Collective: replaces the content. `entries` lists (column, value) of a local row; repeats add up.
    pub fn fill(&mut self, mut entries: impl FnMut(usize, &mut dyn FnMut(usize, f64))) -> Result<()> {
        let (mut columns, mut values) = (Vec::new(), Vec::new());
        // SAFETY: the matrix is alive, and each row's two arrays have the stated length.
        unsafe {
            check(sys::MatZeroEntries(self.raw))?;
            for (local, row) in self.rows.clone().map(index).enumerate() {
                columns.clear();
                values.clear();
                entries(local, &mut |column, value| {
                    columns.push(index(column));
                    values.push(value);
                });
                let count = index(columns.len());
                check(sys::MatSetValues(
                    self.raw,
                    1,
                    &row,
                    count,
                    columns.as_ptr(),
                    values.as_ptr(),
                    sys::ADD_VALUES,
                ))?;
            }
            check(sys::MatAssemblyBegin(self.raw, sys::MAT_FINAL_ASSEMBLY))?;
            check(sys::MatAssemblyEnd(self.raw, sys::MAT_FINAL_ASSEMBLY))
        }
    }
}

impl Drop for Matrix {
    fn drop(&mut self) {
        // SAFETY: we hold one reference; null is allowed.
        unsafe { sys::MatDestroy(&mut self.raw) };
    }
}
