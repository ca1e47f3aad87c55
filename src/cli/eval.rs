//! `hyperboloid eval`.

use super::output::print;
use super::points::{Coordinates, Point, Points};
use crate::error::Result;
use crate::reader::{Evaluation, Extension, Mask, Refusal, ResultFile};
use std::io::{self, Write};
use std::path::PathBuf;

/// Blocks of points are large, so tables that are not kept cost little to make again.
const CACHE_BYTES: usize = 128 << 20;

/// Interpolate a result at any points, and print CSV
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hyperboloid eval two-scri.h5 --points points.csv --fields Omega,E_uu
  echo 1.0,1.02 | hyperboloid eval two-scri.h5 --points - --beyond-scri
  hyperboloid eval binary.h5 --points xyz.csv --fields gamma_xx,K_xy --fill-holes
  hyperboloid eval binary.h5 --points xyz.csv --fields z4c_chi,dx_z4c_lapse --mask")]
pub struct Eval {
    /// A result of `solve`
    #[arg(value_name = "OUT.h5")]
    result: PathBuf,
    /// The columns u,v or u,v,w, or x,y,z for a ball, with or without a header; - reads standard input
    #[arg(long, value_name = "FILE.csv")]
    points: PathBuf,
    /// The fields to print [default: the conformal data]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    fields: Vec<String>,
    /// Allow points past scri, where the series is continued
    #[arg(long)]
    beyond_scri: bool,
    /// Allow points in the holes, where the data are filled in smoothly but break the constraints
    #[arg(long)]
    fill_holes: bool,
    /// Refuse no point: print NaN for what does not exist, and a last column `mask` as `export` has it
    #[arg(long)]
    mask: bool,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let mut result = ResultFile::open(&self.result)?;
        result.limit_cache(CACHE_BYTES);
        let names = chosen_fields(&self.fields).unwrap_or_else(|| result.names(|one| result.is_usual(one)));
        let extension = Extension { beyond_scri: self.beyond_scri, fill_holes: self.fill_holes };
        let mut evaluation = Evaluation::new(&result, &names, extension)?;
        let coordinates = if result.ball().is_some() { Coordinates::BALL } else { Coordinates::SLAB };
        let mut points = Points::open(&self.points, coordinates)?;
        let last = if self.mask { ",mask" } else { "" };
        let mut header = Some(format!("{},{}{last}\n", coordinates.names.join(","), names.join(",")));
        // A block is printed before the next is read, and a reader that has had enough ends the loop.
        let mut is_wanted = true;
        while is_wanted && let Some(block) = next_block(&result, &mut evaluation, &mut points, self.mask)? {
            is_wanted = false;
            print(|out| {
                out.write_all(header.take().unwrap_or_default().as_bytes())?;
                write_rows(out, &block).map(|()| is_wanted = true)
            })?;
        }
        if let Some(header) = header {
            print(|out| out.write_all(header.as_bytes()))?;
        }
        if points.lacks_third() && result.summary().grid.nw > 1 {
            log::warn!("the result is three-dimensional and the points have no w, so w = 0 is taken");
        }
        evaluation.continuation.warn();
        Ok(())
    }
}

/// The names in `--fields`, if there are any.
pub(super) fn chosen_fields(words: &[String]) -> Option<Vec<String>> {
    let names = words.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
    Some(names.collect::<Vec<_>>()).filter(|names| !names.is_empty())
}

/// Some points, each field at them, and their masks if these were asked for.
type Block = (Vec<[f64; 3]>, Vec<Vec<f64>>, Vec<Mask>);

fn next_block(
    result: &ResultFile,
    evaluation: &mut Evaluation<'_>,
    points: &mut Points,
    is_masked: bool,
) -> Result<Option<Block>> {
    let refuse = |points: &Points, point: Point, Refusal { reason, option }| {
        let help = option.map(|option| format!("give {option} to extend the data there"));
        points.refuse(point, &format!("{} {reason}", result.describe(point.place)), help.as_deref())
    };
    let mut block = Vec::new();
    while block.len() < evaluation.block_len()
        && let Some(point) = points.next().transpose()?
    {
        if !is_masked && let Some(refusal) = evaluation.refusal(point.place) {
            return Err(refuse(points, point, refusal));
        }
        block.push(point);
    }
    if block.is_empty() {
        return Ok(None);
    }
    let places: Vec<[f64; 3]> = block.iter().map(|point| point.place).collect();
    if is_masked {
        let (columns, masks) = evaluation.masked_block(&places)?;
        return Ok(Some((places, columns, masks)));
    }
    let columns =
        evaluation.block(&places)?.map_err(|(index, refusal)| refuse(points, block[index], refusal))?;
    Ok(Some((places, columns, Vec::new())))
}

/// Each number in the shortest form that reads back as the same float64.
fn write_rows(out: &mut dyn Write, (points, columns, masks): &Block) -> io::Result<()> {
    let (mut line, mut digits) = (Vec::new(), ryu::Buffer::new());
    for (index, point) in points.iter().enumerate() {
        line.clear();
        for value in point.iter().copied().chain(columns.iter().map(|column| column[index])) {
            line.extend_from_slice(digits.format(value).as_bytes());
            line.push(b',');
        }
        match masks.get(index) {
            Some(&mask) => line.push(b'0' + mask as u8),
            None => line.truncate(line.len() - 1),
        }
        line.push(b'\n');
        out.write_all(&line)?;
    }
    out.flush()
}
