//! Holds BLAS and OpenMP at one thread during a solve, whose ranks and threads already fill the cores.

use std::ffi::{CStr, c_int, c_void};

/// The variable by which a user chooses the count, and the functions that get and set it.
const LIBRARIES: [(&str, &CStr, &CStr); 3] = [
    ("OPENBLAS_NUM_THREADS", c"openblas_get_num_threads", c"openblas_set_num_threads"),
    ("MKL_NUM_THREADS", c"MKL_Get_Max_Threads", c"MKL_Set_Num_Threads"),
    ("OMP_NUM_THREADS", c"omp_get_max_threads", c"omp_set_num_threads"),
];

type Getter = extern "C" fn() -> c_int;
type Setter = extern "C" fn(c_int);

fn functions(get: &CStr, set: &CStr) -> Option<(Getter, Setter)> {
    // SAFETY: where these symbols exist, they have these types.
    unsafe {
        let [get, set] = [get, set].map(|name| libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()));
        let get = std::mem::transmute::<*mut c_void, Option<Getter>>(get);
        get.zip(std::mem::transmute::<*mut c_void, Option<Setter>>(set))
    }
}

/// Dropping it gives each library the count that it had.
pub struct OneThread(Vec<(Setter, c_int)>);

impl OneThread {
    /// A thread count in the environment is the user's choice, and stands.
    pub fn hold(is_set: impl Fn(&str) -> bool) -> Self {
        let free = LIBRARIES.iter().filter(|(variable, ..)| !is_set(variable) && !is_set("OMP_NUM_THREADS"));
        // All are read first, since an OpenBLAS on OpenMP sets that too.
        let counts: Vec<(Setter, c_int)> =
            free.filter_map(|(_, get, set)| functions(get, set)).map(|(get, set)| (set, get())).collect();
        counts.iter().for_each(|(set, _)| set(1));
        Self(counts)
    }
}

impl Drop for OneThread {
    fn drop(&mut self) {
        self.0.iter().for_each(|(set, count)| set(*count));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn openblas_has_one_thread_for_a_while_unless_the_user_has_chosen() {
        // SAFETY: it stays loaded.
        let library =
            unsafe { libc::dlopen(c"libopenblas.so.0".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL) };
        assert!(!library.is_null(), "this test needs OpenBLAS");
        let (get, set) = functions(LIBRARIES[0].1, LIBRARIES[0].2).unwrap();
        for (chosen, threads) in
            [("OPENBLAS_NUM_THREADS", 2), ("OMP_NUM_THREADS", 2), ("MKL_NUM_THREADS", 1), ("", 1)]
        {
            set(2);
            let held = OneThread::hold(|name| name == chosen);
            assert_eq!(get(), threads, "{chosen}");
            drop(held);
            assert_eq!(get(), 2, "{chosen}");
        }
    }
}
