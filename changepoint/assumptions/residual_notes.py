"""The notes about the residuals: their autocorrelation, distribution and size."""

from typing import NamedTuple

from changepoint.assumptions import checks, findings, remedies, residuals
from changepoint.assumptions.requirements import StatedModel
from changepoint.assumptions.residuals import Moments, Residuals
from changepoint.models.noise import corrected_rho
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.series import Floats


class SampleFit(NamedTuple):
    """The sampled observations, one series a row, and their residuals."""

    x: Floats
    rows: list[Residuals]
    moments: Moments | None  # pooled; None if no row has any noise
    step_only: bool  # whether the residuals are those of a single step


def residual_notes(fit: SampleFit, model: StatedModel) -> tuple[Note, ...]:
    """Return a note, with its remedy, for what is plainly wrong with the residuals."""
    moments = fit.moments
    correlated = None
    too_large = None
    rho = 0.0
    if moments is not None:
        correlated = checks.correlation(moments, model.requires.of_squares)
        if correlated or model.noise == "ar1":
            rho = float(corrected_rho(moments.rho, moments.n))
        if model.sigma is not None:
            too_large = checks.wrong_sigma(moments, model.sigma, rho)

    harm = f"this {prose.OVERSTATES}"
    if model.method == "baseline":
        harm = "false alarms will come sooner than promised"
        split = None if correlated else residuals.certain_split(fit.x[0])
        if split:
            return (_shifting_baseline(split / fit.x.shape[1]),)

    found = []
    if correlated and model.noise == "iid":
        found.append(correlated)
    misfit = _wrong_distribution(fit, model, rho)
    if misfit:
        found.append(misfit)
    sigma_notes = findings.sigma_notes(too_large, harm)
    if not found:
        return sigma_notes
    non_normal = bool(misfit) or model.family != "normal"
    violations = _violations(fit, model, rho if correlated else 0.0, non_normal)
    remedy = _remedy(fit.x, model, violations)
    return (findings.sentence(found, harm, remedy), *sigma_notes)


def _shifting_baseline(fraction: float) -> Note:
    text = (
        f"The level of the baseline shifts, about {fraction:.0%} of the way through, "
        "so its mean describes neither part. Use only x[locate(x).index:] as the "
        "baseline."
    )
    return Note(text, "baseline-shift")


def _wrong_distribution(fit: SampleFit, model: StatedModel, rho: float) -> Note | None:
    """Find residuals that do not follow the family, if the method needs them to."""
    needs_normal = model.family == "normal" and model.requires.normal
    if fit.moments is None:
        if needs_normal and fit.step_only and len(fit.x) == 1:
            return checks.noiseless_step(fit.x[0])
        return None
    if model.family in ("poisson", "exponential"):
        return checks.dispersion(fit.moments, model.family)
    if not needs_normal:
        return None
    if rho and not model.requires.of_squares:
        return _innovation_shape(fit.rows, fit.x)
    return checks.shape(fit.moments, fit.x, model.requires.of_squares)


def _innovation_shape(rows: list[Residuals], x: Floats) -> Note | None:
    moments = residuals.pooled([residuals.whitened(row) for row in rows])
    return checks.shape(moments, x, of_squares=False) if moments else None


def _violations(
    fit: SampleFit, model: StatedModel, rho: float, non_normal: bool
) -> remedies.Violations:
    """Add to what was found anything else that would upset the remedy."""
    # The remedy may need normal errors, though the method did not.
    if not (non_normal or model.requires.normal):
        rows = fit.rows
        if fit.step_only:  # those of a rank test are residuals of the ranks
            rows = [residuals.about_a_step(row) for row in fit.x]
        non_normal = bool(_innovation_shape(rows, fit.x))
    # Outliers hide an autocorrelation that the ranks show.
    if rho and non_normal and fit.step_only:
        rank_rows = [residuals.about_a_step(residuals.ranks(row)) for row in fit.x]
        of_ranks = residuals.pooled(rank_rows)
        if of_ranks:
            rho = max(rho, float(corrected_rho(of_ranks.rho, of_ranks.n)))
    return remedies.Violations(rho, non_normal)


def _remedy(x: Floats, model: StatedModel, violations: remedies.Violations) -> str:
    if model.date is not None:
        return remedies.at_a_date(model, model.date, violations)
    thins = violations.rho and (violations.non_normal or model.requires.of_squares)
    if thins and x.shape[1] < checks.FEWEST * violations.stride:
        return "Too few of the values are independent: use a longer series."
    if model.method == "baseline":
        return remedies.for_a_monitor(x[0], violations)
    if model.regressors is not None:
        return remedies.with_regressors(model.method, violations, model.regressors)
    return remedies.for_a_test(model.method, violations)
