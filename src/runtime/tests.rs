use super::*;
use crate::error::Error;
use crate::testing::relaunch;
use std::time::{Duration, Instant};

#[test]
fn blocks_tile_the_axis_evenly() {
    for (n, size) in (0..40).flat_map(|n| (1..20).map(move |size| (n, size))) {
        let blocks: Vec<_> = (0..size).map(|rank| block(n, rank, size)).collect();
        assert!(blocks.iter().cloned().flatten().eq(0..n));
        assert!(blocks.iter().all(|block| (n / size..=n.div_ceil(size)).contains(&block.len())));
    }
}

/// Rank 1 fails alone while the others wait in a reduction. Returns the status and the log.
fn fail_on_one_rank(failure: fn(&mpi::topology::SimpleCommunicator)) -> (Option<i32>, String) {
    let began = Instant::now();
    let Some(outcome) = relaunch(3) else {
        let universe = launch::start().unwrap();
        let comm = Comm::new(&universe.world());
        if comm.rank() == 1 {
            failure(&universe.world());
        }
        comm.all_sum(1.0);
        unreachable!("rank 1 never joins the sum");
    };
    assert!(began.elapsed() < Duration::from_secs(40));
    (outcome.status.code(), String::from_utf8_lossy(&outcome.stderr).into_owned())
}

#[test]
fn a_panic_on_one_rank_ends_all_with_one_message() {
    let (status, log) = fail_on_one_rank(|_| panic!("a fault on purpose"));
    assert_eq!((status, log.matches("a fault on purpose").count()), (Some(101), 1), "{log}");
}

#[test]
fn an_error_that_other_ranks_do_not_share_ends_all_with_its_status() {
    let (status, log) = fail_on_one_rank(|world| {
        launch::abort_unless_shared(world, &Error::unwritable("out.h5".as_ref(), "alone"))
    });
    assert_eq!((status, log.matches("out.h5: alone").count()), (Some(4), 1), "{log}");
}
