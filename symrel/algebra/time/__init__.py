"""Functions of time that obey linear equations with constant coefficients, in continuous or discrete time.

Both kinds share one transform. With F(s) = m_0/s + m_1/s^2 + ..., the function is m_0 + m_1 t + m_2 t^2/2! + ... in
continuous time, and m_t in discrete time. It is the sum of the residues of F(s) exp(s t), or of F(s) s^t.
"""
