"""Average run lengths of the monitors, computed from their Markov chains."""
