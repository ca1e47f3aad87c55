//! One product with the spectral Jacobian beside its bare transforms, as a line of JSON for each problem.

use hyperboloid::{Problem, Result, time_jacobian};

fn main() -> Result<()> {
    let problems = [
        ("ripples", include_str!("../examples/ripples.toml"), "1024x1024"),
        ("ripples-3d", include_str!("../examples/ripples-3d.toml"), "96x96x96"),
    ];
    for (name, text, grid) in problems {
        let [product, transforms] = time_jacobian(&Problem::parse(text)?, grid.parse()?)?;
        println!(
            "{}",
            serde_json::json!({ "problem": name, "grid": grid, "product": product, "transforms": transforms })
        );
    }
    Ok(())
}
