"""What every derivation is written with: checked steps, symbols and the measures in use."""
