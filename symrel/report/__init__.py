"""Formula sheets, diagrams and exports."""
