"""As much of TeX as it takes to find the equations of a manuscript."""
