"""The words that printed tables use. All are written as `meaning.words` gives them."""

# Each quantity, and the other names that papers give it.
QUANTITIES = {
    "mean": ("means", "average", "averages", "avg", "av", "estimate", "estimates", "est"),
    "bias": ("biases",),
    "mse": ("mses", "mean squared error", "mean square error", "mean squared errors"),
    "rmse": ("rmses", "root mse", "root mean squared error", "root mean square error"),
    "ae": ("aes",),
    "abias": ("ab", "abiases"),
    "absolute bias": ("abs bias", "absolute biases"),
    "mae": ("absolute error",),
    "coverage": ("cp", "cps", "cov", "coverage probability", "coverage probabilities"),
    "width": (
        *("length", "lengths", "widths", "al", "als", "aw", "acl", "acw", "ail", "aiw"),
        *("confidence length", "confidence width"),
    ),
}
INTERVAL_QUANTITIES = ("coverage", "width")
# The headings that papers use for more than one quantity, with the likeliest first.
READINGS = {
    "ae": ("mean", "mae"),
    "abias": ("bias", "absolute bias", "mae"),
    "absolute bias": ("absolute bias", "mae"),
    "rmse": ("rmse", "relative mse"),
}
# What a note calls each of those quantities.
DEFINITIONS = {
    "mean": "the mean estimate",
    "bias": "the mean error, with its sign",
    "absolute bias": "the mean error, without its sign",
    "mae": "the mean of the absolute errors",
    "rmse": "the root of the MSE",
    "relative mse": "the MSE over the square of the true value",
}

RELIABILITY = ("r", "rhat", "r s k", "rs k", "rsk", "reliability")
BAYES = ("bayes", "bayesian")
LOSSES = {
    "squared": ("sel", "self", "se loss", "squared loss", "squared error loss"),
    "linex": ("linex", "llf"),
    "entropy": ("entropy", "general entropy", "gel", "gelf", "ge loss"),
}
# Other names for the sampling schemes, by their names in a study's results.
SCHEMES = {
    "complete": ("complete", "complete sample", "complete samples", "uncensored", "srs"),
    "failures": ("type ii", "type 2", "type ii censoring"),
    "time": ("type i", "type 1", "type i censoring"),
    "progressive": ("progressive", "progressive type ii", "progressive censoring"),
    "hybrid": ("hybrid", "hybrid censoring"),
    "ranked-sets": ("rss", "ranked set sampling"),
}

# Other names for a study's estimators and intervals, by their names in a study file.
METHODS = {
    "mle": ("ml", "mles", "maximum likelihood"),
    "umvue": ("umvues", "umvu"),
    "moments": ("mom", "mme", "moment"),
    "least-squares": ("ls", "lse", "ols"),
    "weighted-least-squares": ("wls", "wlse"),
    "spacings": ("mps", "mpse", "maximum product of spacings"),
    "bayes": ("bayesian",),
    "empirical": ("nonparametric", "non parametric"),
    "shrinkage": (),
    "wald": ("aci", "asymptotic"),
    "logit": (),
    "profile": ("profile likelihood",),
    "exact": (),
    "bootstrap": ("boot p", "bootstrap p", "percentile bootstrap"),
    "bootstrap-t": ("boot t",),
    "credible": ("cri", "equal tailed"),
    "hpd": ("hpd credible", "highest posterior density"),
}
# Words that show a method of some kind, though they do not say which of the study's.
METHOD_HINTS = (
    *("linex", "entropy", "precautionary", "lindley s", "boot", "bca", "jackknife"),
    *("jeffreys", "non informative", "noninformative"),
)
# Headings that are surely no method, though the audit does not recompute what they hold.
SPREADS = ("sd", "se", "sse", "esd", "ese", "var", "variance", "re", "eff", "efficiency", "time")
# Words that show that samples are not complete.
SAMPLING_HINTS = ("censored", "censoring", "progressive", "hybrid", "record", "records", "ranked")

# Words that add nothing to a heading, as in "MSE of R hat".
FILLERS = (
    *("hat", "loss", "function", "of", "the", "for", "under", "with", "when", "and"),
    *("ci", "cis", "interval", "intervals", "confidence", "point", "level", "nominal"),
    *("method", "methods", "estimator", "estimators", "estimation"),
    *("results", "simulation", "simulated", "monte carlo", "study", "continued"),
    *("sample", "size", "sizes", "parameter", "parameters", "value", "values"),
)
# More such words, which a caption may have.
PROSE = (
    *("based", "on", "from", "in", "at", "to", "by", "using", "obtained", "along", "their", "its"),
    *("a", "an", "are", "is", "different", "various", "varying", "several", "corresponding"),
    *("true", "comparison", "performance", "distribution", "model", "stress", "strength"),
    *("samples", "our", "program", "against", "versus", "vs", "compared", "numerical", "rounded"),
)

# The headings of columns whose entries say what the results of a row are.
LABEL_HEADINGS = (
    *("quantity", "measure", "criterion", "criteria", "statistic", "metric"),
    *("estimator", "estimators", "method", "methods", "estimation method"),
    *("parameter", "parameters", "par", "target", "estimand"),
)
# The same, for columns that may be blank beside a method to which they do not apply.
QUALIFIER_HEADINGS = ("interval", "ci", "loss", "loss function", "prior", "priors")
LEVEL_HEADINGS = ("level", "confidence", "confidence level", "nominal", "nominal level", "1 alpha")
TRUTH_HEADINGS = ("r", "true r", "r true", "real r", "r real", "true", "true value", "exact r")
# The headings of columns that say nothing of how a result was computed.
REMARK_HEADINGS = (
    *("no", "row", "id", "case", "set", "page", "source", "seed", "version"),
    *("note", "notes", "remark", "remarks", "comment", "comments", "best", "rank", "failed"),
)

# The letters that papers use for a study's design columns, and for the settings of its sampling.
DESIGN_SYMBOLS = {
    "a": "strength_power",
    "b": "stress_power",
    "c": "upper_power",
    "n": "strength_size",
    "m": "stress_size",
    "n1": "strength_size",
    "n2": "stress_size",
    "samplesize": "strength_size",
}
SAMPLING_SYMBOLS = {
    "r": "failures",
    "failures": "failures",
    "r1": "strength_failures",
    "r2": "stress_failures",
    "t": "time",
    "time": "time",
    "censoringtime": "time",
    "t1": "strength_time",
    "t2": "stress_time",
    "scheme1": "strength_scheme",
    "scheme2": "stress_scheme",
    "scheme": "scheme",
    "cs": "scheme",
    "censoring": "scheme",
    "censoringscheme": "scheme",
    "sampling": "scheme",
    "removals": "scheme",
}
