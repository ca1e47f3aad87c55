//! Runs the binary in a scratch folder, with a time limit, and reads what it wrote.

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_hyperboloid");
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Columns by name.
pub type Table = BTreeMap<String, Vec<f64>>;

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn example(name: &str) -> String {
    fs::read_to_string(project_file(&format!("examples/{name}.toml"))).unwrap()
}

pub fn parse_table(text: &str) -> Table {
    let mut lines = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let (names, rows): (_, Vec<_>) = (lines.next().unwrap(), lines.collect());
    names
        .iter()
        .enumerate()
        .map(|(n, name)| (name.to_string(), rows.iter().map(|row| row[n].parse().unwrap()).collect()))
        .collect()
}

/// The largest difference; infinite if there is a NaN.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len() && !a.is_empty());
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |most, next| if next.is_nan() { f64::INFINITY } else { most.max(next) })
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub log: String,
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.log);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok().out).unwrap()
    }

    /// It ended with this status and one message, which holds all of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{words:?}: {}", self.log);
        assert_eq!(self.log.matches("error: ").count(), 1, "{}", self.log);
        for word in words {
            assert!(self.log.contains(word), "no `{word}` in: {}", self.log);
        }
    }
}

pub struct Running {
    pub child: Child,
    streams: [tempfile::NamedTempFile; 2],
}

impl Running {
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.streams[1]).unwrap()).into_owned()
    }

    pub fn wait_until(&mut self, condition: impl Fn(&mut Self) -> bool) {
        let began = Instant::now();
        while !condition(self) {
            assert!(began.elapsed() < TIME_LIMIT, "out of time: {}", self.log());
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn finish(mut self) -> Outcome {
        self.wait_until(|running| running.child.try_wait().unwrap().is_some());
        Outcome {
            status: self.child.wait().unwrap().code(),
            out: fs::read_to_string(&self.streams[0]).unwrap(),
            log: self.log(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.signal(rustix::process::Signal::TERM);
            std::thread::sleep(Duration::from_secs(2));
            self.child.kill().unwrap();
        }
    }
}

/// A folder that holds every example as `NAME.toml`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(project_file("examples")).unwrap().flatten() {
            fs::copy(entry.path(), scratch.0.path().join(entry.file_name())).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn drafts(&self) -> usize {
        fs::read_dir(self.path(""))
            .unwrap()
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().ends_with(".part"))
            .count()
    }

    /// Starts a command line, in which the word `hyperboloid` is the binary.
    pub fn start(&self, line: &str) -> Running {
        let words: Vec<String> = shlex::split(line)
            .unwrap()
            .into_iter()
            .map(|word| if word == "hyperboloid" { BINARY.into() } else { word })
            .collect();
        let streams = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .current_dir(self.path(""))
            .envs(include!("mpi_environment.rs"))
            .process_group(0);
        // Open MPI's session folders collide when several jobs start at once.
        command.env("OMPI_MCA_orte_tmpdir_base", self.path(""));
        command
            .stdin(Stdio::null())
            .stdout(streams[0].reopen().unwrap())
            .stderr(streams[1].reopen().unwrap());
        Running { child: command.spawn().unwrap(), streams }
    }

    /// As a plain process.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.start(&format!("hyperboloid {arguments}")).finish()
    }

    pub fn mpirun(&self, ranks: usize, arguments: &str) -> Outcome {
        self.start(&format!("mpirun -n {ranks} hyperboloid {arguments}")).finish()
    }

    /// Solves into `out.h5`, under `mpirun` if there are several ranks, and returns the summary.
    /// Many grids are coarse on purpose, so the caller judges the error.
    #[track_caller]
    pub fn solve(&self, ranks: usize, arguments: &str) -> Value {
        let arguments = format!("solve -o out.h5 --force --json --allow-unresolved {arguments}");
        if ranks == 1 { self.run(&arguments) } else { self.mpirun(ranks, &arguments) }.json()
    }

    fn open(&self, file: &str) -> hdf5::File {
        // Other tests fork meanwhile, and their children must not inherit a lock.
        hdf5::File::with_options().with_fapl(|list| list.file_locking(false)).open(self.path(file)).unwrap()
    }

    pub fn dataset(&self, file: &str, path: &str) -> Vec<f64> {
        self.open(file).dataset(path).unwrap().read_raw().unwrap()
    }

    /// That of `out.h5`.
    pub fn format_version(&self) -> i64 {
        self.open("out.h5").attr("format_version").unwrap().read_scalar().unwrap()
    }

    /// The list of patches in `out.h5`.
    pub fn patches(&self) -> Value {
        let domain: hdf5::types::VarLenUnicode =
            self.open("out.h5").attr("domain").unwrap().read_scalar().unwrap();
        serde_json::from_str::<Value>(&domain).unwrap()["patches"].take()
    }

    pub fn field(&self, name: &str) -> Vec<f64> {
        self.dataset("out.h5", &format!("fields/{name}"))
    }

    /// (u, v, w) of each value of a field.
    pub fn points(&self, file: &str) -> Vec<[f64; 3]> {
        let [u, v, w] = ["u", "v", "w"].map(|name| self.dataset(file, &format!("fields/{name}")));
        u.iter()
            .flat_map(|&u| w.iter().map(move |&w| (u, w)))
            .flat_map(|(u, w)| v.iter().map(move |&v| [u, v, w]))
            .collect()
    }

    #[track_caller]
    pub fn eval(&self, points: &[[f64; 3]], options: &str) -> Table {
        self.write(
            "points.csv",
            points.iter().map(|[u, v, w]| format!("{u:?},{v:?},{w:?}\n")).collect::<String>(),
        );
        parse_table(&self.run(&format!("eval out.h5 --points points.csv {options}")).ok().out)
    }

    /// The errors of Ω, and of Φ and E, against the independent reference for a problem.
    pub fn reference_errors(&self, name: &str) -> (f64, f64) {
        let reference =
            parse_table(&fs::read_to_string(project_file(&format!("tests/data/{name}.csv"))).unwrap());
        let points: Vec<[f64; 3]> =
            (0..reference["u"].len()).map(|n| ["u", "v", "w"].map(|axis| reference[axis][n])).collect();
        let values = self.eval(&points, "");
        let tensors = reference
            .iter()
            .filter(|(name, _)| name.contains('_'))
            .map(|(name, column)| distance(column, &values[name]));
        (distance(&reference["Omega"], &values["Omega"]), tensors.fold(0.0, f64::max))
    }
}

/// Points that fill the domain, with |v| up to `reach`, and lie on no grid.
pub fn scattered(count: usize, reach: f64) -> Vec<[f64; 3]> {
    let fraction = |n: usize, root: f64| (n as f64 * root.sqrt()).fract();
    (1..=count)
        .map(|n| [7.0 * fraction(n, 2.0), reach * (2.0 * fraction(n, 3.0) - 1.0), 7.0 * fraction(n, 5.0)])
        .collect()
}
