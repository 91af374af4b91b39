"""The engine for Markov regenerative processes: models in which one general duration runs at a time.

See Kulkarni, "Modeling and Analysis of Stochastic Systems", on Markov regenerative processes.
"""
