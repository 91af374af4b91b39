"""Words that turn up in formulas but are never parameters. They change no reading, only what is said of it."""

from symrel.formula.builtins import LAWS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# As written, since `beta` and `phi` are common parameters.
FUNCTION_NAMES = _words(
    "Gamma Phi Beta erf erfc erfi Ei LambertW lambertw lowergamma uppergamma lgamma gammainc digamma "
    "tan cot sec csc coth arcsin arccos arctan asin acos atan arsinh arcosh artanh lg log2 log10 pow expm expm1 log1p "
    "sign sgn round heaviside Heaviside argmin argmax arg sup minimum maximum solve convolve "
    "pmf survival hazard quantile renewal Pr Prob Var Cov Re Im rank adj"
)
LAW_NAMES = frozenset(LAWS) - {"gamma"} | _words("rayleigh lomax pareto geometric normal poisson gompertz bernoulli")
KEYWORDS = _words("with restart rest every from pause as")
UNITS = _words(
    "hour hours hr hrs minute minutes mins second seconds secs ms day days week weeks month months year years yr yrs "
    "fit fits fpmh cycle cycles demand demands km miles percent ppm dollars euros usd eur"
)
ENGLISH = _words(
    "for all any each some where when whenever while if iff then else otherwise and or not in is are be the of to by "
    "on at per that this so thus hence therefore since because given such let holds large small approx approximately "
    "about const constant respectively see eq equation unit units even odd"
)
# What papers call their measures. As a free parameter, such a name would refute every claim about it.
MEASURE_NAMES = _words("mtsf mtbf mttff mtff mttdl mtbr mtbur mtbcf pfd pfdavg pfh rocof avail unavailability")
