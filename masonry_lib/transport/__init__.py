"""Heat and water on any mesh: `simulate`, its surfaces and interfaces, and its results."""
