//! Finds PETSc, generates bindings for the few calls in use, and sets the libraries' run paths.

use std::env;
use std::path::{Path, PathBuf};

const FUNCTIONS: &str = "Petsc(Initialize|Initialized|Finalize|GetVersionNumber|PushErrorHandler|PopErrorHandler\
    |OptionsGetAll|OptionsHasName|OptionsLeftGet|OptionsLeftRestore|LogStageRegister|LogStagePush\
    |LogStagePop)\
    |Vec(CreateMPI|CreateMPIWithArray|SetOperation|PlaceArray|ResetArray|GetArrayRead|RestoreArrayRead\
    |GetArrayWrite|RestoreArrayWrite|Destroy)\
    |Mat(CreateShell|ShellSetOperation|ShellGetContext|CreateAIJ|SetValues|ZeroEntries|AssemblyBegin|AssemblyEnd|Destroy)\
    |PC(SetType|ShellSetApply|ShellSetContext|ShellGetContext|ShellSetName)\
    |KSP(Create|SetType|SetOptionsPrefix|SetOperators|GetPC|GMRESSetRestart|GetTolerances|SetTolerances|SetFromOptions|Solve\
    |GetConvergedReason|GetConvergedReasonString|SetConvergenceTest|ConvergedDefault|ConvergedDefaultCreate\
    |Destroy)";

pub fn prepare() {
    if let Err(message) = bind_petsc() {
        for line in message.lines() {
            println!("cargo::error={line}");
        }
    }
}

/// A PETSc that was built from source describes itself in `$PETSC_DIR/$PETSC_ARCH/lib/pkgconfig`.
fn find_petsc() -> Result<pkg_config::Library, String> {
    println!("cargo::rerun-if-env-changed=PETSC_DIR");
    println!("cargo::rerun-if-env-changed=PETSC_ARCH");
    let mut config = pkg_config::Config::new();
    config.atleast_version("3.18");
    let Some(directory) = env::var_os("PETSC_DIR").filter(|directory| !directory.is_empty()) else {
        return config.probe("PETSc").or_else(|_| config.probe("petsc")).map_err(|cause| {
            format!(
                "PETSc 3.18 or later was not found. Install it (Debian: libpetsc-real-dev and pkg-config), \
                 or set PETSC_DIR and PETSC_ARCH.\n{cause}"
            )
        });
    };
    let folder =
        PathBuf::from(directory).join(env::var_os("PETSC_ARCH").unwrap_or_default()).join("lib/pkgconfig");
    let file = ["PETSc.pc", "petsc.pc"].iter().map(|name| folder.join(name)).find(|file| file.exists());
    let file =
        file.ok_or(format!("There is no PETSc.pc in {}. Check PETSC_DIR and PETSC_ARCH.", folder.display()))?;
    config.probe(&file.to_string_lossy()).map_err(|cause| format!("{} is unusable.\n{cause}", file.display()))
}

/// The folders that `hdf5-metno-sys` links from, which it does not tell its dependents.
fn hdf5_folders() -> Vec<PathBuf> {
    println!("cargo::rerun-if-env-changed=HDF5_DIR");
    match env::var_os("HDF5_DIR") {
        Some(root) => vec![PathBuf::from(root).join("lib")],
        None => {
            let found = pkg_config::Config::new().cargo_metadata(false).probe("hdf5");
            found.map(|hdf5| hdf5.link_paths).unwrap_or_default()
        }
    }
}

/// Lets the binary find its libraries with no module loaded. The system's folders are left out:
/// the loader knows them, and in a run path they would hide the folders that follow.
fn set_run_paths(folders: impl Iterator<Item = PathBuf>) {
    let multiarch = format!("lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default());
    let of_system = |folder: &Path| {
        let below = folder.strip_prefix("/usr").or(folder.strip_prefix("/")).unwrap_or(folder);
        ["lib", "lib64", &multiarch].iter().any(|name| below == Path::new(name))
    };
    for folder in folders.filter(|folder| !of_system(folder)) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
}

fn bind_petsc() -> Result<(), String> {
    // The probe of the `mpi` crate itself, so that both find the same MPI.
    let mpi =
        build_probe_mpi::probe().map_err(|_| "MPI was not found. Put mpicc on the PATH, or set MPICC.")?;
    let petsc = find_petsc()?;
    set_run_paths(petsc.link_paths.into_iter().chain(hdf5_folders()).chain(mpi.lib_paths));
    let includes = petsc.include_paths.into_iter().chain(mpi.include_paths);
    let header = "#include <petscksp.h>
        #if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE) || !defined(PETSC_USE_LOG)
        #error hyperboloid needs a PETSc with real double-precision scalars and with logging
        #endif";
    let builder = bindgen::Builder::default()
        .header_contents("petsc.h", header)
        .clang_args(includes.map(|path| format!("-I{}", path.display())))
        .allowlist_function(FUNCTIONS)
        .allowlist_var("PETSC_COMM_WORLD|PetscFinalizeCalled|PetscTrFree")
        .blocklist_type("MPI_Comm")
        .prepend_enum_name(false)
        .generate_comments(false)
        .layout_tests(false);
    // bindgen panics when it cannot load libclang.
    let bindings = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| builder.generate()))
        .map_err(|_| "libclang was not found. Install it (Debian: libclang-dev), or set LIBCLANG_PATH.")?
        .map_err(|cause| format!("The PETSc and MPI headers could not be read.\n{cause}"))?;
    let path = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?).join("petsc.rs");
    bindings.write_to_file(path).map_err(|cause| cause.to_string())
}
