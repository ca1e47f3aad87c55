use hyperboloid::mpi::traits::Communicator;
use hyperboloid::{Options, Problem, ResultFile, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let universe = hyperboloid::mpi::initialize().ok_or("MPI is already running")?;
    let world = universe.world();

    let problem = Problem::parse("[data]\nomega = '(1 - v^2)/2'\nh_vv = 'exp(v*cos(u)/4)'")?;
    let mut options = Options::default();
    options.grid = "48x48".parse()?;
    options.force = true;
    let summary = Solver::new(&world, &[])?.solve(&problem, &options, "library.h5")?;

    if world.rank() == 0 {
        let values = ResultFile::open("library.h5")?.evaluate(&[[1.0, 0.25, 0.0]], &["Omega", "E_uu"])?;
        println!("Omega = {}, E_uu = {} +- {:.0e}", values[0][0], values[1][0], summary.error_estimate);
    }
    Ok(())
}
