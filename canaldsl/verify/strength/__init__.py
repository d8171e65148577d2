"""Would the scenarios notice a wrong rule? Coverage of the rules, and mutants of them."""
