"""The files beside the preferences: capacities, supervisors, costs and answers."""
