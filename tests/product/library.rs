//! Results without the mesh for viewers. `tests/python/test_solve.py` has those in memory.

use crate::harness::Scratch;

#[test]
fn no_mesh_leaves_out_only_what_viewers_need() {
    for problem in ["flat.toml --grid 4x16", "schwarzschild.toml --grid 4x16x4"] {
        let scratch = Scratch::new();
        let [with, without] = ["", "--no-mesh"].map(|option| {
            scratch.mpirun(2, &format!("solve {problem} -o out.h5 --force --allow-unresolved {option}")).ok();
            let has_mesh = hdf5::File::open(scratch.path("out.h5")).unwrap().link_exists("mesh");
            (has_mesh, scratch.path("out.xdmf").exists(), scratch.eval(&[[0.1, 0.5, 0.2]], ""))
        });
        assert!(with.0 && with.1 && !without.0 && !without.1 && !scratch.path("out.horizons.xdmf").exists());
        assert_eq!(with.2, without.2);
    }
}
