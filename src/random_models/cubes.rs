//! Cubes and bounds, as `kishon conquer` adds them to a model.

use super::*;
use crate::conquer::cube::demand_better;
use crate::conquer::split;

/// Each solution must lie in exactly one cube, and the solver must be right on each cube.
fn conquer(model: &Model, random: &mut Rng) {
    let count = random.usize(1..7);
    let Ok(cubes) = split(model, count) else { return };
    assert!((1..=count).contains(&cubes.len()));
    let (mut expected, mut found) = (solutions_by_brute_force(model), Vec::new());
    let mut bounded = model.clone();
    if let Some(objective) = &model.objective
        && let Some(incumbent) = random.choice(&expected).filter(|_| random.bool()).cloned()
    {
        demand_better(&mut bounded, &objective.cost(&incumbent).unwrap());
        expected.retain(|solution| rank(model, solution) < rank(model, &incumbent));
    }
    for cube in cubes {
        let mut part = bounded.clone();
        cube.impose_on(&mut part);
        found.extend(solutions_by_brute_force(&part));
        compare_with_brute_force(&part, random);
    }
    expected.sort_unstable();
    found.sort_unstable();
    assert_eq!(found, expected);
}

#[test]
fn cubes_divide_the_solutions_of_mixed_models() {
    for_each_seed(0..150, |seed| {
        let mut generator = Generator::new(seed, 7, 500);
        let (count, kinds) = (generator.random.usize(1..4), generator.kinds());
        generator.constrain(count, &kinds);
        generator.model.objective = (!generator.one_in(3)).then(|| generator.objective());
        conquer(&generator.model, &mut generator.random);
    });
}

#[test]
fn cubes_keep_symmetry_breaking_sound() {
    for_each_seed(0..60, |seed| {
        let mut generator = colouring(seed);
        conquer(&generator.model, &mut generator.random);
    });
}
