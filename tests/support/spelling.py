"""A vocabulary with a name of every kind, for the tests of the reader and the printers."""

from symrel.formula.vocabulary import ModelWords, Vocabulary
from symrel.reader.keys import read_name, read_signature


def vocabulary_of(keys, sizes=None, distributions=(), models=None):
    """Declare keys, parted by spaces. One that ends in `!` is a fixed label."""
    known = Vocabulary(sizes={read_name(name): value for name, value in (sizes or {}).items()})
    signatures = tuple(
        read_signature(key.rstrip("!"), known, "1" if key.endswith("!") else None) for key in keys.split()
    )
    return Vocabulary(signatures, known.sizes, tuple(map(read_name, distributions)), models or {})


POOL = ModelWords(vocabulary_of("y w[1..n]", {"n": 3}).signatures)
PAIR = ModelWords(states=frozenset(["0", "1", "2", "working", "S_1", "under_repair"]))
VOCABULARY = vocabulary_of(
    r"a b c p s t x lambda mu rho epsilon MTTF P0 Lq Q lambda[1..n] nu[0..n,0..n] mu_1 mu_2 lambda_DU lambda_D r_m "
    r"mu_repair_time h_13 q_01 \bar{p} \hat{\lambda} lambda' \sigma^2 A A(t) A(\infty) R(t) P[j] P[j](t) P^*[j](s) "
    r"q^*[i,j](h) D_2'(1) N_2(1) N_2(h) E(T)! alpha[3,k] alpha[n,k] f(x,t) t_max v_01 v[i,j](t)",
    sizes={"n": 3, "m": 2},
    distributions=["B", "G_1"],
    models={"pool": POOL, "pair_2": PAIR},
)
