"""`superstable app`: forms and pages over the plan, the rules and the verbs."""
