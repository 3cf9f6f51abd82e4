use trophic_core::*;

use crate::papers::paper_case;
use crate::support::*;

#[test]
fn outcomes() {
    let scenario = |id: &str, name: &str| {
        let mut request = Request::example(id);
        request.scenario = Some(name.to_owned());
        request
    };
    for (request, outcome, extinct) in [
        (paper_case("competing-base"), Outcome::Steady, vec![]),
        (with(paper_case("competing-base"), &[("beta2", 0.805)]), Outcome::Steady, vec![]),
        (with(paper_case("competing-base"), &[("beta2", 0.81)]), Outcome::Cycle, vec![]),
        (paper_case("crowley-martin-set1"), Outcome::Steady, vec!["n2", "n3"]),
        (paper_case("crowley-martin-not-permanent"), Outcome::Cycle, vec!["n3"]),
        (paper_case("holling2-a3-0.1"), Outcome::Cycle, vec!["z"]),
        (paper_case("holling2-a3-0.01"), Outcome::Cycle, vec!["z"]),
        (paper_case("mutualism-blow-up"), Outcome::Unbounded, vec![]),
        (Request::example("hastings-powell"), Outcome::Chaos, vec![]),
        (
            Request::text("x' = sin(t) + sin(sqrt(2) t) + y - x\ny' = -2 x\n@time 20"),
            Outcome::Irregular,
            vec![],
        ),
        (Request::example("may-leonard"), Outcome::Widening, vec![]),
        (Request::example("lotka-volterra"), Outcome::Cycle, vec![]),
        (scenario("logistic-harvest", "Overfishing"), Outcome::Steady, vec!["N"]),
        (scenario("sir", "One outbreak, no births"), Outcome::Steady, vec!["I"]),
        (scenario("sir", "Below the threshold"), Outcome::Steady, vec!["I", "R"]),
        (Request::text("x' = x (1 - x)\nx(0) = 1e-200"), Outcome::Steady, vec![]),
        (Request::text("x' = x (x - 1)\nx(0) = 1"), Outcome::Steady, vec![]),
        (Request::text("x' = x (1 - x) - if(t > 500, 2 x, 0)\nx(0) = 1"), Outcome::Steady, vec!["x"]),
        (Request::text("x' = x (1 + 0.5 sin(t) - x)"), Outcome::Cycle, vec![]),
        (Request::text("x' = y\ny' = -x - 0.1 y"), Outcome::Steady, vec![]),
        (Request::text("x' = 1"), Outcome::Unbounded, vec![]),
        (Request::text("x' = sqrt(1 - t)"), Outcome::Undefined, vec![]),
    ] {
        let found = long_run(&request).unwrap();
        assert!(found.outcome == outcome && found.extinct == extinct, "{request:?}\n{found:?}");
    }
}

#[test]
fn the_envelope_of_the_hopf_normal_form_is_a_parabola() {
    let request = Request::text("x' = p x - y - x (x^2 + y^2)\ny' = x + p y - y (x^2 + y^2)\np = 0");
    let found = envelope(&request, "p", &[-0.5, 0.04, 0.25, 1.0]).unwrap();
    for (run, radius) in found.runs.iter().zip([0.0, 0.2, 0.5, 1.0]) {
        assert!(all_agree(&[run.min[0], run.max[1]], &[-radius, radius], 1e-3, 1e-9), "{run:?}");
    }
}

#[test]
fn there_is_no_cycle_at_a_supercritical_hopf_point() {
    let model = "x' = x (1 - x/3) - x y/(1 + x)\ny' = x y/(1 + x) - 0.5 y\nx(0) = 1.4, y(0) = 1.2";
    assert_ne!(long_run(&Request::text(model)).unwrap().outcome, Outcome::Cycle);
}
