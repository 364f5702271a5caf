use super::form::{Form, Unit};
use super::terrain_form::Scale;
use crate::scatter::{Kernel, Kriging, Method, Nugget, Outside, Rbf, Restraint, Smoothing, Solve, VariogramModel};

const POWER: &str = "Higher powers give wider plateaus round the samples";

pub fn show(form: &mut Form, method: &mut Method, restraint: &mut Restraint, scale: Scale) {
    let methods = Method::all().into_iter().map(|method| (method.name(), method));
    let tip = "How the ground between the samples is filled in; auto takes whichever predicts them best";
    form.pick("Method", method.name(), methods, tip).into_iter().for_each(|chosen| *method = chosen);
    let reach = (scale.size.max_element() / 10.0).max(1e-3);
    match method {
        Method::Rbf(rbf) => show_rbf(form, rbf, reach),
        Method::Kriging(kriging) => show_kriging(form, kriging, scale),
        Method::Mls(mls) => {
            form.whole("Degree", &mut mls.degree, 0..=2, "Of the polynomial fitted at each place");
            form.number(
                "Smoothing",
                &mut mls.smoothing,
                Unit::Amount(" m"),
                "The size of the bumps that are smoothed away",
            );
        }
        Method::Shepard(shepard) => _ = form.number("Power", &mut shepard.power, Unit::Plain(0.5..=8.0), POWER),
        Method::LocalShepard(shepard) => {
            form.number("Power", &mut shepard.power, Unit::Plain(0.5..=8.0), POWER);
            form.optional(
                "Radius",
                &mut shepard.radius,
                reach,
                Unit::Length,
                "How far a sample reaches, if not set by their spacing",
            );
        }
        _ => {}
    }
    let tip = "Limit how far the ground may leave the samples' range of heights";
    form.optional("Overshoot", &mut restraint.overshoot, 0.1 * scale.relief, Unit::Amount(" m"), tip);
    let settle = Outside::Settle { height: scale.height(0.0), distance: reach };
    let rules = [("Level off", Outside::LevelOff), ("Extend", Outside::Extend), ("Settle", settle)];
    form.variant("Outside", &mut restraint.outside, rules, "What the ground does beyond the samples");
    if let Outside::Settle { height, distance } = &mut restraint.outside {
        form.number("  height", height, Unit::Signed, "The height that it eases to");
        form.number("  distance", distance, Unit::Length, "How far out that is reached");
    }
}

fn show_rbf(form: &mut Form, rbf: &mut Rbf, reach: f64) {
    match &mut rbf.kernel {
        Kernel::Polyharmonic(order) => {
            _ = form.whole("Order", order, 1..=8, "Higher orders are smoother and overshoot more")
        }
        Kernel::Multiquadric(beta) | Kernel::InverseMultiquadric(beta) => {
            _ = form.number("Exponent", beta, Unit::Plain(0.05..=3.95), "Hardy's is 0.5")
        }
        _ => {}
    }
    if !matches!(rbf.kernel, Kernel::ThinPlate | Kernel::Polyharmonic(_)) {
        form.optional(
            "Shape",
            &mut rbf.shape,
            reach,
            Unit::Length,
            "The kernel's width, if not chosen by cross-validation",
        );
    }
    let degrees = [("Least", None), ("0", Some(0)), ("1", Some(1)), ("2", Some(2)), ("3", Some(3)), ("4", Some(4))];
    let current = rbf.degree.map_or("Least".into(), |degree| degree.to_string());
    rbf.degree = form.pick("Degree", &current, degrees, "Of the polynomial under the kernels").unwrap_or(rbf.degree);
    let amounts =
        [("None", Smoothing::Off), ("Given", Smoothing::Given(1.0)), ("Cross-validated", Smoothing::CrossValidated)];
    form.variant("Smoothing", &mut rbf.smoothing, amounts, "Pass near noisy samples rather than through them");
    if let Smoothing::Given(amount) = &mut rbf.smoothing {
        form.number("  amount", amount, Unit::Amount(""), "In the kernel's units: square metres for the thin plate");
    }
    show_solve(form, &mut rbf.solve);
}

fn show_kriging(form: &mut Form, kriging: &mut Kriging, scale: Scale) {
    let models = [
        ("Spherical", VariogramModel::Spherical),
        ("Exponential", VariogramModel::Exponential),
        ("Gaussian", VariogramModel::Gaussian),
    ];
    form.variant("Variogram", &mut kriging.model, models, "How heights differ more with distance");
    let (range, sill) = (scale.size.max_element() / 3.0, (scale.relief / 4.0).powi(2));
    form.optional(
        "Range",
        &mut kriging.range,
        range,
        Unit::Length,
        "The distance past which heights are unrelated, if not fitted",
    );
    form.optional(
        "Sill",
        &mut kriging.sill,
        sill,
        Unit::Amount(" m²"),
        "The variance of heights that far apart, if not fitted",
    );
    let nuggets = [("None", Nugget::Off), ("Given", Nugget::Given(0.01 * sill)), ("Fitted", Nugget::Fitted)];
    form.variant("Nugget", &mut kriging.nugget, nuggets, "The samples' noise");
    if let Nugget::Given(variance) = &mut kriging.nugget {
        form.number("  variance", variance, Unit::Amount(" m²"), "Of each sample's height");
    }
    show_solve(form, &mut kriging.solve);
}

fn show_solve(form: &mut Form, solve: &mut Solve) {
    let ways = [("Automatic", Solve::Auto), ("One system", Solve::Exact), ("Blended patches", Solve::Blended)];
    form.variant("Solve", solve, ways, "Large sets are blended from small patches");
}
