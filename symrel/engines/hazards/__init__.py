"""The engine for models whose rates are hazards in the time t since the start."""
