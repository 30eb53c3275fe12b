"""What to run next: budgets, departments and strategies."""
