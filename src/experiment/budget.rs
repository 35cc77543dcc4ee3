//! Budgets: checks over a grid, baselines and shards.
