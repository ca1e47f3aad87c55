use crate::expr::{Expression, Graph};
use crate::grid::Program;
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::physics::*;
use crate::problem::Problem;
use crate::real::{Buffer, Dd};
use crate::runtime::Comm;
use crate::schema::Constraints;
use crate::spectral::Axis;
use crate::spectral::division::Division;

type Pick = fn(&mut Fields<Dd>) -> &mut Field<Dd>;

#[test]
fn each_constraint_is_small_for_exact_data_and_large_when_a_field_in_it_is_perturbed() {
    let problem = Problem::parse(include_str!("../../../examples/exact-3d.toml")).unwrap();
    let data = FreeData::load(&problem, &Comm::alone()).unwrap();
    let patch = Patch::<Dd>::new(
        &data,
        &Survey::new(&data, [true; 3], false).unwrap(),
        0,
        "24x48x24".parse().unwrap(),
    )
    .unwrap();
    let sample = |text: &str| -> Buffer<Dd> {
        let graph = Graph::default();
        let coordinate =
            |name: &str| graph.coordinate(Axis::ALL.into_iter().find(|axis| axis.name() == name).unwrap());
        Program::new(&patch.grid, &[Expression::parse(text).unwrap().build(&graph, coordinate)], &[])
            .fields(&[])
            .remove(0)
    };
    // φ² = ω/Ω from the closed form of Ω.
    let phi =
        sample("(2*exp((v*cos(u) + sin(w))/4)*(1 - 0.1*v*sin(u + w) - 0.0025*(1 - v^2)*sin(u + w)^2))^-0.5");
    let bump = sample("0.001*cos(u + 2*v - w)");
    let derive = || {
        Fields::derive(
            &patch,
            &phi,
            Default::default(),
            &Spectra::new(&patch.grid, &phi, 0.0),
            Some(Division::Recurrence),
        )
    };

    let table: [(Pick, &[&str]); 7] = [
        (|fields| &mut fields.conformal_factor, &["hamiltonian", "hessian", "gauss"]),
        (|fields| &mut fields.friedrich, &["hamiltonian", "hessian", "scalar"]),
        (|fields| &mut fields.gradient[1], &["hamiltonian", "hessian", "scalar", "codazzi"]),
        (|fields| &mut fields.curvature, &["hessian", "scalar", "gauss", "codazzi"]),
        (|fields| &mut fields.tensors.as_mut().unwrap()[0][1], &["hessian", "scalar", "gauss", "codazzi"]),
        (|fields| &mut fields.tensors.as_mut().unwrap()[1][0], &["gauss", "codazzi", "divergence"]),
        (|fields| &mut fields.tensors.as_mut().unwrap()[1][4], &["gauss", "codazzi", "divergence"]),
    ];
    for (row, (pick, holders)) in table.into_iter().enumerate() {
        let mut fields = derive();
        pick(&mut fields)
            .as_mut()
            .unwrap()
            .iter_mut()
            .zip(bump.iter())
            .for_each(|(value, &bump)| *value = *value + bump);
        for (name, norm) in Constraints::measure(&patch, &fields).0.named() {
            let norm = norm.unwrap();
            assert!(
                if holders.contains(&name) { norm > 1e-5 } else { norm < 1e-7 },
                "row {row}: {name} is {norm:e}"
            );
        }
    }
}

#[test]
fn each_constraint_with_extrinsic_curvature_is_large_when_a_field_in_it_is_perturbed() {
    // φ of `schwarzschild.toml`, as a result holds it.
    let file = hdf5::File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-2.h5")).unwrap();
    let phi = Buffer::mapped(&file.dataset("patches/0/phi").unwrap().read_raw::<f64>().unwrap(), Dd::new);
    let problem = Problem::parse(include_str!("../../../examples/schwarzschild.toml")).unwrap();
    let size = "3x36x6".parse().unwrap();
    let data = crate::control::ball::inspect(&Comm::alone(), &problem, problem.ball().unwrap(), Some(size))
        .unwrap()
        .data;
    let patch = data.patches(&[size]).remove(0);

    let table: [(Pick, &[&str]); 4] = [
        (
            |fields| &mut fields.extrinsic[2],
            &["hessian", "gauss", "codazzi", "momentum", "magnetic", "curvature"],
        ),
        (|fields| &mut fields.mixed[0], &["scalar", "codazzi", "curvature"]),
        (|fields| &mut fields.magnetic[1], &["codazzi", "divergence", "magnetic", "curvature"]),
        (
            |fields| &mut fields.tensors.as_mut().unwrap()[1][4],
            &["gauss", "codazzi", "divergence", "magnetic"],
        ),
    ];
    for (row, (pick, holders)) in table.into_iter().enumerate() {
        let spectra = Spectra::new(&patch.grid, &phi, 1e-15);
        let mut fields = Fields::derive(
            &patch,
            &phi,
            momentum::curvature(&patch, None),
            &spectra,
            Some(Division::Recurrence),
        );
        let before = Constraints::measure(&patch, &fields).0.named();
        let field = pick(&mut fields).get_or_insert_with(|| Buffer::zeros(phi.len()));
        field.iter_mut().for_each(|value| *value = *value + Dd::new(0.1));
        for ((name, before), (_, after)) in
            before.into_iter().zip(Constraints::measure(&patch, &fields).0.named())
        {
            let (before, after) = (before.unwrap(), after.unwrap());
            assert!(before < 1e-4, "{name} is {before:e}");
            assert!(!holders.contains(&name) || after > 1e-2, "row {row}: {name} is {after:e}");
        }
    }
}
