//! The threads that help the caller of a solve.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};

#[cfg(feature = "solver")]
type Helpers = rayon::ThreadPool;
/// A reader has none.
#[cfg(not(feature = "solver"))]
type Helpers = std::convert::Infallible;

thread_local! {
    /// They are taken out during a pass.
    static HELPERS: RefCell<Option<(Helpers, usize)>> = const { RefCell::new(None) };
}

/// The threads that a pass would have, if it began here and now.
pub fn count() -> usize {
    HELPERS.with_borrow(|helpers| helpers.as_ref().map_or(1, |(_, threads)| *threads))
}

/// While it lives, the passes of the thread that started it are shared.
pub struct Pool(());

#[cfg(feature = "solver")]
impl Pool {
    /// The caller is one of the `threads`.
    pub fn start(threads: usize) -> crate::error::Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads - 1);
        let builder = builder.thread_name(|index| format!("hyperboloid-{}", index + 1));
        let helpers = (threads > 1).then(|| builder.build()).transpose().map_err(|cause| {
            crate::error::Error::input(format!("cannot start {threads} threads: {cause}; lower --threads"))
        })?;
        HELPERS.set(helpers.map(|helpers| (helpers, threads)));
        Ok(Self(()))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        HELPERS.take();
    }
}

/// Runs `task` with each number below `threads`, all at once: 0 on the calling thread, and `own` with it.
#[cfg(feature = "solver")]
pub(super) fn together(threads: usize, own: impl FnOnce(), task: &(dyn Fn(usize) + Sync)) {
    struct Ended<'a>(&'a AtomicUsize);
    impl Drop for Ended<'_> {
        fn drop(&mut self) {
            self.0.fetch_sub(1, Ordering::Release);
        }
    }
    let helpers = HELPERS.take().expect("several threads are asked for only where there are some");
    let running = &AtomicUsize::new(threads - 1);
    helpers.0.in_place_scope(|scope| {
        for number in 1..threads {
            scope.spawn(move |_| {
                let _ended = Ended(running);
                task(number);
                rayon::spawn(linger);
            });
        }
        own();
        // The scope's own wait sleeps, and waking takes as long as a pass over a small grid.
        while running.load(Ordering::Acquire) > 0 {
            std::thread::yield_now();
        }
        (0..16).for_each(|_| std::hint::spin_loop());
    });
    HELPERS.set(Some(helpers));
}

#[cfg(not(feature = "solver"))]
pub(super) fn together(_: usize, own: impl FnOnce(), _: &(dyn Fn(usize) + Sync)) {
    own();
}

/// Keeps a helper awake for the next pass, which mostly follows at once.
#[cfg(feature = "solver")]
fn linger() {
    use std::time::{Duration, Instant};
    thread_local!(static IS_LINGERING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    if IS_LINGERING.replace(true) {
        return;
    }
    let mut last_work = Instant::now();
    while last_work.elapsed() < Duration::from_millis(1) {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => last_work = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
    IS_LINGERING.set(false);
}
