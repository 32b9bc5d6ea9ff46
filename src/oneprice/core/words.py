"""Arguments and columns in words, for readers who have not seen the code."""

from collections.abc import Mapping
from typing import Any

from oneprice.core.errors import listing
from oneprice.core.formats import period_name

Words = str | Mapping[str, str]

# A template for any value, or a phrase for each value as text.
_SETTINGS: dict[str, Words] = {
    "start": "From {}",
    "end": "Until {}",
    "markets": "Only {}",
    "level": "Tests of size {}",
    "lags": "Lagged changes: {}",
    "max_lags": "At most {} lags",
    "break_at": "Break after {}",
    "spikes": {"keep": "Suspected typos kept", "mask": "Suspected typos left out"},
}
_RULES = {"t-sig": "by significance", "aic": "by AIC", "bic": "by BIC"}
_HEADINGS = {
    "asymptotic_pvalue": "Asymptotic p-value",
    "autocorrelation_pvalue": "Autocorrelation p-value",
    "below_benchmark": "As high as the benchmark, p-value",
    "classical_pvalue": "Classical p-value",
    "partial_r2": "Partial R²",
    "reversed_pvalue": "P-value if reversed",
    "adjusted_r2": "Adjusted R²",
    "break_at": "Break after",
    "breaks": "Breaks after",
    "critical_value": "5% point",
    "df": "Degrees of freedom",
    "doubt": "Set aside",
    "error": "Standard error",
    "exog": "Other regressors",
    "half_life": "Half-life",
    "high": "Upper bound",
    "line_half_life": "Half-life by a line",
    "low": "Lower bound",
    "loglikelihood": "Log likelihood",
    "max_lags": "Most lags",
    "nobs": "Observations",
    "pass_through": "Pass-through",
    "pvalue": "P-value",
    "pvalue_adjusted": "Adjusted p-value",
    "pvalue_bound": "P-value is a bound",
    "pvalue_error": "Simulation error of the p-value",
    "ssr": "Sum of squared residuals",
    "ssr_ratio": "Squared error, band ÷ line",
    "std_error": "Standard error",
    "t_test_pvalue": "Full adjustment by a t test, p-value",
    "trim": "Trimming",
}
_ENDINGS = {
    "_low": "lower bound",
    "_high": "upper bound",
    "_error": "standard error",
    "_pvalue": "p-value",
    "_rejections": "rejections",
}


def heading(name: str) -> str:
    """Word the name of a column or an argument: "tie_low" is "Tie, lower bound"."""
    if name in _HEADINGS:
        return _HEADINGS[name]
    for ending, words in _ENDINGS.items():
        if name.endswith(ending) and name != ending:
            return f"{heading(name.removesuffix(ending))}, {words}"
    if name.startswith("critical_"):
        return f"Critical value, {name.removeprefix('critical_')}"
    plain = name.replace("half_life", "half-life").replace("pvalue", "p-value").replace("_", " ")
    # Greek letters change their meaning with their case.
    return plain[:1].upper() + plain[1:] if plain[:1].isascii() else plain


def value_in_words(value: Any) -> str:
    """Word the value of an argument or a parameter."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "none"
    if isinstance(value, dict):
        return listing((f"{key}: {value_in_words(one)}" for key, one in value.items()), 8)
    if isinstance(value, list | tuple):
        return listing(map(value_in_words, value), 8) if value else "none"
    if getattr(value, "ndim", 0):
        names = list(getattr(value, "columns", [getattr(value, "name", None)]))
        return listing(name for name in names if isinstance(name, str)) or "given"
    text = f"{value:g}" if isinstance(value, float) else period_name(value)
    return _RULES.get(text, text)


def setting_in_words(name: str, value: Any, words: Words | None = None) -> str:
    """Word an argument with its value: "Lagged changes: by BIC"."""
    words = _SETTINGS.get(name, {}) if words is None else words
    if isinstance(words, str):
        return words.format(value_in_words(value))
    return words.get(str(value), f"{heading(name)}: {value_in_words(value)}")
