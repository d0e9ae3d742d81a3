"""Whether the couplings of several groups differ, whatever their fields do."""
