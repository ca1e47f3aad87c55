use super::library::use_one_blas_thread;
use std::ffi::{c_int, c_void};
use std::mem::transmute;

#[test]
fn openblas_gets_one_thread_unless_the_user_has_chosen() {
    // SAFETY: these are the signatures of OpenBLAS, which stays loaded.
    let (set, get) = unsafe {
        let library = libc::dlopen(c"libopenblas.so.0".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL);
        assert!(!library.is_null(), "this test needs OpenBLAS");
        let [set, get] = [c"openblas_set_num_threads", c"openblas_get_num_threads"]
            .map(|name| libc::dlsym(library, name.as_ptr()));
        (
            transmute::<*mut c_void, extern "C" fn(c_int)>(set),
            transmute::<*mut c_void, extern "C" fn() -> c_int>(get),
        )
    };
    for (chosen, threads) in
        [("OPENBLAS_NUM_THREADS", 2), ("OMP_NUM_THREADS", 2), ("MKL_NUM_THREADS", 1), ("", 1)]
    {
        set(2);
        use_one_blas_thread(|name| name == chosen);
        assert_eq!(get(), threads, "{chosen}");
    }
}
