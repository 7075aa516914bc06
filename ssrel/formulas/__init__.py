"""Any distribution from its formula, and R for a model made of such distributions.

A family is its distribution function. Its density, its tails, its quantiles and the derivatives
of its likelihood all follow from that one formula:

    text --reading--> Distribution --at(values)--> FrozenDistribution --> numbers

Read the files in this order:

named_families.py       the families that have a name; to add one, add an entry there
distribution.py         a distribution whose parameters have no values yet
reading.py              how a user's text becomes one
distribution_graphs.py  the identities by which all else follows from F
frozen.py               a distribution at given values, as SciPy's frozen ones are
model.py                a distribution for each role, and a system
system_reliability.py   R for such a model, in closed form or by an integral

These serve them, and can be taken on trust at first:

quantile_search.py      quantiles that have no closed form
formula_text.py         a stated F, S or f, as F in plain notation
densities.py            the integral of a density
moments.py              a family's parameters from its mean and standard deviation
time_limit.py           a limit on the time that SymPy may take
validity/               whether a formula is a distribution function at all, and on what support
parsing/                from text to SymPy, without running the text
autodiff/               the graphs: their derivatives, rewrites and evaluation
"""
