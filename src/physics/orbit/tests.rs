use super::inspiral::Binary;

/// From `scripts/orbit_reference.py`.
const REFERENCE: &str = include_str!("../../../tests/data/orbits.csv");

#[test]
fn seeded_binaries_agree_with_nrpypn_at_any_mass_and_in_either_order() {
    let rows: Vec<Vec<f64>> = (REFERENCE.lines().filter(|line| !line.starts_with('#')))
        .map(|line| line.split(',').map(|number| number.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows.len(), 20);
    for row in rows {
        let [q, r, ax, ay, az, bx, by, bz, tangential, inward, frequency, speed] = row[..] else { panic!() };
        let light = 1.0 / (1.0 + q);
        let given = Binary { masses: [light, q * light], chis: [[ax, ay, az], [bx, by, bz]], separation: r };
        let turned = Binary {
            masses: [3.0 * q * light, 3.0 * light],
            chis: [[-bx, -by, bz], [-ax, -ay, az]],
            separation: 3.0 * r,
        };
        for (binary, mass) in [(given, 1.0), (turned, 3.0)] {
            let orbit = binary.inspiral().unwrap();
            let misses = [
                orbit.tangential_momentum / mass - tangential,
                orbit.radial_momentum / mass + inward,
                orbit.angular_velocity * mass - frequency,
                orbit.radial_velocity + speed,
            ];
            assert!(misses.iter().all(|miss| miss.abs() < 1e-13), "{binary:?}: {misses:?}");
        }
    }
}

#[test]
fn gw150914_has_its_momenta() {
    let chis = [[0.0, 0.0, 0.31], [0.0, 0.0, -0.46]];
    let orbit = Binary { masses: [36.0 / 65.0, 29.0 / 65.0], chis, separation: 10.0 }.inspiral().unwrap();
    assert!((orbit.tangential_momentum - 0.0953259308).abs() < 1e-10, "{orbit:?}");
    assert!((orbit.radial_momentum + 0.000993937).abs() < 1e-9, "{orbit:?}");
}

#[test]
fn a_wide_orbit_follows_kepler_and_peters() {
    let orbit = Binary { masses: [1.0, 3.0], chis: [[0.5; 3]; 2], separation: 1e7 }.inspiral().unwrap();
    assert!((orbit.angular_velocity / (4.0 / 1e21_f64).sqrt() - 1.0).abs() < 1e-5);
    assert!((orbit.radial_velocity / (-12.8 * 12.0 / 1e21) - 1.0).abs() < 1e-5);
}

#[test]
fn orbits_end_at_the_separation_that_is_named() {
    let least = |masses: [f64; 2], chi: f64| {
        let binary = |separation| Binary { masses, chis: [[0.0, 0.0, chi]; 2], separation };
        let least = binary(0.5).inspiral().unwrap_err().least_separation;
        assert!(binary(least).inspiral().is_ok() && binary(0.99 * least).inspiral().is_err());
        least
    };
    // A test mass has its last stable orbit at the isotropic radius (5 + √24)/2.
    assert!((least([1.0, 1e-6], 0.0) / 4.949 - 1.0).abs() < 0.1);
    assert!(least([1.0; 2], -0.9) > least([1.0; 2], 0.0) && least([1.0; 2], 0.0) > least([1.0; 2], 0.9));
}
