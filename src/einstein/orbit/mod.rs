//! Quasi-circular orbits at 3.5 post-Newtonian order.
